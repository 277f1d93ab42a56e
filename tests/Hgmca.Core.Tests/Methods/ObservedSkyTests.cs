namespace Hgmca.Core.Tests;

[TestFixtureSource(typeof(Methods), nameof(Methods.Blind))]
public class ObservedSkyTests(string method)
{
    private static readonly ObservedSky s_observed = new(32);
    private static readonly MultiFrequencySky s_sky = new(s_observed.Maps, s_observed.Options);
    private static readonly ToySky s_toy = new(32);

    private SeparationOptions Options => Methods.Options(method);

    [Test]
    public void ChannelsLeaveInTurnAndTheCmbKeepsTheOutputBeam()
    {
        SeparationModel model = Options.Fit(s_sky);

        Assert.That(model.Bands.Select(band => band.Channels[0]), Is.EqualTo(new[] { 0, 1, 2 }));
        Assert.That(s_observed.ErrorOf(model.Apply(s_sky)), Is.LessThan(s_sky.Maps.Skip(1).Min(s_observed.ErrorOf) / 25));

        // This sky states no beams, so the model supplies them.
        var cmbAlone = new MultiFrequencySky(new MultiFrequencySky(s_observed.CmbMaps, s_observed.Options).Maps);
        Assert.That(s_observed.ErrorOf(model.Apply(cmbAlone)), Is.LessThan(1e-4 * s_observed.Truth.RootMeanSquare()));
    }

    [Test]
    public void AChannelThatHasLeftCannotReachTheResult()
    {
        SeparationModel model = Options.Fit(s_sky);
        int end = model.Bands[1].Lmax;
        HealpixMap fine = Seeded.WhiteField(80, 0).Filter([.. Enumerable.Range(0, model.Bands[^1].Lmax + 1).Select(l => l > end ? 1.0 : 0)]).Synthesize(32);

        double Leak(int channel) => model.Apply(new(s_sky.Maps.Select((map, i) => i == channel ? fine : map.Scale(0).WithUnit(null)))).RootMeanSquare();

        Assert.That(Leak(1), Is.LessThan(1e-5 * Leak(2)));
    }

    [Test]
    public void HolesAreFlaggedAndDoNotSpoilTheRest([Values] bool oneBeam)
    {
        HealpixMap[] whole = oneBeam ? s_toy.Channels : s_observed.Maps;
        HealpixMap truth = oneBeam ? s_toy.Cmb : s_observed.Truth;
        HealpixMap cap = HealpixMap.FromFunction(truth.Grid, point => point.Theta > 0.3 ? 1 : 0);
        HealpixMap specks = new([.. Enumerable.Range(0, 12 * 32 * 32).Select(pixel => pixel % 211 == 0 ? 0 : 1)]);
        MultiFrequencySky SkyOf(IEnumerable<HealpixMap> maps) => new(maps, oneBeam ? null : s_observed.Options);
        MultiFrequencySky holed = SkyOf(whole.Select((map, i) => i == 3 ? map.Mask(specks) : i == 4 ? map.Mask(cap) : map));

        HealpixMap result = Options.Fit(holed).Apply(holed), reference = Options.Fit(SkyOf(whole)).Apply(SkyOf(whole));

        HealpixMap expectedHoles = truth.Mask(cap).Mask(specks);
        Assert.That(result.Add(expectedHoles).MissingCount, Is.EqualTo(result.MissingCount));
        Assert.That(result.MissingCount, oneBeam ? Is.EqualTo(expectedHoles.MissingCount) : Is.LessThan(4 * expectedHoles.MissingCount));
        Assert.That(result.Subtract(truth).RootMeanSquare(), Is.LessThan(1.5 * reference.Subtract(truth).RootMeanSquare()));
    }

    [Test]
    public void AVeryBrightOrNoisyChannelDoesNoHarm([Values] bool bright)
    {
        HealpixMap noise = Seeded.NoiseMap(32, 5);
        HealpixMap extra = bright ? s_toy.Cmb.Add(s_toy.Foregrounds[^1].Scale(1e6)).Add(noise.Scale(1e8)) : s_toy.Channels[2].Add(noise.Scale(1e6));
        MultiFrequencySky plain = new(s_toy.Channels), sky = new([.. s_toy.Channels, extra]);

        Assert.That(s_toy.ErrorOf(Options.Fit(sky).Apply(sky)), Is.LessThan(1.5 * s_toy.ErrorOf(Options.Fit(plain).Apply(plain))));
    }

    [Test]
    public void ASavedModelGivesTheSameBitsAndAstropyOpensIt([Values] bool oneBeam)
    {
        using var folder = new TemporaryFolder();
        MultiFrequencySky sky = oneBeam ? new(s_toy.Channels) : s_sky;
        SeparationModel model = (Options is SparseOptions sparse ? sparse with { SnapshotInterval = 10 } : Options).Fit(sky);

        model.WriteFits(folder["model.fits"]);
        SeparationModel read = SeparationModel.ReadFits(folder["model.fits"]);
        read.WriteFits(folder["again.fits"]);

        Assert.That((read.GetType(), read.Method), Is.EqualTo((model.GetType(), method)));
        Assert.That(Difference.Largest(read.Apply(sky).Values, model.Apply(sky).Values), Is.Zero);
        Assert.That(File.ReadAllBytes(folder["again.fits"]).AsSpan().SequenceEqual(File.ReadAllBytes(folder["model.fits"])));
        Assert.That(Peers.FitsVerify(folder["model.fits"]), Does.Contain("0 warning(s) and 0 error(s)"));
        Peers.Python($"""
            with fits.open(r'{folder["model.fits"]}') as units:
                assert (units[0].header['FORMATV'], units[0].header['METHOD']) == (6, '{method}')
                assert all(unit.verify_datasum() == 1 and len(unit.data) > 0 for unit in units[1:])
            """);
    }
}
