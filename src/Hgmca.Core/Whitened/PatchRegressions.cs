namespace Hgmca.Core;

/// <summary>
/// A band's moments as a regression in each patch: of the best whole-sky estimate y on the channel differences z, which are
/// made uncorrelated with unit moments over the band. Coefficients β give the estimate y − β·z, and count in standard errors.
/// </summary>
internal sealed class PatchRegressions
{
    // This share of each channel's moment, on the diagonal, keeps rounding from making a patch's moments indefinite.
    private const double Loading = 1e-15;

    private readonly Vector<double> _global;

    public PatchRegressions(WhitenedBand band)
    {
        Matrix<double> total = band.Moments.SelectMany(patches => patches).Aggregate((a, b) => a + b);
        (_global, Differences) = (band.Constraints.LeastVariance(total), band.Constraints.DifferencesFor(total).Whitened(total));
        Scales = [.. band.Layout.Scales.Zip(band.Moments, (scale, moments) =>
        {
            double[] coverage = band.Weights.MeanSquares(scale);
            var patches = new PatchData[moments.Length];
            ParallelLoop.For(patches.Length, patch => patches[patch] = Convert(moments[patch], coverage[patch] / patches.Length));
            return new ScaleData(scale, patches, band.WhiteNoiseIn(scale));
        })];
    }

    /// <summary>Channels × differences. Channels that repeat one another, and nulled spectra, leave fewer of them.</summary>
    public Matrix<double> Differences { get; }

    public int Size => Differences.ColumnCount;

    public IReadOnlyList<ScaleData> Scales { get; }

    /// <summary>The channel weights that coefficients amount to.</summary>
    public Vector<double> Weights(Vector<double> beta) => _global - Differences * beta;

    private PatchData Convert(Matrix<double> moments, double coverage)
    {
        Matrix<double> loaded = moments.MapIndexed((i, j, entry) => i == j ? (1 + Loading * moments.RowCount) * entry : entry);
        Vector<double> withGlobal = loaded * _global;
        return new(
            new(Differences.TransposeThisAndMultiply(loaded * Differences), withGlobal * Differences),
            withGlobal * _global,
            coverage);
    }
}

/// <summary>The data of one scale.</summary>
/// <param name="Scale">The scale.</param>
/// <param name="Patches">Each patch of its level.</param>
/// <param name="WhiteNoise">See <see cref="WhitenedBand.WhiteNoiseIn"/>.</param>
internal sealed record ScaleData(PatchedScale Scale, PatchData[] Patches, Vector<double> WhiteNoise);

/// <summary>The data of one patch of one scale.</summary>
/// <param name="Likelihood">z·zᵀ and z·y.</param>
/// <param name="Square">y².</param>
/// <param name="Coverage">Its share of the sky, counted with the squares of the factors of the mask and the holes.</param>
internal sealed record PatchData(Likelihood Likelihood, double Square, double Coverage)
{
    public static PatchData operator +(PatchData a, PatchData b) =>
        new(a.Likelihood + b.Likelihood, a.Square + b.Square, a.Coverage + b.Coverage);

    public static PatchData operator *(double factor, PatchData a) =>
        new(factor * a.Likelihood, factor * a.Square, factor * a.Coverage);

    /// <summary>(y − β·z)².</summary>
    public double ChiSquared(Vector<double> beta) => Square - beta * (Likelihood.Score + Likelihood.Around(beta).Score);
}
