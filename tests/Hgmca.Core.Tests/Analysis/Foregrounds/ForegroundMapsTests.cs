namespace Hgmca.Core.Tests;

public class ForegroundMapsTests
{
    private static readonly GalaxyToy s_toy = new(noise: 1);
    private static readonly SeparationModel s_model = HierarchicalIlcSolver.Fit(s_toy.Sky);

    [Test]
    public void EachForegroundAndItsIndexAreRecoveredAtAnyFrequency([Values(30, 100)] double gigahertz)
    {
        var maps = ForegroundMaps.Of(s_model, s_toy.Sky, Frequency.FromGigahertz(gigahertz));

        Assert.That(Error(maps, "dust"), Is.LessThan(0.15));
        Assert.That(Error(maps, "free-free"), Is.LessThan(0.15));
        Assert.That(Error(maps, "synchrotron"), Is.LessThan(0.3));
        Assert.That(maps.Parameters["beta_dust"].Mean(), Is.EqualTo(1.7).Within(0.08));
        Assert.That((maps.Temperature["dust"].Unit, maps.Parameters["temperature_dust"].Unit), Is.EqualTo(("uK_CMB", "K")));
        Assert.That(maps.Warnings, Is.Empty);
    }

    [Test]
    public void OffsetsAndHolesChangeOnlyTheZeroLevel()
    {
        var kept = HealpixMap.FromFunction(new(64), point => point.Latitude.Degrees < 60 ? 1 : 0);
        HealpixMap Offset(int i) => HealpixMap.FromFunction(new(64), point => 3000 * Math.Sin(i) + 1000 * Math.Cos(3 * i) * point.ToVector().Z);
        var sky = new MultiFrequencySky(s_toy.Channels.Select((map, i) => map.Add(Offset(i).WithUnit(map.Unit)).Mask(kept)), GalaxyToy.Options);

        var maps = ForegroundMaps.Of(HierarchicalIlcSolver.Fit(sky), sky);

        HealpixMap truth = GalaxyToy.Foreground("dust", 100).WithUnit("uK_CMB");
        Assert.That(maps.Temperature["dust"].Subtract(truth).StandardDeviation(), Is.LessThan(0.15 * truth.StandardDeviation()));
        Assert.That(maps.Temperature.Values.Concat(maps.Parameters.Values).Select(map => map.MissingCount), Is.All.EqualTo(sky.Maps[0].MissingCount));
        Assert.That(maps.Warnings, Has.Some.Contains("zero in the faintest sky"));
    }

    [Test]
    public void TheMapsHaveTheWidestBeam()
    {
        Beam wide = Beam.Gaussian(Angle.FromDegrees(3));
        var options = new SkyOptions
        {
            Channels = [.. GalaxyToy.Options.Channels.Select((channel, i) => channel with { Beam = i == 0 ? wide : Beam.None })],
            OutputBeam = Beam.Gaussian(Angle.FromDegrees(1)),
        };
        var sky = new MultiFrequencySky([s_toy.Channels[0].Smooth(wide), .. s_toy.Channels[1..]], options);

        var maps = ForegroundMaps.Of(HierarchicalIlcSolver.Fit(sky), sky);

        HealpixMap truth = GalaxyToy.Foreground("free-free", 100).Smooth(wide);
        Assert.That(maps.Beam, Is.EqualTo(wide));
        Assert.That(Difference.Rms(maps.Temperature["free-free"].Values, truth.Values), Is.LessThan(0.15 * truth.RootMeanSquare()));
    }

    [Test]
    public void WhatLimitsThemIsSaid()
    {
        var few = new MultiFrequencySky(
            [s_toy.Channels[1], .. s_toy.Channels[5..]], new() { Channels = [GalaxyToy.Options.Channels[1], .. GalaxyToy.Options.Channels.Skip(5)] });
        var swapped = new MultiFrequencySky(
            [.. s_toy.Channels[..3], s_toy.Channels[5], s_toy.Channels[4], s_toy.Channels[3], s_toy.Channels[6]], GalaxyToy.Options);

        var ofFew = ForegroundMaps.Of(IlcSolver.Fit(few), few);

        Assert.That(ofFew.Temperature.Keys, Is.EqualTo(new[] { "dust", "synchrotron" }));
        Assert.That(ofFew.Warnings, Has.Some.Contains("cannot tell free-free"));
        Assert.That(ForegroundMaps.Of(IlcSolver.Fit(swapped), swapped).Warnings, Has.Some.Contains("Check its frequency"));
    }

    [Test]
    public void WhatCannotGiveThemIsRefused()
    {
        var blind = new MultiFrequencySky(s_toy.Channels);
        IlcModel ofSz = IlcSolver.Fit(s_toy.Sky, new() { Preserved = EmissionSpectrum.ThermalSz });

        Assert.That(() => ForegroundMaps.Of(IlcSolver.Fit(blind), blind), Throws.TypeOf<InvalidInputException>().With.Message.Contains("`Channel.Frequency`"));
        Assert.That(() => ForegroundMaps.Of(ofSz, s_toy.Sky), Throws.TypeOf<InvalidInputException>().With.Message.Contains("a model of the CMB"));
        Assert.That(() => ForegroundMaps.Of(s_model, s_toy.Sky, Frequency.FromGigahertz(5000)), Throws.TypeOf<InvalidInputException>());
    }

    // PySM's indices are those of the priors, so the maps are tilted by ν^0.25, which moves both by as much.
    [Test]
    public void PysmsPolarizedDustAndSynchrotronArePartedWithTheirIndices()
    {
        Channel[] channels = [.. new double[] { 27, 39, 93, 145, 225, 280, 350 }.Select(at => new Channel { Frequency = Frequency.FromGigahertz(at) })];
        StokesMap[] maps = [.. ReferenceData.Files("pysm-qu", "*.fits").Zip(channels, (file, channel) =>
            StokesMap.ReadFits(file).Select(map => map.Resample(32).Scale(Math.Pow(channel.Frequency.Gigahertz / 93, 0.25))))];
        StokesMap cmb = Seeded.WhiteModes(64, 1).Synthesize(32).Select(map => map.Scale(0.01).WithUnit(maps[0].Q.Unit));
        var sky = new PolarizedSky(maps.Select(map => map.WithoutI.Add(cmb)), new() { Channels = channels });

        var found = ForegroundMaps.OfPolarized(PolarizedSolver.Fit(sky, new HierarchicalIlcOptions()), sky, channels[2].Frequency);

        StokesMap truth = maps[2].WithoutI.Analyze().Coefficients.Synthesize(32).Select(map => map.WithUnit("uK_CMB"));
        StokesMap sum = found.Polarization["dust"].Add(found.Polarization["synchrotron"]);
        Assert.That(StokesToy.Size(sum.Subtract(truth)), Is.LessThan(0.1 * StokesToy.Size(truth)));
        Assert.That(found.Parameters["beta_dust"].Mean(), Is.EqualTo(1.54 + 0.25).Within(0.06));
        Assert.That(found.Parameters["beta_synchrotron"].Mean(), Is.EqualTo(-3 + 0.25).Within(0.1));
        Assert.That(found.Temperature, Is.Empty);
    }

    // Twice the brightness at 408 MHz makes the index to 23 GHz steeper by ln 2 / ln 56. With the priors alone it would not move.
    [Test]
    public void TheRealSkysIndexFollowsTheData()
    {
        Channel[] channels = [.. Wmap.Sky().Options.Channels, new() { Frequency = Frequency.FromGigahertz(0.408) }];
        HealpixMap haslam = HealpixMap.ReadFits(ReferenceData.PathOf("real-sky/haslam_408MHz.fits")).Resample(32);
        HealpixMap[] wmap = [.. Wmap.Sky().Maps.Select(map => map.Resample(32))];

        Assert.That(Index(2) - Index(1), Is.EqualTo(-Math.Log(2) / Math.Log(23 / 0.408)).Within(0.06));

        double Index(double gain)
        {
            var sky = new MultiFrequencySky([.. wmap, haslam.Scale(gain)], new() { Channels = channels });
            return ForegroundMaps.Of(HierarchicalIlcSolver.Fit(sky), sky).Parameters["beta_synchrotron"].Mean();
        }
    }

    // WMAP alone hardly measures the indices. But foregrounds of the plane that pass for noise would pull them far from the priors.
    [Test]
    public void WmapDoesNotPullTheIndicesFromThePublishedOnes()
    {
        MultiFrequencySky sky = Wmap.Sky();

        var found = ForegroundMaps.Of(HgmcaSolver.Fit(sky, new() { MaxSweeps = 1 }), sky);

        Assert.That(found.Parameters["beta_dust"].Mean(), Is.EqualTo(1.6).Within(0.2));
        Assert.That(found.Parameters["beta_synchrotron"].Mean(), Is.EqualTo(-2.9).Within(0.25));
    }

    private static double Error(ForegroundMaps maps, string name)
    {
        HealpixMap truth = GalaxyToy.Foreground(name, maps.Frequency.Gigahertz);
        return Difference.Rms(maps.Temperature[name].Values, truth.Values) / truth.RootMeanSquare();
    }
}
