namespace Hgmca.Benchmarks;

/// <summary>The descent of a depth-3 fit with five sources, set up so that its sweeps can be timed alone.</summary>
internal sealed class SweepWorkload : IDisposable
{
    public const int Sweeps = 10;

    private readonly SparseProblem _problem;
    private readonly HierarchicalDescent _descent;

    public SweepWorkload(MultiFrequencySky sky)
    {
        var options = new HgmcaOptions { Depth = 3, Sources = 5 };
        SparsePlan plan = SparsePlan.For(sky.Description, options).Single();
        var fit = new FieldFit([sky], options with { GivenStages = [] }, progress: null, default);
        _problem = fit.EachBand("Wavelet transform", band => new SparseProblem(band, plan, options)).Single();
        PatchSamples samples = _problem.Samples;
        var start = FirstMixing.Of(_problem, node: 0);
        _descent = new(samples.Blocks, _problem.Layout.Tree, samples.Ranges, start, _problem.Settings(options));
    }

    /// <summary>Makes <see cref="Sweeps"/> sweeps as a fit does, with their resets and one measurement of the loss.</summary>
    public double Run() => _descent.Advance(Sweeps, default);

    public void Dispose() => _problem.Dispose();
}
