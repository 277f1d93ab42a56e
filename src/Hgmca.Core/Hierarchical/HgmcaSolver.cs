namespace Hgmca.Core;

/// <summary>
/// Hierarchical GMCA (Wagner-Carena, Hopkins, Diaz Rivero and Dvorkin 2020, arXiv:1910.08077): sources that are sparse
/// in wavelet space, mixed by a matrix that varies over a tree of sky patches.
/// </summary>
public static class HgmcaSolver
{
    internal const string Method = "hgmca";

    private const int SweepsPerLoss = 10;

    /// <summary>Fits a model to a sky. The same sky and options give the same bits at any thread count.</summary>
    /// <param name="sky">The maps.</param>
    /// <param name="options">The settings; by default all are chosen from the data.</param>
    /// <param name="progress">Receives each stage as it advances.</param>
    /// <param name="cancellation">Stops the fit.</param>
    /// <exception cref="InvalidInputException">The options do not suit the sky, or the maps hold no CMB.</exception>
    public static HgmcaModel Fit(
        MultiFrequencySky sky,
        HgmcaOptions? options = null,
        IProgress<FitProgress>? progress = null,
        CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(sky);
        options ??= new();
        var plan = new HgmcaPlan(sky, options);
        PatchLayout layout = plan.Layout;

        progress?.Report(new("Harmonic analysis", 0));
        IReadOnlyList<HarmonicCoefficients> channels = sky.Harmonics(layout.Wavelets.Lmax, cancellation);
        var pilot = PilotCmb.Estimate(channels);
        HgmcaPenalties penalties = plan.Penalties(options, pilot.Rms);

        progress?.Report(new("Wavelet transform", 0.25));
        Matrix<double>[] moments = WhitenedMoments.Measure(channels, pilot.Whitening, layout, plan.Weights, cancellation);
        using var samples = PatchSamples.Load(channels, pilot.Rms, layout, plan.Weights, plan.Sources, cancellation);
        Matrix<double> start = DataStart.Find(samples.Blocks, moments.Aggregate((a, b) => a + b), options.Seed);

        HgmcaPenalties scaled = penalties.Scale(1 / pilot.Rms);
        if (options.FollowsPaperOrder)
        {
            var everything = new BlockRange(0, samples.Blocks.BlockCount);
            var global = new HierarchicalDescent(samples.Blocks, new(Depth: 0), [everything], start, scaled, options);
            global.Advance(1, sweepsPerVisit: 1, cancellation);
            start = global.Mixing[0];
        }

        var descent = new HierarchicalDescent(samples.Blocks, layout.Tree, samples.Ranges, start, scaled, options);
        Convergence convergence = Descend(descent, new(options, moments), options, pilot.Rms * pilot.Rms, progress, cancellation);

        (Matrix<double>[] mixing, double? step) = (descent.Mixing, null);
        if (options.Refit)
        {
            progress?.Report(new("CMB refit", 0.95));
            (mixing, step) = new CmbRefit(mixing, moments).Solve(layout.Tree, options.RefitStep, cancellation);
        }

        progress?.Report(new("Fitted", 1));
        return new(sky, layout, mixing, penalties, step, convergence);
    }

    /// <summary>This method behind the interface that all methods share.</summary>
    /// <param name="options">The settings; by default all are chosen from the data.</param>
    public static ISeparationSolver Create(HgmcaOptions? options = null) => new Configured(options);

    private static Convergence Descend(
        HierarchicalDescent descent,
        StoppingRule rule,
        HgmcaOptions options,
        double lossUnit,
        IProgress<FitProgress>? progress,
        CancellationToken cancellation)
    {
        var history = new List<LossSample>();
        while (true)
        {
            // With a stopping rule the end is not known, and the estimate slows as it nears it.
            double done = (double)descent.Sweeps / options.MaxSweeps;
            done = options.Tolerance > 0 ? Math.Max(done, descent.Sweeps / (descent.Sweeps + 100.0)) : done;
            progress?.Report(new($"Sweep {descent.Sweeps}", 0.4 + 0.55 * done));
            int count = Math.Min(SweepsPerLoss, options.MaxSweeps - descent.Sweeps);
            double loss = descent.Advance(count, sweepsPerVisit: options.FollowsPaperOrder ? 1 : 2, cancellation);
            history.Add(new(descent.Sweeps, loss * lossUnit));
            if (rule.Check(descent.Sweeps, descent.Mixing) is StopReason reason)
            {
                return new(reason, history);
            }
        }
    }

    private sealed class Configured(HgmcaOptions? options) : ISeparationSolver
    {
        public string Method => HgmcaSolver.Method;

        public ISeparationModel Fit(MultiFrequencySky sky, IProgress<FitProgress>? progress, CancellationToken cancellation) =>
            HgmcaSolver.Fit(sky, options, progress, cancellation);
    }
}
