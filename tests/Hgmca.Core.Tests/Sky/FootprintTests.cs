using static Hgmca.Core.Tests.GroundToy;

namespace Hgmca.Core.Tests;

public class FootprintTests
{
    private static readonly HgmcaOptions s_quick = new() { Lmax = Lmax, MaxSweeps = 5 };
    private static readonly MultiFrequencySky s_joint = new MultiFrequencySky(Maps(HighPass), Options(new() { Transfer = HighPass }))
        .WithNoiseRms(Enumerable.Range(0, 7).Select(i => HealpixMap.FromFunction(new(Nside), _ => Ground.Contains(i) ? GroundNoise : SatelliteNoise)));

    private static readonly Lazy<HgmcaModel> s_model = new(() => HgmcaSolver.Fit(s_joint, s_quick));

    [Test]
    public void EachPlaceUsesTheChannelsThatCoverItAndTheErrorMapFollows()
    {
        var satellite = new MultiFrequencySky(Maps()[..4]);
        HealpixMap alone = HgmcaSolver.Fit(satellite, s_quick).Apply(satellite);

        SeparatedSky result = s_model.Value.Separate(s_joint);

        (HealpixMap cmb, HealpixMap sigma, HealpixMap zero) = (result.Maps[0], result.EstimateErrors().Temperature.Total, CmbMap.Scale(0));
        Assert.That(cmb.MissingCount, Is.Zero);
        Assert.That(Error(cmb, CmbMap, fromZ: 0), Is.LessThan(0.5 * Error(alone, CmbMap, fromZ: 0)));
        Assert.That(Error(cmb, CmbMap, toZ: -0.2) / Error(alone, CmbMap, toZ: -0.2), Is.EqualTo(1).Within(0.02));
        Assert.That(Error(cmb, CmbMap, -0.2, 0), Is.LessThan(Error(alone, CmbMap, -0.2, 0)));
        Assert.That(Error(sigma, zero, fromZ: 0) / Error(cmb, CmbMap, fromZ: 0), Is.InRange(0.7, 1.8));
        Assert.That(Error(sigma, zero, toZ: -0.2) / Error(cmb, CmbMap, toZ: -0.2), Is.InRange(0.7, 1.4));
        Assert.That(result.Check().HasProblems, Is.False);
    }

    [Test]
    public void TheCmbAloneComesThroughWholeSkyMapsAndTheWeightsAddUpToOne()
    {
        HealpixMap filtered = Filtered(Cmb, HighPass).Synthesize(Nside);

        HealpixMap cmb = s_model.Value.Apply(new([CmbMap, CmbMap, CmbMap, CmbMap, filtered, filtered, filtered]));

        EffectiveWeights weights = s_model.Value.EffectiveWeights;
        Assert.That(Error(cmb, CmbMap, fromZ: 0.1), Is.LessThan(0.01 * CmbMap.RootMeanSquare()));
        Assert.That(Error(cmb, CmbMap, toZ: -0.3), Is.LessThan(1e-4 * CmbMap.RootMeanSquare()));
        Assert.That(Enumerable.Range(0, Lmax + 1).Select(l => weights.MeanAtMultipole(l).Sum()), Is.All.EqualTo(1).Within(1e-6));
        Assert.That(weights.MeanAtMultipole(8)[4..], Is.All.Zero);
        Assert.That(Enumerable.Range(0, weights.Scales.Count).Select(scale => weights.At(scale, new SkyVector(0, 0, -1).ToDirection())[5]), Is.All.Zero);
    }

    [Test]
    public void ASavedModelKeepsItsFootprintsAndFilters()
    {
        using var folder = new TemporaryFolder();
        s_model.Value.WriteFits(folder["model.fits"]);

        SeparationModel saved = SeparationModel.ReadFits(folder["model.fits"]);

        Assert.That(saved.Apply(new(Maps(HighPass))).Values.SequenceEqual(s_model.Value.Apply(s_joint).Values));
        Assert.That(saved.SkyOptions.Channels[5].Transfer, Is.EqualTo(HighPass));
        Assert.That(saved.Bands.Select(band => (band.Region, band.Channels.Count)), Is.EqualTo(new[] { (0, 4), (1, 3) }));
    }

    [Test]
    public void AWrongGainOfAFilteredChannelOnAPatchIsCorrectedAndAWrongUnitIsWarnedOf()
    {
        MultiFrequencySky Scaled(double gain) => new(Maps(HighPass, satelliteNoise: 4).Select((map, i) => i == 5 ? map.Scale(gain) : map), s_joint.Options);
        var ilc = new HarmonicIlcOptions { Lmax = Lmax };

        (SeparationModel slight, SeparationModel gross) = (ilc.Fit(Scaled(1.05)), ilc.Fit(Scaled(1000)));

        Assert.That(slight.Calibration is { IsApplied: true, Responses: [.., { Gain: > 1.01 }, _] });
        Assert.That(Error(slight.Apply(Scaled(1.05)), CmbMap, fromZ: 0), Is.LessThan(1.2 * Error(ilc.Fit(Scaled(1)).Apply(Scaled(1)), CmbMap, fromZ: 0)));
        Assert.That(gross.Notes.Single(note => note.Code == "cmb-cancelled").Message, Does.StartWith("channel 5 and 2 more"));
    }

    [Test]
    public void ZeroLevelsAndADipoleThatOnlyTheSatelliteHasMakeNoStep()
    {
        HealpixMap dipole = HealpixMap.FromFunction(CmbMap.Grid, point => 3000 * point.ToVector().X);
        var sky =
            new MultiFrequencySky(Maps().Select((map, i) => Ground.Contains(i) ? map.Add(HealpixMap.FromFunction(map.Grid, _ => 500 * i)) : map.Add(dipole)));

        (var plain, var ilc) = (new MultiFrequencySky(Maps()), new HarmonicIlcOptions { Lmax = Lmax });

        HealpixMap cmb = ilc.Fit(sky).Apply(sky);

        Assert.That(Error(cmb.Subtract(dipole), ilc.Fit(plain).Apply(plain)), Is.LessThan(0.01));
    }

    [Test]
    public void TwoSurveysThatOverlapInPartGiveAMapOfBothAndSmallHolesStayFlagged()
    {
        var hole = new SkyVector(0, 0, 1);
        HealpixMap[] maps = [.. Maps(cut: false).Select((map, i) => Where(map, point => Ground.Contains(i) ? point.Z > 0 : point.Z is > -0.6 and < 0.5))];
        maps[4] = Where(maps[4], point => point.Dot(hole) < 0.998);
        var sky = new MultiFrequencySky(maps);

        HealpixMap cmb = new HarmonicIlcOptions { Lmax = Lmax }.Fit(sky).Apply(sky);

        Assert.That(sky.Description.Footprints.Regions.Select(region => region.Length), Is.EquivalentTo([3, 4, 7]));
        Assert.That(new[] { cmb[cmb.Grid.PixelAt(hole)], cmb[cmb.Grid.PixelAt(new SkyVector(0, 0, -1))] }, Is.All.NaN);
        Assert.That(Error(cmb, CmbMap, -0.55, 0.95), Is.LessThan(0.3 * CmbMap.RootMeanSquare()));
        Assert.That(Error(cmb, CmbMap, 0.1, 0.95), Is.LessThan(0.2 * CmbMap.RootMeanSquare()));
    }

    [Test]
    public void DeepChannelsThatAddNothingToClearOnesAreLeftOut()
    {
        HealpixMap[] wide = Maps(cut: false)[4..];
        (MultiFrequencySky alone, MultiFrequencySky joint) = (new(wide), new([.. wide, .. Maps()[..2].Select(map => Where(map, point => point.Z > 0.5))]));
        var ilc = new HarmonicIlcOptions { Lmax = Lmax };

        SeparationModel model = ilc.Fit(joint);

        Assert.That(Difference.Relative(model.Apply(joint).Values, ilc.Fit(alone).Apply(alone).Values), Is.LessThan(1e-9));
        Assert.That(model.Notes.Single(note => note.Code == "unused-input").Channel, Is.EqualTo(3));
    }

    [Test]
    public void ShallowWideChannelsAreLeftOutOfADeepRegionUnlessTheyHelpIt()
    {
        // Three channels can null two foregrounds, but not a third.
        double[] third = [1, -1, 2, 0, 1, 2, -1];
        int[] ChannelsInside(double rms) =>
        [
            .. new HarmonicIlcOptions { Lmax = Lmax }.Fit(new MultiFrequencySky(Maps().Select((map, i) => map.Add(Noise(50, rms).Scale(third[i])))))
                .Bands.Last(band => band.Region == 1).Channels,
        ];

        Assert.That(ChannelsInside(rms: 0), Is.EqualTo(Ground));
        Assert.That(ChannelsInside(rms: 100), Has.Length.EqualTo(7));
    }

    [Test]
    public void ARegionsWeightsSeeItsOwnQAndUButNotTheLargeModesOfDistantSky()
    {
        SkyDescription sky = new PolarizedSky(Stokes()).E.Description;
        PolarizedHarmonics large = new(CmbModes.E.Filter([.. Enumerable.Range(0, Lmax + 1).Select(l => l < 12 ? 1.0 : 0)]), CmbModes.B);
        var channels = new FieldChannels(Enumerable.Repeat<HarmonicCoefficients[]>([large.E, large.B], 7));

        FieldChannels near = DistantSky.Without(sky, region: 1, channels, default);

        (HealpixMap before, HealpixMap after) = (large.Synthesize(Nside).Q, new PolarizedHarmonics(near[SkyField.E][4], near[SkyField.B][4]).Synthesize(Nside).Q);
        Assert.That(Error(after, before, fromZ: -0.1), Is.LessThan(0.01 * before.RootMeanSquare()));
        Assert.That(Error(after, before.Scale(0), toZ: -0.6), Is.LessThan(0.01 * before.RootMeanSquare()));
        Assert.That(DistantSky.Without(sky, region: 0, channels, default), Is.SameAs(channels));
    }

    [Test]
    public void ForegroundsAreMappedOnlyWhereAllChannelsObserved()
    {
        double[] gigahertz = [50, 100, 150, 220, 70, 120, 200];
        var sky = new MultiFrequencySky(
            Maps().Select(map => map.WithUnit("uK_CMB")),
            new() { Channels = [.. gigahertz.Select(at => new Channel { Frequency = Frequency.FromGigahertz(at) })] });

        SeparatedSky result = new HarmonicIlcOptions { Lmax = Lmax }.Fit(sky).Separate(sky);

        ForegroundMaps parts = result.MapForegrounds(Frequency.FromGigahertz(100));
        Assert.That(result.Maps[0].MissingCount, Is.Zero);
        Assert.That(parts.Temperature.Values.Concat(parts.Parameters.Values).Select(map =>
            map.MissingCount), Is.Not.Empty.And.All.InRange(sky.Maps[4].MissingCount, 8000));
    }

    [Test]
    public void AFootprintThatNoOtherChannelOverlapsIsRefused()
    {
        HealpixMap[] maps = [.. Maps(cut: false)[3..].Select((map, i) => Where(map, point => i == 0 ? point.Z < -0.5 : point.Z > 0))];

        Assert.That(
            () => new MultiFrequencySky(maps),
            Throws.TypeOf<InvalidInputException>().With.Message.StartWith("channel 1: no other channel overlaps its footprint"));
    }

    [TestCase("smica")]
    [TestCase("sevem")]
    [TestCase("gnilc")]
    [TestCase("parametric")]
    public void MethodsThatCannotUseAFilterRefuseItByName(string method) => Assert.That(
        () => SeparationMethods.Configure(method).Options.Fit(
            new(s_joint.Maps, new()
            {
                Channels = [.. s_joint.Options.Channels.Select((channel, i) => channel with { Frequency = Frequency.FromGigahertz(40 + 40 * i) })],
            })),
        Throws.TypeOf<InvalidInputException>().With.Message.Contain($"channel 5: it is filtered, and {method} needs"));

    [Test]
    public void AMethodThatCannotUseFootprintsWarnsAndKeepsToTheCommonOne()
    {
        var sky = new MultiFrequencySky(Maps());

        SeparationModel model = new GnilcOptions { Lmax = 32 }.Fit(sky);

        Assert.That(model.Notes.Single(note => note.Code == "common-footprint").Message, Does.StartWith("gnilc cannot"));
        Assert.That(model.Apply(sky).MissingCount, Is.EqualTo(sky.Maps[4].MissingCount));
    }

    [Test]
    public void ACheckpointOfTheCommonFootprintGoesOnThere()
    {
        using var folder = new TemporaryFolder();
        var sky = new MultiFrequencySky(Maps());
        var common = new MultiFrequencySky(sky.Observed.Under(sky.Description.With(null)), SkyField.T);
        var options = new GmcaOptions { Lmax = 32, MaxSweeps = 3, Checkpoint = new(folder["state.fits"]) };
        HealpixMap first = options.Fit(common).Apply(common);

        SeparationModel resumed = options.Fit(sky);

        Assert.That(resumed.Apply(sky).Values.SequenceEqual(first.Values));
        Assert.That(resumed.Notes.Select(note => note.Code), Does.Contain("common-footprint"));
    }
}
