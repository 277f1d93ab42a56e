using MathNet.Numerics.Statistics;

namespace Hgmca.Simulation.Tests;

public class FlawTests
{
    private static readonly SimulationOptions s_wmap = new() { Nside = 32, Instrument = Instrument.Wmap, Galaxy = null };

    [Test]
    public void DrawnErrorsHaveTheirScatterAndNoMean()
    {
        Instrument flawed = Instrument.Planck.WithGainErrors(0.02, seed: 3).WithBeamErrors(0.01, seed: 3).WithoutNoise();

        (double mean, double rms) = (flawed.Channels.Average(one => one.Gain), flawed.Channels.Select(one => one.Gain).PopulationStandardDeviation());
        double[] widths = [.. flawed.Channels.Select(one => one.TrueBeam.Fwhm.Radians / one.Fwhm.Radians)];
        Assert.That(new[] { mean, rms, widths.Mean(), widths.PopulationStandardDeviation() }, Is.EqualTo(new[] { 1, 0.02, 1, 0.01 }).Within(1e-12));
        Assert.That(Instrument.Planck.WithGainErrors(0.02, seed: 4).Channels[0].Gain, Is.Not.EqualTo(flawed.Channels[0].Gain));
        Assert.Throws<InvalidInputException>(() => Instrument.Paper.WithBeamErrors(0.01));
    }

    [Test]
    public void GainsAndTrueBeamsShapeTheSkyButAreNotTold()
    {
        Beam beam = Beam.Gaussian(Angle.FromDegrees(3));
        var flawed = SimulatedSky.Simulate(s_wmap with
        {
            Instrument = new(Instrument.Wmap.Channels.Select(channel => channel with { Gain = 1.5, TrueBeam = beam })),
            OutputFwhm = default(Angle),
        });

        double[] expected = Peers.Python(
            "give(1.5 * hp.smoothing(inputs[0], fwhm=np.radians(3), lmax=80, iter=30))", flawed.Cmb.Values.ToArray()).Next<double>();

        Assert.That(Difference.Relative(flawed.Component("cmb")[2].Values, expected), Is.LessThan(1e-6));
        Assert.That(Difference.Largest(flawed.Component("noise")[2].Values, SimulatedSky.Simulate(s_wmap).Component("noise")[2].Values), Is.Zero);
        Assert.That(flawed.ToSky().Options.Channels[2].Beam.Fwhm.Arcminutes, Is.EqualTo(30.6).Within(1e-9));
    }

    [Test]
    public void AllFlawsAddUpAndSurviveAFolder()
    {
        using var folder = new TemporaryFolder();
        HealpixMap cap = Scans.Cap(32, SkyDirection.FromDegrees(40, -50), Angle.FromDegrees(60));
        Instrument instrument = new Instrument(Instrument.Wmap.Channels.Select(channel => channel with { KneeMultipole = 30, KneeSlope = 2 }))
            .WithGainErrors(0.01).WithBeamErrors(0.02).WithOffsets(100);
        var sky = SimulatedSky.Simulate(s_wmap with
        {
            Instrument = instrument,
            Footprint = cap,
            Hits = Scans.Ecliptic(8),
            ExtraForegrounds = [RadioSources.Draw(64, 100)],
            Polarization = new(),
        });

        sky.Write(folder["sky"]);
        InstrumentChannel made = instrument.Channels[1], read = SimulatedSky.Read(folder["sky"]).Instrument.Channels[1];

        HealpixMap sum = sky.ComponentNames.Select(name => sky.Component(name)[1]).Aggregate((a, b) => a.Add(b));
        (double monopole, SkyVector dipole) = sky.Component("offsets")[1].FitDipole();
        Assert.That(sky.ComponentNames, Is.EqualTo(new[] { "cmb", "radio", "offsets", "noise" }));
        Assert.That(sum.Subtract(sky.Maps[1]).RootMeanSquare(), Is.LessThan(1e-9));
        Assert.That(new[] { monopole, dipole.Y }, Is.EqualTo(new[] { made.ZeroLevelMicrokelvin, made.DipoleMicrokelvin.Y }).Within(1e-6));
        Assert.That(sky.Polarization.Maps[1].U.MissingCount / 12288.0, Is.EqualTo(0.75).Within(0.01));
        Assert.That((sky.Cmb.MissingCount, sky.Polarization.Component("offsets")[1].Q.RootMeanSquare()), Is.EqualTo((0, 0)));
        Assert.That(read with { Fwhm = made.Fwhm, PolarizationNoiseMicrokelvinArcminutes = null }, Is.EqualTo(made));
    }

    [Test]
    public void NoiseRisesBelowItsKnee()
    {
        var channel = new InstrumentChannel(Frequency.FromGigahertz(90)) { NoiseMicrokelvinArcminutes = 100, KneeMultipole = 40, KneeSlope = 2 };
        HealpixMap noise = SimulatedSky.Simulate(s_wmap with { Nside = 64, Instrument = new([channel]) }).Component("noise")[0];

        double[] spectrum = Peers.Python("give(hp.anafast(inputs[0], lmax=128))", noise.Values.ToArray()).Next<double>();

        double white = Math.Pow(100 * Math.PI / 10_800, 2);
        double MeanRatio(int from, int count) => Enumerable.Range(from, count).Average(l => spectrum[l] / (white * (1 + 1600.0 / (l * l))));
        Assert.That(new[] { MeanRatio(8, 22), MeanRatio(80, 48) }, Is.All.EqualTo(1).Within(0.15));
    }

    [Test]
    public void NoiseFollowsTheHitsAndNoHitsMeansUnobserved()
    {
        var hits = new HealpixMap([1, 1, 1, 1, 4, 4, 4, 4, 0, 0, 0, 0], PixelOrdering.Nested);

        HealpixMap noise = SimulatedSky.Simulate(s_wmap with { Hits = hits }).Component("noise")[4].Reorder(PixelOrdering.Nested);

        double[] rms = [.. noise.Values.ToArray().Chunk(4096).Select(third => third.RootMeanSquare() / (288 / 109.94))];
        Assert.That(rms, Is.EqualTo(new[] { Math.Sqrt(2.5), Math.Sqrt(2.5 / 4), double.NaN }).Within(4).Percent);
        Assert.Throws<InvalidInputException>(() => SimulatedSky.Simulate(s_wmap with { Hits = hits.Scale(-1) }));
        Assert.Throws<InvalidInputException>(() => SimulatedSky.Simulate(s_wmap with { Hits = hits.Scale(0) }));
    }

    [Test]
    public void RadioSourcesHaveTheirFluxesAndCounts()
    {
        var one = new RadioSources([new(SkyDirection.FromDegrees(10, 20), Janskys: 2, Index: -0.5)], nside: 64);
        RadioSources many = RadioSources.Draw(64, count: 3000, seed: 1);

        Assert.That(4 * Math.PI * one.EmissionAt(Frequency.FromGigahertz(120)).Mean(), Is.EqualTo(1).Within(1e-12));
        Assert.That(many.Sources.Count(source => source.Janskys > 1), Is.EqualTo(450).Within(70));
        Assert.That(RadioSources.Draw(64, count: 10, seed: 1).Sources, Is.EqualTo(many.Sources.Take(10)));
    }
}
