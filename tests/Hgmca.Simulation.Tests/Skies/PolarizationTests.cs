namespace Hgmca.Simulation.Tests;

public class PolarizationTests
{
    private static readonly SimulationOptions s_small = new()
    {
        Nside = 16,
        Instrument = new(Instrument.LiteBird.Channels.Where((_, i) => i % 7 == 0)),
        Polarization = new(),
    };

    [Test]
    public void YourOwnSpectraAreCheckedForLensingAndForTensorsGivenTwice()
    {
        PolarizedSpectra lensed = StandardCmb.Spectra(100, lensing: 1);
        var total = new PowerSpectrum([.. StandardCmb.TensorB(100).Select((power, l) => 0.05 * power + lensed.BB[l])]);

        Assert.That(s_small.CheckTheory().Concat(Check(lensed)), Is.Empty);
        Assert.That(Check(StandardCmb.Spectra(100, lensing: 0)).Single().Code, Is.EqualTo("theory-kind"));
        Assert.That(Check(new(lensed.TT, lensed.EE, total)).Single().Figures["r"], Is.EqualTo(0.05).Within(1e-6));

        static IReadOnlyList<Note> Check(PolarizedSpectra spectra) =>
            (s_small with { Polarization = new() { Spectra = spectra, TensorToScalarRatio = 0.01 } }).CheckTheory();
    }

    [Test]
    public void RAndLensingSetTheBModesAndNothingElse()
    {
        (PolarizedSpectra none, PolarizedSpectra tensors) = (SpectraWith(new() { Lensing = 0 }), SpectraWith(new() { Lensing = 0, TensorToScalarRatio = 0.1 }));

        Assert.That(Enumerable.Range(70, 21).Average(tensors.BB.Dl), Is.EqualTo(0.0064).Within(8).Percent);
        Assert.That(Enumerable.Range(70, 21).Average(SpectraWith(new()).BB.Dl), Is.EqualTo(0.0021).Within(8).Percent);
        Assert.That(none.BB.Dl(80), Is.LessThan(1e-15));
        Assert.That(Difference.Relative(tensors.EE.Values, none.EE.Values), Is.LessThan(1e-8));
        Assert.That(Enumerable.Range(120, 41).Average(none.TE.Dl), Is.EqualTo(-43).Within(10).Percent);

        static PolarizedSpectra SpectraWith(PolarizationOptions options) => PolarizedSpectra.Of(SimulatedSky
            .Simulate(new() { Nside = 64, Galaxy = null, Instrument = new([new(Frequency.FromGigahertz(90))]), Polarization = options })
            .Polarization.Cmb.Analyze().Coefficients);
    }

    [Test]
    public void TheTemperatureIsTheSameAndTheComponentsAddUp()
    {
        (SimulatedSky plain, SimulatedSky sky) = (SimulatedSky.Simulate(s_small with { Polarization = null }), SimulatedSky.Simulate(s_small));

        StokesMap sum = sky.ComponentNames.Select(name => sky.Polarization.Component(name)[2]).Aggregate((a, b) => a.Add(b));

        Assert.That(plain.Polarization, Is.Null);
        Assert.That(sky.Polarization.Maps.Select(map => map.I.Values.ToArray()), Is.EqualTo(plain.Maps.Select(map => map.Values.ToArray())));
        Assert.That(Columns(sum).Zip(Columns(sky.Polarization.Maps[2]), (a, b) => Difference.Relative(a.Values, b.Values)), Is.All.LessThan(1e-10));
        Assert.That(sky.Polarization.Component("free-free")[0].Q.RootMeanSquare(), Is.Zero);
    }

    [Test]
    public void QAndUHaveIndependentNoiseAtTheirOwnLevel()
    {
        StokesMap noise = SimulatedSky.Simulate(s_small with { Galaxy = null }).Polarization.Component("noise")[0];
        double arcminutes = noise.Q.Grid.PixelSize.Arcminutes;

        Assert.That(Columns(noise).Select(map => map.RootMeanSquare() * arcminutes), Is.EqualTo([37.42 / Math.Sqrt(2), 37.42, 37.42]).Within(4).Percent);
        Assert.That(noise.Q.Subtract(noise.U).RootMeanSquare() * arcminutes, Is.EqualTo(37.42 * Math.Sqrt(2)).Within(4).Percent);
    }

    [TestCase("dust", "d1", 353)]
    [TestCase("synchrotron", "s1", 30)]
    public void TheForegroundsArePolarizedMuchAsPysmsAre(string name, string pysm, int gigahertz)
    {
        StokesMap theirs = StokesMap.ReadFits(ReferenceData.PathOf($"pysm/{pysm}_{gigahertz:000}GHz.fits"));

        var foreground = (IPolarizedForeground)new Galaxy { Seed = 7 }.CreateForegrounds(64).Single(one => one.Name == name);
        StokesMap ours = foreground.PolarizationAt(Frequency.FromGigahertz(gigahertz));

        Assert.That(PowerOffThePlane(ours) / PowerOffThePlane(theirs), Is.InRange(0.4, 2.5));
        Assert.That(ours.Q.Mean() / theirs.Q.Mean(), Is.InRange(0.5, 2));

        static double PowerOffThePlane(StokesMap map)
        {
            HealpixMap taper = HealpixMap.FromFunction(map.Q.Grid, point => Math.Clamp((Math.Abs(point.Latitude.Degrees) - 15) / 10, 0, 1));
            var spectra = PolarizedSpectra.Of(SpinHarmonics.Adjoint(new(map.Q.Zip(taper, (a, b) => a * b), map.U.Zip(taper, (a, b) => a * b)), 100));
            return Enumerable.Range(10, 91).Average(l => spectra.EE.Dl(l) + spectra.BB.Dl(l));
        }
    }

    [Test]
    public void AUsersQAndUAreScaledAsPysmScalesThem()
    {
        (StokesMap at30, StokesMap at100) = (Read(30), Read(100));
        var galaxy = new Galaxy
        {
            Synchrotron = new(at30.I, Frequency.FromGigahertz(30)) { Polarization = at30 },
            SynchrotronIndex = Pysm.Index(at30.I, at100.I),
        };

        StokesMap ours = ((IPolarizedForeground)galaxy.CreateForegrounds(64)[1]).PolarizationAt(Frequency.FromGigahertz(100));

        Assert.That(Difference.Relative(ours.U.Values, at100.U.Values), Is.LessThan(1e-3));

        static StokesMap Read(int gigahertz) => StokesMap.ReadFits(ReferenceData.PathOf($"pysm/s1_{gigahertz:000}GHz.fits"));
    }

    [Test]
    public void AFolderKeepsThePolarizationAndItsNoiseLevels()
    {
        using var folder = new TemporaryFolder();
        SimulatedSky sky = SimulatedSky.Simulate(s_small with { Instrument = new(Instrument.PlanckPolarized.Channels.Take(2)), Galaxy = null });

        sky.Write(folder["sky"]);
        SimulatedPolarization read = SimulatedSky.Read(folder["sky"]).Polarization;

        Assert.That(read.Cmb.U.Values.ToArray(), Is.EqualTo(sky.Polarization.Cmb.U.Values.ToArray()));
        Assert.That(read.Component("noise")[1].Q.Values.ToArray(), Is.EqualTo(sky.Polarization.Component("noise")[1].Q.Values.ToArray()));
        Assert.That(read.ToSky().B.Options.Channels.Select(channel => channel.NoiseMicrokelvinArcminutes), Is.EqualTo([210, 240]));
        Assert.That(PolarizedSky.Read(Directory.GetFiles(folder["sky"], "sky_*").Order()).E.Options.Channels[1].NoiseMicrokelvinArcminutes, Is.EqualTo(240));
    }

    [Test]
    public void SpectraThatCannotServeAreRefused()
    {
        var flat = new PowerSpectrum([.. Enumerable.Repeat(1.0, 41)]);

        AssertRefused(s_small with { CmbSpectrum = flat }, "no CmbSpectrum");
        AssertRefused(s_small with { Polarization = new() { Spectra = new(null, flat, flat) } }, "TT together");
        AssertRefused(s_small with { Polarization = new() { Spectra = new PolarizedSpectra(flat, flat, flat).UpTo(30) } }, "ends at ell = 30");
        AssertRefused(s_small with { Polarization = new() { Spectra = new(flat, flat, flat, te: flat, tb: flat) } }, "correlation");

        static void AssertRefused(SimulationOptions options, string cause) =>
            Assert.That(() => SimulatedSky.Simulate(options), Throws.TypeOf<InvalidInputException>().With.Message.Contains(cause));
    }

    private static HealpixMap[] Columns(StokesMap map) => [map.I, map.Q, map.U];
}
