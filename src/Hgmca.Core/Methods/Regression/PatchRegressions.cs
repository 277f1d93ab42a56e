namespace Hgmca.Core;

/// <summary>
/// A band's moments as a regression in each patch: of the best whole-sky estimate y on the channel differences z, which are
/// made uncorrelated with unit moments over the band. Coefficients β give the estimate y − β·z, and count in standard errors.
/// </summary>
internal sealed class PatchRegressions
{
    // This fraction of each channel's moment, on the diagonal, keeps rounding from making a patch's moments indefinite.
    private const double Loading = 3e-15;

    private readonly Vector<double> _global;

    // The channel weights of each z in turn, and then of y.
    private readonly double[] _columns;

    public PatchRegressions(IReadOnlyList<ScaleCells> cells)
    {
        (Band, Cells, Layout) = (cells[0].Band, cells, new(cells[0].Band.Band, [.. cells.Select(scale => scale.Scale)]));
        MomentTable[] moments = [.. cells.Select(scale => Loaded(scale.Moments))];
        Matrix<double> total = moments.Select(patches => patches.Sum()).Aggregate((a, b) => a + b);
        ChannelDifferences differences = Band.Constraints.DifferencesFor(total);
        (_global, Differences) = (differences.LeastVariance(total), differences.Whitened(total));
        _columns = [.. Differences.ToColumnMajorArray(), .. _global];
        Scales = [.. cells.Select((scale, i) => new ScaleData(scale.Scale, Combined(moments[i]), scale.Coverage))];
    }

    public BandData Band { get; }

    public IReadOnlyList<ScaleCells> Cells { get; }

    public PatchLayout Layout { get; }

    /// <summary>Channels × differences. Channels that repeat one another, and nulled spectra, leave fewer of them.</summary>
    public Matrix<double> Differences { get; }

    public int Size => Differences.ColumnCount;

    public IReadOnlyList<ScaleData> Scales { get; }

    /// <summary>The channel weights that coefficients amount to.</summary>
    public Vector<double> Weights(Vector<double> beta) => _global - Differences * beta;

    /// <summary>Qᵀ·diag(n) and N of equation 2, for a variance n of each channel's noise.</summary>
    public (Matrix<double> Sources, Matrix<double> Noise) InDifferences(ReadOnlySpan<double> variances)
    {
        Matrix<double> sources = Differences.TransposeThisAndMultiply(CreateMatrix.DenseOfDiagonalArray(variances.ToArray()));
        return (sources, sources * Differences);
    }

    /// <summary>The <see cref="Regression"/> for each of some moments of the channels.</summary>
    public MomentTable Of(MomentTable moments) => Combined(Loaded(moments));

    private MomentTable Combined(MomentTable moments) =>
        MomentTable.Tabulate(moments.Count, Size + 1, (patch, combined) => moments.AddCombinedTo(combined, patch, _columns));

    private static MomentTable Loaded(MomentTable patches) => MomentTable.Tabulate(patches.Count, patches.Size, (patch, loaded) =>
    {
        patches[patch].CopyTo(loaded);
        for (int i = 0; i < patches.Size; i++)
        {
            loaded[i * patches.Size + i] += Loading * loaded[i * patches.Size + i];
        }
    });
}

/// <summary>The data of one scale.</summary>
/// <param name="Scale">The scale.</param>
/// <param name="Patches">The <see cref="Regression"/> in each patch of its level.</param>
/// <param name="Coverage">See <see cref="FitMask.Coverage"/>.</param>
internal sealed record ScaleData(PatchedScale Scale, MomentTable Patches, double[] Coverage);
