using Hgmca.Simulation;

namespace Hgmca.Benchmarks;

/// <summary>Checks that skies with no flaw get no warning and no correction.</summary>
internal static class SoundSkies
{
    private const int SmallSeeds = 40;

    /// <returns>Whether none does.</returns>
    public static bool Print(int firstSeed)
    {
        Markdown.Table("sound skies", "fits", "with a warning", "corrected");
        var paper = KnownSky.Paper();
        int[] seeds = [.. Enumerable.Range(firstSeed, 5)];
        int failed = Row("the paper's, with noise or without", [paper.Sky, KnownSky.NoisyPaper().Sky])
            + Row("with beams and two nsides", [FlawedPaperSky.WithBeams(paper, 512, out _)])
            + Row("a cap of it", seeds.Select(seed => new FlawedPaperSky(paper, 5, seed)).Select(
                sky => new MultiFrequencySky(sky.Plain.Maps.Select(map => map.Mask(sky.Cap)))))
            + Row(
                "models 1 and 2",
                seeds.SelectMany(_ => Enum.GetValues<ForegroundModel>(), (seed, model) => KnownSky.Simulated(model, seed).Sky))
            + Row("Planck", seeds.Select(seed => KnownSky.Planck(seed).Sky))
            + Row("Planck with clusters, radio sources, and uneven 1/f noise", seeds.Select(Rough))
            + Row("WMAP's real maps", [MultiFrequencySky.Read(ReferenceSkies.WmapFiles)])
            + Row("with Planck's and Haslam's", [RealSky.Read()])
            + Row("E and B of PySM and of LiteBIRD", seeds.Select(KnownPolarizedSky.Pysm)
                .Concat(Enum.GetValues<ForegroundModel>().Select(KnownPolarizedSky.LiteBird))
                .SelectMany(known => (MultiFrequencySky[])[known.Sky.E, known.Sky.B]))
            + Row("four instruments at nside 32 and 64", Small(firstSeed));
        return failed == 0;
    }

    private static int Row(string name, IEnumerable<MultiFrequencySky> skies)
    {
        // The checks and the calibration are the same for all methods, so the quickest one serves.
        SeparationModel[] models = [.. skies.Select(sky => HarmonicIlcSolver.Fit(sky))];
        (int warned, int corrected) =
            (models.Count(model => model.Warnings.Count > 0), models.Count(model => model.Calibration!.IsApplied));
        Markdown.Row(name, $"{models.Length}", $"{warned}", $"{corrected}");
        models.SelectMany(model => model.Warnings).ToList().ForEach(Console.Error.WriteLine);
        return warned + corrected;
    }

    private static MultiFrequencySky Rough(int seed) => SimulatedSky.Simulate(new()
    {
        Instrument = new(Instrument.Planck.Channels.Select(channel => channel with { KneeMultipole = 50 })),
        Hits = Scans.Ecliptic(64),
        ExtraForegrounds = [SzClusters.Draw(256, seed), RadioSources.Draw(256, seed: seed)],
        Seed = seed,
        Galaxy = new() { Seed = seed },
    }).ToSky();

    private static IEnumerable<MultiFrequencySky> Small(int firstSeed) =>
        from instrument in (Instrument[])[Instrument.Paper, Instrument.Wmap, Instrument.Planck, Instrument.LiteBird]
        from seed in Enumerable.Range(firstSeed, SmallSeeds)
        select SimulatedSky.Simulate(
            new() { Nside = 32 << (seed & 1), Instrument = instrument, Seed = seed, Galaxy = new() { Seed = seed } }).ToSky();
}
