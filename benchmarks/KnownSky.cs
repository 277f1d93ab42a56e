using Hgmca.Simulation;

namespace Hgmca.Benchmarks;

/// <summary>Maps to separate, with the means to judge the result.</summary>
internal sealed class KnownSky(SimulatedSky simulation, MultiFrequencySky? sky = null)
{
    public SimulatedSky Simulation => simulation;

    public MultiFrequencySky Sky { get; } = sky ?? simulation.ToSky();

    public Scorer Scorer { get; } = new(simulation.Cmb, new() { Mask = simulation.Mask });

    public static KnownSky Paper() => new(SimulatedSky.Read(ReferenceSkies.PathOf("paper-sky")));

    public static KnownSky NoisyPaper(int seed = 0)
    {
        KnownSky paper = Paper();
        return new(paper.Simulation, WithPixelNoise(paper.Sky, seed));
    }

    /// <summary>A sky with white noise of 5 µK in each pixel, of which the solvers are not told.</summary>
    public static MultiFrequencySky WithPixelNoise(MultiFrequencySky sky, int seed = 0)
    {
        IEnumerable<double> levels = sky.Maps.Select(map => 5 * map.Grid.PixelSize.Arcminutes);
        MultiFrequencySky noise = ChannelNoise.White(sky, levels).Draw(count: 1, seed).Single();
        return new(sky.Maps.Zip(noise.Maps, (map, added) => added.Add(map.WithUnit(added.Unit))));
    }

    /// <summary>Planck's nine channels with their beams and noise, at nside 256 and the widest beam.</summary>
    public static KnownSky Planck(int seed) =>
        new(SimulatedSky.Simulate(new() { Instrument = Instrument.Planck, Seed = seed, Galaxy = new() { Seed = seed } }));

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
