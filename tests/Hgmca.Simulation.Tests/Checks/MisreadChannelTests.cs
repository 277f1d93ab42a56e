namespace Hgmca.Simulation.Tests;

public class MisreadChannelTests
{
    private const int At100 = 3, At143 = 4, At119 = 7;

    private static readonly int[] s_allOfPlanck = [.. Enumerable.Range(0, 9)], s_allOfLiteBird = [.. Enumerable.Range(0, 15)];
    private static readonly Lazy<SimulatedSky> s_planck = new(() => SimulatedSky.Simulate(new() { Instrument = Instrument.Planck, Nside = 64, Seed = 11 }));
    private static readonly Lazy<SimulatedSky> s_liteBird = new(() => LiteBird(32));
    private static readonly HarmonicIlcOptions s_ilc = new();

    private static SimulatedSky LiteBird(int nside) =>
        SimulatedSky.Simulate(new() { Instrument = Instrument.LiteBird, Nside = nside, Seed = 12, Polarization = new() });

    private static MultiFrequencySky Planck(int[] channels, Func<HealpixMap, HealpixMap> spoil, CoordinateFrame target = CoordinateFrame.Unknown)
    {
        MultiFrequencySky sound = s_planck.Value.ToSky();
        return new(sound.Maps.Select((map, i) => channels.Contains(i) ? spoil(map) : map), sound.Options with { Frame = target });
    }

    private static PolarizedSky Stokes(SimulatedSky sky, int[] channels, Func<StokesMap, StokesMap> spoil) => new(
        sky.Polarization.Maps.Select((map, i) => channels.Contains(i) ? spoil(map.WithoutI) : map.WithoutI), sky.Polarization.ToSky().E.Options);

    private static Note[] Warnings(IEnumerable<Note> notes) => [.. notes.Where(note => note.Severity == NoteSeverity.Warning)];

    private static Note[] Warnings(MultiFrequencySky sky) => Warnings(HarmonicIlcSolver.Fit(sky).Notes);

    private static IEnumerable<int> Blamed(Note[] warnings) => Enumerable.Range(0, 15).Where(i => warnings.Any(note => ChannelConsistency.Blames(note, i)));

    private static void AssertOnly(Note[] warnings, string code, int[] channels, string words)
    {
        Assert.That(warnings.Select(note => note.Code), Is.Not.Empty.And.All.EqualTo(code));
        Assert.That(Blamed(warnings), Is.EqualTo(channels));
        Assert.That(warnings[0].Message, Does.Contain(words));
    }

    private static HealpixMap Mislabelled(HealpixMap map, CoordinateFrame truth) => map.ToFrame(truth).WithFrame(CoordinateFrame.Galactic);

    private static HealpixMap Filtered(HealpixMap map, Func<int, double> transfer) =>
        map.Subtract(map.Analyze(160).Coefficients.Filter([.. Enumerable.Range(0, 161).Select(l => 1 - transfer(l))]).Synthesize(map.Nside));

    [TestCase(new[] { At143 }, CoordinateFrame.Equatorial, CoordinateFrame.Unknown)]
    [TestCase(new[] { At143 }, CoordinateFrame.Equatorial, CoordinateFrame.Ecliptic)]
    [TestCase(new[] { 0, 1, 2 }, CoordinateFrame.Ecliptic, CoordinateFrame.Unknown)]
    [TestCase(new[] { 3, 4, 5, 6, 7, 8 }, CoordinateFrame.Ecliptic, CoordinateFrame.Unknown)]
    [TestCase(new[] { 0, 1, 2, 3, 4, 5, 6, 7, 8 }, CoordinateFrame.Equatorial, CoordinateFrame.Unknown)]
    public void AWrongFrameIsNamed(int[] channels, CoordinateFrame truth, CoordinateFrame target) =>
        AssertOnly(Warnings(Planck(channels, map => Mislabelled(map, truth), target)), "wrong-frame", channels, $"the {truth} frame");

    [Test]
    public void AWrongFrameIsFoundWhereNoMapStatesOne()
    {
        MultiFrequencySky sky = Planck([At143], map => Mislabelled(map, CoordinateFrame.Equatorial));

        Note[] warnings = Warnings(new MultiFrequencySky(sky.Maps.Select(map => map.WithFrame(CoordinateFrame.Unknown)), sky.Options));

        AssertOnly(warnings, "wrong-frame", [At143], "Equatorial frame, if theirs is Galactic");
    }

    [Test]
    public void AWrongOrderingIsNamedInOneChannelInAllAndBeforeARotation()
    {
        AssertOnly(Warnings(Planck([At143], NestedAsRing)), "wrong-ordering", [At143], "only in NESTED order");
        AssertOnly(Warnings(Planck(s_allOfPlanck, NestedAsRing)), "wrong-ordering", s_allOfPlanck, "all 9 channels");
        AssertOnly(Warnings(Planck([At143], NestedAsRing, CoordinateFrame.Ecliptic)), "wrong-ordering", [At143], "only in NESTED order");
        AssertOnly(Warnings(Planck([0], map => Labelled(map, PixelOrdering.Nested))), "wrong-ordering", [0], "only in RING order");

        static HealpixMap NestedAsRing(HealpixMap map) => Labelled(map.Reorder(PixelOrdering.Nested), PixelOrdering.Ring);

        static HealpixMap Labelled(HealpixMap map, PixelOrdering ordering) => new(map.Values, ordering, map.Unit, map.Frame);
    }

    [Test]
    public void StripesAlongRingsAndZonalMapsAreNoWrongOrdering()
    {
        var grid = new HealpixGrid(64);
        HealpixMap[] maps =
        [
            HealpixMap.FromFunction(grid, point => Math.Sin(1e4 * point.Theta)), HealpixMap.FromFunction(grid, point => Math.Cos(3 * point.Theta)),
        ];

        Assert.That(maps.Select(OrderingTest.TrueOrdering), Is.All.Null);
    }

    [TestCase(new[] { At100 }, 20)]
    [TestCase(new[] { At143 }, 5)]
    [TestCase(new[] { At100, At143 }, 20)]
    [TestCase(new[] { 0, 1, 2, 3, 4, 5, 6, 7, 8 }, 20)]
    public void AnUnstatedCutIsNamed(int[] channels, int first) =>
        AssertOnly(Warnings(Planck(channels, map => Filtered(map, l => l < first ? 0 : 1))), "filtered-channel", channels, "has been filtered");

    [Test]
    public void AMildFilterIsNamedButAWrongBeamIsNotTakenForOne()
    {
        Note[] mild = Warnings(Planck([At143], map => Filtered(map, l => 1 - 0.4 * Math.Exp(-l * l / 900.0))));
        Note[] beam = Warnings(Planck([.. s_allOfPlanck.Except([At143])], map => map.Smooth(Beam.Gaussian(Angle.FromDegrees(1)))));

        AssertOnly(mild, "filtered-channel", [At143], "% of the amplitude");
        Assert.That(beam.Select(note => note.Code), Does.Contain("beam-far-off").And.No.Member("filtered-channel"));
    }

    [Test]
    public void AStatedFilterIsNoMistake()
    {
        MultiFrequencySky sky = Planck([At100], map => Filtered(map, l => l < 20 ? 0 : 1));
        SkyOptions stated = sky.Options with { Channels = [.. sky.Options.Channels.Select((channel, i) => i == At100 ? channel with { Lmin = 20 } : channel)] };

        Assert.That(Warnings(new MultiFrequencySky(sky.Maps, stated)), Is.Empty);
    }

    [Test]
    public void AnotherSkyIsBlamedAndTheVerdictTellsItFromAChannelOfDust()
    {
        SimulatedSky other = SimulatedSky.Simulate(new() { Instrument = Instrument.Planck, Nside = 64, Seed = 99, Galaxy = new() { Seed = 99 } });
        (MultiFrequencySky broken, MultiFrequencySky sound) = (Planck([At143], _ => other.Maps[At143]), s_planck.Value.ToSky());

        (Verdict ofBroken, Verdict ofSound) = (HarmonicIlcSolver.Fit(broken).Check(broken), HarmonicIlcSolver.Fit(sound).Check(sound));

        AssertOnly(Warnings(ofBroken.Notes), "incoherent-channel", [At143], "shares no sky");
        Assert.That(ofBroken.Findings, Has.Some.Contains("8 of the 9 channels agree in frame").And.None.Matches("outshine it in channels? 5"));
        Assert.That(ofSound.Warnings, Is.Empty);
        Assert.That(ofSound.Findings, Has.Some.Contains("All 9 channels agree in frame").And.Some.Matches("Foregrounds or noise outshine it in channel.* 9"));
        Assert.That(ofSound.Untested, Has.One.Contains("the spectrum against a theory"));
    }

    [Test]
    public void ZerosOutsideAFootprintAreFoundBeforeARotation()
    {
        MultiFrequencySky sky =
            Planck([At143], map => map.Mask(HealpixMap.FromFunction(map.Grid, point => point.Theta < 2 ? 1 : 0)).FillMissing(0), CoordinateFrame.Equatorial);

        Assert.That(Warnings(sky).Select(note => (note.Code, note.Channel)), Has.Member(("marker-value", (int?)At143)));
    }

    [Test]
    public void AReflectionIsNamedInOneChannelInMostAndInAll([Values(1, 9, 15)] int count, [Values] bool isSwapped)
    {
        int[] channels = count == 1 ? [At119] : s_allOfLiteBird[..count];
        PolarizedSky sky = Stokes(s_liteBird.Value, channels, map => isSwapped ? new(null, map.U, map.Q) : new(null, map.Q, map.U.Scale(-1)));

        AssertOnly(
            Warnings(PolarizedSolver.Fit(sky, s_ilc).Notes), isSwapped ? "stokes-swapped" : "stokes-sign", channels, isSwapped ? "swapped" : "sign of U");
    }

    [TestCase(32, 0.9)]
    [TestCase(64, 0.98)]
    public void AWrongEfficiencyIsCorrectedOrWarnedOf(int nside, double efficiency)
    {
        SimulatedSky simulated = nside == 32 ? s_liteBird.Value : LiteBird(nside);
        PolarizedSky sound = Stokes(simulated, [], null);
        PolarizedSky wrong = Stokes(simulated, [At119], map => new(null, map.Q.Scale(efficiency), map.U.Scale(efficiency)));

        (PolarizedModel ofSound, PolarizedModel ofWrong) = (PolarizedSolver.Fit(sound, s_ilc), PolarizedSolver.Fit(wrong, s_ilc));
        Note[] uncorrected = Warnings(PolarizedSolver.Fit(wrong, s_ilc with { Calibration = CalibrationMode.Warn }).Notes);

        Assert.That(ofSound.Warnings, Is.Empty);
        Assert.That(((SeparationModel)ofSound.E).Calibration.IsApplied, Is.False);
        Assert.That(Error(ofWrong, wrong), Is.LessThan(1.1 * Error(ofSound, sound)));
        Assert.That(uncorrected.Select(note => (note.Channel, note.Message.Contains("polarisation efficienc"))), Is.EqualTo(new[] { ((int?)At119, true) }));

        double Error(PolarizedModel model, PolarizedSky sky) => model.Apply(sky).Q.Subtract(simulated.Polarization.Cmb.Q).RootMeanSquare();
    }
}
