using Hgmca.Simulation;

namespace Hgmca.Benchmarks;

/// <summary>Maps to separate, with the means to judge the result.</summary>
internal sealed class KnownSky(SimulatedSky simulation)
{
    public SimulatedSky Simulation => simulation;

    public MultiFrequencySky Sky { get; } = simulation.ToSky();

    public Scorer Scorer { get; } = new(simulation.Cmb, new() { Mask = simulation.Mask });

    public static KnownSky Paper() => new(SimulatedSky.Read(ReferenceSkies.PathOf("paper-sky")));

    /// <summary>Our own sky, with the paper's channels, resolution and band limit.</summary>
    public static KnownSky Simulated(ForegroundModel model, int seed) =>
        new(SimulatedSky.Simulate(new() { Lmax = 620, Seed = seed, Galaxy = new() { Model = model, Seed = seed } }));

    public ISeparationModel Fit(SeparationOptions options) => options.CreateSolver().Fit(Sky);

    public Ensemble FitSeeds(SparseOptions options, int count) =>
        Ensemble.Fit(Sky, seed => (options with { Seed = seed }).CreateSolver(), Enumerable.Range(0, count));

    /// <summary>The model that the paper would report: the blind choice among four seeds, where seeds matter.</summary>
    public ISeparationModel Select(SeparationOptions options) =>
        options is LassoOptions lasso ? FitSeeds(lasso, 4).Selected.Model : Fit(options);

    public Score Score(ISeparationModel model) => Scorer.Score(model.Apply(Sky));
}
