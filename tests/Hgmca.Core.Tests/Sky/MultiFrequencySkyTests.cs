namespace Hgmca.Core.Tests;

public class MultiFrequencySkyTests
{
    private static readonly HealpixMap s_map = Seeded.NoiseMap(4, 1);

    private static IEnumerable<TestCaseData> Mismatches() => new (string Cause, HealpixMap Map, Channel First, Channel Second)[]
    {
        ("has no unit", s_map, new(), new()),
        ("only at a known frequency", s_map.WithUnit("K_RJ"), new(), new()),
        ("'K^2' is unknown", s_map.WithUnit("K^2"), new(), new()),
        ("its frame is Ecliptic", s_map.WithUnit("K").WithFrame(CoordinateFrame.Ecliptic), new(), new()),
        ("no sky reaches", s_map.WithUnit("K").Scale(1e35), new(), new()),
        ("no part of the sky", s_map.WithUnit("K").Mask(s_map.Scale(0)), new(), new()),
        ("has no beam", s_map.WithUnit("K"), new() { Beam = Beam.None }, new()),
        ("has no noise level", s_map.WithUnit("K"), new() { NoiseMicrokelvinArcminutes = 5 }, new()),
        ("does not reach lmax 12", s_map.WithUnit("K"), new(), new() { Lmax = 12 }),
        ("needs the nominal frequency", s_map.WithUnit("K"), new(), new() { Bandpass = new([3, 4], [1, 1]) }),
        ("that it is in GHz", s_map.WithUnit("K"), new(), new() { Bandpass = new([3, 4], [1, 1]), Frequency = Frequency.FromGigahertz(100) }),
    }.Select(row => new TestCaseData(row.Cause, row.Map, row.First, row.Second).SetArgDisplayNames(row.Cause));

    [TestCase("K_CMB", 1e6)]
    [TestCase("Kcmb", 1e6)]
    [TestCase("mK, thermodynamic", 1e3)]
    [TestCase("MK_CMB", 1e3)]
    [TestCase("uK", 1)]
    [TestCase("\u00B5K_CMB", 1)]
    [TestCase("muK", 1)]
    public void MapsComeOutAsRingInMicrokelvin(string unit, double factor)
    {
        HealpixMap nested = s_map.Reorder(PixelOrdering.Nested).WithUnit(unit).WithFrame(CoordinateFrame.Galactic);

        var sky = new MultiFrequencySky([s_map.WithUnit("uK_CMB"), nested]);

        Assert.That((sky.Unit, sky.Frame), Is.EqualTo(("uK_CMB", CoordinateFrame.Galactic)));
        Assert.That(Difference.Largest(sky.Maps[1].Values, s_map.Scale(factor).Values), Is.Zero);
    }

    [TestCaseSource(nameof(Mismatches))]
    public void AMapThatDoesNotFitIsNamed(string cause, HealpixMap map, Channel first, Channel second) =>
        Assert.That(
            () => new MultiFrequencySky([s_map.WithUnit("K").WithFrame(CoordinateFrame.Galactic), map], new() { Channels = [first, second] }),
            Throws.TypeOf<InvalidInputException>().With.Message.StartsWith("channel 2: ").And.Message.Contains(cause));

    [Test]
    public void WhatIsAssumedOrOverriddenIsWarnedOf()
    {
        Channel wide = new() { Beam = Beam.Gaussian(Angle.FromDegrees(60)) }, kelvin = new() { Unit = "K" };

        Assert.That(new MultiFrequencySky([s_map, s_map, s_map.Resample(2)]).Warnings, Has.One.Contains("share one beam"));
        Assert.That(
            new MultiFrequencySky([s_map, s_map.WithUnit("mK")], new() { Channels = [kelvin, kelvin] }).Warnings, Has.One.Contains("states the unit 'mK'"));
        Assert.That(new MultiFrequencySky([s_map, s_map], new() { Channels = [wide, wide], OutputBeam = Beam.None }).Warnings, Has.One.Contains("cut off"));
        Assert.That(new MultiFrequencySky([s_map, s_map.WithUnit("Kcmb")], new() { Channels = [kelvin, kelvin] }).Warnings, Is.Empty);
    }

    [Test]
    public void ZeroLevelsAndDipolesAreRemovedOnRequest([Values(LowMultipoleRemoval.Monopole, LowMultipoleRemoval.Dipole)] LowMultipoleRemoval remove)
    {
        HealpixMap offset = HealpixMap.FromFunction(s_map.Grid, point => 40 + (remove == LowMultipoleRemoval.Dipole ? 3000 * point.ToVector().Y : 0));
        HealpixMap holed = s_map.Add(offset).Mask(HealpixMap.FromFunction(s_map.Grid, point => point.Theta > 1 ? 1 : 0));

        var sky = new MultiFrequencySky([s_map, holed], new() { Remove = remove });

        Assert.That(sky.Maps[1].Subtract(sky.Maps[0]).RootMeanSquare(), Is.LessThan(1e-9));
        Assert.That(sky.Maps[1].Mean(), Is.Zero.Within(1e-9));
    }

    [Test]
    public void AFlatMapIsNamed() =>
        Assert.That(() => IlcSolver.Fit(new([s_map, s_map.Scale(0)])), Throws.TypeOf<InvalidInputException>().With.Message.StartsWith("channel 2: all its"));

    [Test]
    public void OneMapIsTooFew() =>
        Assert.That(() => new MultiFrequencySky([s_map]), Throws.TypeOf<InvalidInputException>().With.Message.Contains("has 1"));

    [Test]
    public void ASolverOfOnesOwnGetsTheChannelsInOneUnitAndAtOneBeam()
    {
        var observed = new ObservedSky(32);
        HarmonicCoefficients truth = observed.Truth.Analyze(64).Coefficients;

        IReadOnlyList<HarmonicCoefficients> channels = new MultiFrequencySky(observed.CmbMaps, observed.Options).ToHarmonics(lmax: 64);

        Assert.That(channels.Select(channel => channel.Lmax), Is.Ordered.And.Contain(64).And.Some.LessThan(64));
        Assert.That(channels.Select(channel => (channel[20, 7] / truth[20, 7] - 1).Magnitude), Is.All.LessThan(1e-3));
    }

    [Test]
    public void ASavedModelKeepsItsWarnings()
    {
        using var folder = new TemporaryFolder();
        Channel[] channels = [.. Enumerable.Range(1, 6).Select(i => new Channel { Frequency = Frequency.FromGigahertz(60 * i) })];
        var sky = new MultiFrequencySky(new ToySky(16).Channels, new() { Channels = channels });

        IlcSolver.Fit(sky, new() { Preserved = EmissionSpectrum.ThermalSz }).WriteFits(folder["model.fits"]);

        Assert.That(SeparationModel.ReadFits(folder["model.fits"]).Warnings, Has.One.Contain("the maps have no unit"));
        Assert.That(IlcSolver.Fit(sky).Warnings, Is.Empty);
    }
}
