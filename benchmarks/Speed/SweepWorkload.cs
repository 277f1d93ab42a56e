using MathNet.Numerics.LinearAlgebra;

namespace Hgmca.Benchmarks;

/// <summary>The descent of a depth-3 fit with five sources, set up so that its sweeps can be timed alone.</summary>
internal sealed class SweepWorkload : IDisposable
{
    public const int Sweeps = 10;

    private readonly PatchSamples _samples;
    private readonly HierarchicalDescent _descent;

    public SweepWorkload(MultiFrequencySky sky)
    {
        var options = new HgmcaOptions { Depth = 3, Sources = 5 };
        var plan = new HgmcaPlan(sky, options);
        IReadOnlyList<HarmonicCoefficients> channels = sky.Harmonics(plan.Layout.Wavelets.Lmax, default);
        double rms = PilotCmb.Estimate(channels).Rms;
        Matrix<double> start = CreateMatrix.DenseOfArray(HgmcaSolver.Fit(sky, options with { MaxSweeps = 1 }).MixingMatrix(0, 0));
        _samples = PatchSamples.Load(channels, rms, plan.Layout, plan.Weights, plan.Sources, default);
        HgmcaPenalties penalties = plan.Penalties(options, rms).Scale(1 / rms);
        _descent = new(_samples.Blocks, plan.Layout.Tree, _samples.Ranges, start, penalties, options);
    }

    /// <summary>Makes <see cref="Sweeps"/> sweeps as a fit does, with their resets and one measurement of the loss.</summary>
    public double Run() => _descent.Advance(Sweeps, sweepsPerVisit: 2, default);

    public void Dispose() => _samples.Dispose();
}
