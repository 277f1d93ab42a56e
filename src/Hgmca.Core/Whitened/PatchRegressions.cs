namespace Hgmca.Core;

/// <summary>
/// A band's moments as a regression in each patch: of the best whole-sky estimate y on the channel differences z, which are
/// made uncorrelated with unit moments over the band. Coefficients β give the estimate y − β·z, and count in standard errors.
/// </summary>
internal sealed class PatchRegressions
{
    // This share of each channel's moment, on the diagonal, keeps rounding from making a patch's moments indefinite.
    private const double Loading = 3e-15;

    private readonly Vector<double> _global;

    public PatchRegressions(WhitenedBand band, GainDoubt doubt)
    {
        Matrix<double>[][] moments = [.. band.Moments.Select((_, scale) => doubt.Guarded(band, scale).Select(Loaded).ToArray())];
        Matrix<double> total = moments.SelectMany(patches => patches).Aggregate((a, b) => a + b);
        ChannelDifferences differences = band.Constraints.DifferencesFor(total);
        (_global, Differences) = (differences.LeastVariance(total), differences.Whitened(total));
        Scales = [.. band.Layout.Scales.Select((scale, i) =>
        {
            var patches = new PatchData[band.Coverage[i].Length];
            ParallelLoop.For(patches.Length, patch => patches[patch] = Convert(moments[i][patch], band.Coverage[i][patch]));
            return new ScaleData(scale, patches, band.WhiteNoiseIn(scale));
        })];
    }

    /// <summary>Channels × differences. Channels that repeat one another, and nulled spectra, leave fewer of them.</summary>
    public Matrix<double> Differences { get; }

    public int Size => Differences.ColumnCount;

    public IReadOnlyList<ScaleData> Scales { get; }

    /// <summary>The channel weights that coefficients amount to.</summary>
    public Vector<double> Weights(Vector<double> beta) => _global - Differences * beta;

    private static Matrix<double> Loaded(Matrix<double> moments) =>
        moments + CreateMatrix.DenseOfDiagonalVector(Loading * moments.Diagonal());

    private PatchData Convert(Matrix<double> moments, double coverage)
    {
        Vector<double> withGlobal = moments * _global;
        return new(
            new(Differences.TransposeThisAndMultiply(moments * Differences), withGlobal * Differences),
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
/// <param name="Coverage">See <see cref="WhitenedBand.Coverage"/>.</param>
internal sealed record PatchData(Likelihood Likelihood, double Square, double Coverage)
{
    public static PatchData operator +(PatchData a, PatchData b) =>
        new(a.Likelihood + b.Likelihood, a.Square + b.Square, a.Coverage + b.Coverage);

    public static PatchData operator *(double factor, PatchData a) =>
        new(factor * a.Likelihood, factor * a.Square, factor * a.Coverage);

    /// <summary>(y − β·z)².</summary>
    public double ChiSquared(Vector<double> beta) => Square - beta * (Likelihood.Score + Likelihood.Around(beta).Score);
}
