namespace Hgmca.Core;

/// <summary>Coefficients that follow the local ratio of foregrounds to noise, at the cost of one parameter a channel.</summary>
/// <remarks>
/// Let the foregrounds in y be b·z, and let the noise N be stationary. The best coefficients for local moments C of z are
/// then β = b + C⁻¹g, where g is linear in N and the same all over the sky. C holds no CMB, so it can be measured in small
/// windows with no chance correlation. So β = b + D·u, with the D of <see cref="NoiseWindows"/>, and b and the amplitudes u of
/// the channels' noise are fitted to the whole band. Equations are numbered as in docs/methods/hgmca.md.
/// </remarks>
internal sealed class NoiseFit : IBandFit
{
    private readonly PatchRegressions _data;
    private readonly NoiseWindows[] _windows;
    private readonly NoiseTerm _term;

    /// <param name="data">The band.</param>
    /// <param name="noise">The <see cref="NoiseFloor.ByScale"/>; with nulls, b alone is fitted.</param>
    /// <param name="depth">The deepest level that a window may have.</param>
    public NoiseFit(PatchRegressions data, IEnumerable<ScaleNoise?> noise, int depth)
    {
        _data = data;
        _windows = [.. data.Scales.Zip(noise, (scale, floor) => new NoiseWindows(data, scale, floor, depth))];

        // The first fit shows in which patches a foreground is left, and the second trusts those less.
        _term = Regress([.. data.Scales.Select(scale => scale.Patches)]);
        _term = Regress([.. data.Scales.Select((scale, i) => Times(scale.Patches, NoiseTerm.Trust(scale, ResidualsIn(i))))]);
        Residuals = [.. data.Scales.Select((_, i) => ResidualsIn(i))];
    }

    public bool Varies => _term.IsSignificant;

    public double LogEvidence => -Regression.ChiSquared(Residuals) / 2;

    public double[] Noiseless => _term.Parameters[.._data.Size];

    public MomentTable[] Residuals { get; }

    public IEnumerable<Note> Choices => [_term.Describe("scale and place")];

    public BandWeights WeightsWith(IEnumerable<Vector<double>[]> departures) =>
        new(_data.Layout, [.. departures.Select((byPatch, scale) => Sum(Coefficients(scale), byPatch))]);

    private static MomentTable Times(MomentTable patches, double[] factors) =>
        MomentTable.Tabulate(patches.Count, patches.Size, (patch, weighted) => patches.AddTo(weighted, patch, factors[patch]));

    // β in each window of a scale, which are the patches of some level; one for all if they do not vary.
    private double[][] Coefficients(int scale) => Varies ? _windows[scale].Coefficients(_term.Parameters) : [Noiseless];

    // On the finer of the two grids: b + D·u in each window, plus δ in each patch.
    private WeightField Sum(double[][] byWindow, Vector<double>[] byPatch)
    {
        int cells = Math.Max(byWindow.Length, byPatch.Length);
        (int cellsPerWindow, int cellsPerPatch) = (cells / byWindow.Length, cells / byPatch.Length);
        return WeightField.Blend(ParallelLoop.Select(cells, WeightsIn, _data.Band.Cancellation));

        Vector<double> WeightsIn(int cell) =>
            _data.Weights(CreateVector.Dense(byWindow[cell / cellsPerWindow]) + byPatch[cell / cellsPerPatch]);
    }

    private MomentTable ResidualsIn(int scale)
    {
        (MomentTable patches, double[][] betas) = (_data.Scales[scale].Patches, Coefficients(scale));
        return MomentTable.Tabulate(patches.Count, patches.Size, (patch, residual) =>
        {
            patches[patch].CopyTo(residual);
            Regression.Subtract(betas[patch / (patches.Count / betas.Length)], residual);
        });
    }

    private NoiseTerm Regress(MomentTable[] byScale) => NoiseTerm.Fit(
        _windows.Zip(byScale, (windows, patches) => windows.ForParameters(patches)).Aggregate((a, b) => a + b), _data.Size);
}
