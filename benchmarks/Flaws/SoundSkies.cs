using Hgmca.Simulation;

namespace Hgmca.Benchmarks;

/// <summary>Checks that skies with no flaw get no warning and no correction.</summary>
internal static class SoundSkies
{
    private const int SmallSeeds = 40;

    /// <returns>Whether none does.</returns>
    public static bool Print(int firstSeed)
    {
        Markdown.Table("sound skies", "fits", "warnings", "corrected");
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
            + Row("four instruments at nside 32 and 64", Small(firstSeed))
            + Row("cuts of the real maps", Cuts().Select(cut => Cut(RealSky.Read(), cut)))
            + Row("cuts of Planck, with beams and noise", Cuts().Select((cut, i) => Cut(KnownSky.Planck(firstSeed + i).Sky, cut)))
            + Row("the ground joined with a satellite", seeds.Take(2).Select(seed => new JointSky(seed).Joint()))
            + Row("T and E of five instruments, whole and cut", Polarized(firstSeed));
        PrintCost();
        return Checks.AllMet([("warnings and corrections on sound skies", failed, 0)]) & Checks.AllCaught(Controls(paper));
    }

    private static List<(string, double, double)> Controls(KnownSky paper)
    {
        var flawed = new FlawedPaperSky(paper, 5, seed: 1);
        return
        [
            ("corrections, with gains off by 1 %", Count([flawed.Gains(0.01)]).Corrected, 0),
            ("warnings, with zero levels and dipoles", Count([flawed.Offsets]).Warnings.Length, 0),
        ];
    }

    private static int Row(string name, IEnumerable<MultiFrequencySky> skies)
    {
        (int fits, string[] warnings, int corrected) = Count(skies);
        Markdown.Row(name, $"{fits}", $"{warnings.Length}", $"{corrected}");
        Array.ForEach(warnings, Console.Error.WriteLine);
        return warnings.Length + corrected;
    }

    private static (int Fits, string[] Warnings, int Corrected) Count(IEnumerable<MultiFrequencySky> skies)
    {
        // The checks and the calibration are the same for all methods, so the quickest one serves.
        SeparationModel[] models = [.. skies.Select(sky => HarmonicIlcSolver.Fit(sky))];
        string[] warnings = [.. models.SelectMany(model => model.Notes.Messages(NoteSeverity.Warning))];
        return (models.Length, warnings, models.Count(model => model.Calibration!.IsApplied));
    }

    private static void PrintCost()
    {
        Markdown.Table("sky", "the tests of the channels, as a fraction of the default fit");
        PolarizedSky liteBird = KnownPolarizedSky.LiteBird(ForegroundModel.Model1).Sky;
        Cost("the paper's", KnownSky.Paper().Sky, sky => HgmcaSolver.Fit(sky));
        Cost("Planck", KnownSky.Planck(1).Sky, sky => HgmcaSolver.Fit(sky));
        Cost("LiteBIRD's E", liteBird.E, sky => HgmcaSolver.Fit(sky));

        static void Cost(string name, MultiFrequencySky sky, Action<MultiFrequencySky> fit)
        {
            FieldChannels channels = sky.Observed.Harmonics(sky.Description.BandLimit(null), HoleFilling.AboutDipole, default);
            double checks = Timing.Best(
                Compute.Threads, () => _ = new ChannelConsistency(sky.Observed, channels, new(sky.Observed), new(sky), default));
            Markdown.Row(name, $"{checks / Timing.Best(Compute.Threads, () => fit(sky.WithoutKeptHarmonics())):P1}");
        }
    }

    // The Galactic plane, a hemisphere, and caps of 25° and 12° radius.
    private static Func<SkyDirection, bool>[] Cuts() =>
    [
        point => Math.Abs(point.Latitude.Degrees) > 15, point => point.Longitude.Degrees < 180,
        point => point.AngleTo(SkyDirection.FromDegrees(250, -50)).Degrees < 25,
        point => point.AngleTo(SkyDirection.FromDegrees(60, 20)).Degrees < 12,
    ];

    private static HealpixMap Cut(HealpixMap map, Func<SkyDirection, bool> keeps) =>
        map.Mask(HealpixMap.FromFunction(map.Grid, point => keeps(point) ? 1 : 0));

    private static MultiFrequencySky Cut(MultiFrequencySky sky, Func<SkyDirection, bool> keeps) =>
        new(sky.Maps.Select(map => Cut(map, keeps)), sky.Description.ConvertedOptions);

    private static IEnumerable<MultiFrequencySky> Polarized(int firstSeed)
    {
        Instrument[] instruments =
        [
            Instrument.LiteBird, Instrument.PlanckPolarized, Instrument.Wmap, Instrument.SoSat,
            Instrument.SoSat.Join(Instrument.PlanckPolarized),
        ];
        foreach (
            (Instrument instrument, int seed) in instruments.SelectMany(_ => Enumerable.Range(firstSeed, 8), ValueTuple.Create))
        {
            PolarizedSky sky = SimulatedSky.Simulate(new()
            {
                Nside = 64 << (seed & 1),
                Instrument = instrument,
                Seed = seed,
                Galaxy = new() { Seed = seed, Model = Enum.GetValues<ForegroundModel>()[seed / 2 % 2] },
                Polarization = new(),
            }).Polarization!.ToSky();
            bool isCut = seed % 8 > 4 && sky.Maps[0].Q.MissingCount == 0;
            Func<SkyDirection, bool> cut = Cuts()[seed % 3];
            yield return !isCut ? sky.E : new PolarizedSky(
                sky.Maps.Select(map => new StokesMap(null, Cut(map.Q, cut), Cut(map.U, cut))), sky.E.Options).E;
            yield return isCut ? Cut(sky.T!, cut) : sky.T!;
        }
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
