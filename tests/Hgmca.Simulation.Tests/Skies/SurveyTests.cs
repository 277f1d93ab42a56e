using System.Numerics;
using MathNet.Numerics.Statistics;

namespace Hgmca.Simulation.Tests;

public class SurveyTests
{
    private static readonly InstrumentChannel s_plain = new(Frequency.FromGigahertz(90)) { NoiseMicrokelvinArcminutes = 100 };
    private static readonly SimulationOptions s_options = new() { Nside = 32, Galaxy = null, Polarization = new() };

    [Test]
    public void FootprintsAreWhereHealpyPutsThem()
    {
        double[] small = Scans.SoSat(32).Values.ToArray();

        var expected = Peers.Python(
            """
            ra, dec = hp.Rotator(coord='GC')(*hp.pix2ang(32, np.arange(12288), lonlat=True), lonlat=True)
            hits = np.sin(np.pi / 2 * np.clip(np.minimum(dec + 60, 20 - dec) / 10, 0, 1)) ** 2
            give(np.where(hits > 0.02, hits, 0))
            give(hp.get_interp_val(inputs[0], *hp.Rotator(coord='CG')([15, 180, 180, 15], [-45, 0, -45, 0], lonlat=True), lonlat=True))
            """, small);

        Assert.That(Difference.Largest(Scans.SoLat(32).Values, expected.Next<double>()), Is.LessThan(1e-4));
        Assert.That(expected.Next<double>(), Is.EqualTo(new[] { 1, 0.6, 0, 0 }).Within(0.01));
        Assert.That(Math.Pow(small.Mean() / small.RootMeanSquare(), 2), Is.EqualTo(0.10).Within(0.005));
        Assert.That(Scans.Declinations(32, Angle.FromDegrees(-90), default, Angle.FromDegrees(0)).Mean(), Is.EqualTo(0.5).Within(0.005));
    }

    [Test]
    public void EachChannelsNoiseFollowsItsOwnHits()
    {
        var hits = new HealpixMap([1, 1, 1, 1, 4, 4, 4, 4, 0, 0, 0, 0], PixelOrdering.Nested);

        SimulatedSky sky = Simulate(s_plain with { Telescope = "ground", Hits = _ => hits }, s_plain);

        // The level holds at (1 + 16) / (1 + 4) = 3.4 hits, and a pixel is 109.94 arcmin wide.
        double[] Thirds(HealpixMap map, double unit) =>
            [.. map.Reorder(PixelOrdering.Nested).Values.ToArray().Chunk(4096).Select(third => third.RootMeanSquare() / unit)];
        IReadOnlyList<StokesMap> noise = sky.Polarization.Component("noise");
        Assert.That(Thirds(noise[0].U, Math.Sqrt(2) * 100 / 109.94), Is.EqualTo(new[] { Math.Sqrt(3.4), Math.Sqrt(3.4 / 4), double.NaN }).Within(4).Percent);
        Assert.That(Thirds(noise[1].I, 100 / 109.94), Is.All.EqualTo(1).Within(4).Percent);
        Assert.That(Thirds(sky.Hits[0], 1), Is.EqualTo(new[] { 1 / 3.4, 4 / 3.4, 0 }).Within(1e-12));
        Assert.That((sky.Hits[1], sky.Maps[0].MissingCount, sky.Maps[1].MissingCount, sky.Cmb.MissingCount), Is.EqualTo(((HealpixMap)null, 4096, 0, 0)));
    }

    [Test]
    public void TheFilterShapesTheSkyAndTheAtmosphereWhichDiffersInPolarization()
    {
        SimulatedSky sky = Simulate(s_plain with
        {
            Transfer = TransferFunction.HighPass(12, 24),
            KneeMultipole = 200,
            KneeSlope = 3.5,
            PolarizationKneeMultipole = 100,
            PolarizationKneeSlope = 1.4,
        });

        var expected = Peers.Python(
            """
            ell = np.arange(81)
            passed = np.sin(np.pi / 2 * np.clip(ell / 12 - 1, 0, 1)) ** 2
            give(hp.alm2map([hp.almxfl(alm, passed) for alm in hp.map2alm(inputs[:3], lmax=80, iter=20)], 32))
            power = hp.anafast(inputs[3:], lmax=80, iter=10) / np.radians(100 / 60) ** 2
            red = lambda knee, slope: 1 + passed ** 2 * (knee / np.maximum(ell, 1)) ** slope
            ratios = power[0] / red(200, 3.5), (power[1] + power[2]) / 4 / red(100, 1.4)
            sigmas = lambda ratio, a, b: (np.average(ratio[a:b], weights=2 * ell[a:b] + 1) - 1) * np.sqrt((b * b - a * a) / 2)
            give([sigmas(ratio, a, b) for ratio in ratios for a, b in ((2, 13), (13, 30), (50, 70))])
            """, [.. Columns(sky.Polarization.Cmb), .. Columns(sky.Polarization.Component("noise")[0])]);

        double[][] filtered = [.. expected.Next<double>().Chunk(12288)];
        Assert.That(Columns(sky.Polarization.Component("cmb")[0]).Zip(filtered, (ours, theirs) => Difference.Relative(ours, theirs)), Is.All.LessThan(1e-4));
        Assert.That(expected.Next<double>(), Is.All.EqualTo(0).Within(3.5));

        static double[][] Columns(StokesMap map) => [map.I.Values.ToArray(), map.Q.Values.ToArray(), map.U.Values.ToArray()];
    }

    [Test]
    public void AngleAndEfficiencyActOnTheSkysPolarizationAndAreNotTold()
    {
        SimulatedSky sky = Simulate(s_plain with { Telescope = "turned", PolarizationAngle = Angle.FromDegrees(10), PolarizationEfficiency = 0.9 }, s_plain);

        (StokesMap truth, StokesMap seen, StokesMap noise) = (sky.Polarization.Cmb, sky.Polarization.Maps[0], sky.Polarization.Component("noise")[0]);
        Complex[] Spinor(HealpixMap q, HealpixMap u) => [.. q.Values.ToArray().Zip(u.Values.ToArray(), (real, imaginary) => new Complex(real, imaginary))];
        Complex factor = Complex.FromPolarCoordinates(0.9, double.DegreesToRadians(20));
        StokesMap component = sky.Polarization.Component("cmb")[0];
        foreach (Complex[] turned in new[] { Spinor(seen.Q.Subtract(noise.Q), seen.U.Subtract(noise.U)), Spinor(component.Q, component.U) })
        {
            Assert.That(turned.Zip(Spinor(truth.Q, truth.U), (after, before) => (after - factor * before).Magnitude).Max(), Is.LessThan(1e-12));
        }

        Assert.That(Difference.Largest(component.I.Values, truth.I.Values), Is.Zero);
        Assert.That(sky.Polarization.ToSky().E.Options.Channels[0], Is.EqualTo(sky.Polarization.ToSky().E.Options.Channels[1]));
        double[] drawn = [.. Instrument.SoSat.WithAngleErrors(Angle.FromDegrees(2), seed: 1).Channels.Select(channel => channel.PolarizationAngle.Degrees)];
        Assert.That(new[] { drawn.Mean(), drawn.RootMeanSquare() }, Is.EqualTo(new[] { 0, 2.0 }).Within(1e-12));
    }

    [Test]
    public void AnyNumberOfSplitsAreIndependentAndAverageToTheSky([Values(3, 5)] int count)
    {
        var sky = SimulatedSky.Simulate(new() { Nside = 32, Galaxy = null, Instrument = new([s_plain, s_plain with { Telescope = "b" }]), SplitCount = count });

        double[][] noise = [.. sky.ToAllSplits().Select(split => split.Maps[1].Subtract(sky.Cmb).Scale(109.94 / 100).Values.ToArray())];

        double[] mean = [.. Enumerable.Range(0, 12288).Select(pixel => noise.Average(split => split[pixel]) * 100 / 109.94)];
        Assert.That(Difference.Largest(mean, sky.Component("noise")[1].Values), Is.LessThan(1e-9));
        Assert.That(
            noise.SelectMany(a => noise.Select(b => a.Covariance(b) / count)),
            Is.EqualTo(noise.SelectMany(a => noise.Select(b => a == b ? 1.0 : 0))).Within(0.04));
        Assert.That(() => sky.ToSplits(), Throws.InvalidOperationException.With.Message.Contains("ToAllSplits"));
    }

    [Test]
    public void AJointSurveySurvivesAFolder()
    {
        using var folder = new TemporaryFolder();
        Instrument ground = new(Instrument.SoLat.Channels.Skip(2).Take(2).Select(channel => channel with { PolarizationEfficiency = 0.95 }));
        Instrument joint = ground.Join(new([new(Frequency.FromGigahertz(93)) { NoiseMicrokelvinArcminutes = 50, PolarizationNoiseMicrokelvinArcminutes = 99 }]))
            .WithAngleErrors(Angle.FromDegrees(1));
        var made = SimulatedSky.Simulate(s_options with { Instrument = joint, SplitCount = 3 });

        made.Write(folder.Root);
        var read = SimulatedSky.Read(folder.Root);

        Assert.That(read.Instrument.Channels.Select(Figures), Is.EqualTo(joint.Channels.Select(Figures)).Within(1e-8));
        Assert.That(read.Instrument.Channels.Select(channel => channel.Telescope), Is.EqualTo(new[] { "so-lat", "so-lat", null }));
        Assert.That(read.ComponentNames, Is.EqualTo(new[] { "cmb", "noise" }));
        Assert.That(Difference.Largest(read.Hits[1].Values, made.Hits[1].Values), Is.Zero);
        HealpixMap[] ofSplit = [.. new[] { read, made }.Select(sky => sky.MapsOf(["split3"], [2], true, default)[0][2])];
        Assert.That(Difference.Largest(ofSplit[0].Values, ofSplit[1].Values), Is.Zero);
        Assert.That(made.SkyOptions.Channels.Select(channel => channel.PolarizationNoiseMicrokelvinArcminutes).Last(), Is.EqualTo(99));
        Array.ForEach(Directory.GetFiles(folder.Root, "split3_*"), File.Delete);
        Assert.That(() => SimulatedSky.Read(folder.Root), Throws.TypeOf<InvalidInputException>().With.Message.Contains("split3 maps"));

        static double[] Figures(InstrumentChannel channel) =>
        [
            channel.Frequency.Gigahertz, channel.KneeMultipole, channel.PolarizationKneeMultipole ?? 0, channel.PolarizationKneeSlope ?? 0,
            channel.PolarizationAngle.Degrees, channel.PolarizationEfficiency, channel.Transfer?[50] ?? 1, channel.Hits?.Invoke(32).Nside ?? 0,
        ];
    }

    private static SimulatedSky Simulate(params InstrumentChannel[] channels) => SimulatedSky.Simulate(s_options with { Instrument = new(channels) });
}
