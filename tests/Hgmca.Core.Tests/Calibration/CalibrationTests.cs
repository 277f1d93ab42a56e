using CsCheck;
using static Hgmca.Testing.GalacticToy;

namespace Hgmca.Core.Tests;

public class CalibrationTests
{
    private static readonly double[] s_gains = [1.02, 0.97, 1.01, 1.025, 0.985, 0.99];
    private static readonly MultiFrequencySky s_sound = new(Channels()), s_flawed = new(Channels((map, i) => map.Scale(s_gains[i])));

    [Test]
    public void EveryMethodCorrectsWrongGains([ValueSource(typeof(Methods), nameof(Methods.Blind))] string method)
    {
        SeparationOptions options = Methods.Options(method) with { Calibration = CalibrationMode.Correct };

        SeparationModel model = options.Fit(s_flawed);

        AssertGains(model, s_gains);
        Assert.That(model.Choices[0], Does.StartWith("gains from the data"));
        Assert.That(model.Warnings.Where(warning => !warning.Contains("sweeps", StringComparison.Ordinal)), Is.Empty);
        Assert.That(ErrorOf(model.Apply(s_flawed)), Is.LessThan(1.4 * ErrorOf(options.Fit(s_sound).Apply(s_sound))));
        Assert.That(
            ErrorOf((options with { Calibration = CalibrationMode.Off }).Fit(s_flawed).Apply(s_flawed)),
            Is.GreaterThan(2 * ErrorOf(model.Apply(s_flawed))));
    }

    [Test]
    public void SoundChannelsAreLeftAsTheyAre()
    {
        SeparationModel model = HierarchicalIlcSolver.Fit(s_sound), off = HierarchicalIlcSolver.Fit(s_sound, new() { Calibration = CalibrationMode.Off });

        Assert.That((model.Calibration.IsSignificant, model.Calibration.IsApplied, off.Calibration), Is.EqualTo((false, false, (ChannelCalibration)null)));
        AssertGains(model, [1, 1, 1, 1, 1, 1]);
        Assert.That(model.Warnings, Is.Empty);
        Assert.That(Difference.Largest(model.Apply(s_sound).Values, off.Apply(s_sound).Values), Is.Zero);
    }

    [Test]
    public void ThePlainIlcAndThePresetsOnlyWarn([Values("ilc", "hgmca", "fast-gmca")] string method)
    {
        SeparationOptions options = method switch { "ilc" => new IlcOptions(), "hgmca" => HgmcaOptions.Paper(2), _ => FastGmcaOptions.Paper(2) };

        SeparationModel model = options.Fit(s_flawed), off = (options with { Calibration = CalibrationMode.Off }).Fit(s_flawed);

        Assert.That((model.Calibration.IsSignificant, model.Calibration.IsApplied), Is.EqualTo((true, false)));
        Assert.That(model.Warnings, Has.One.StartsWith("channel 2: its response to the CMB is 0.97").And.One.Contains("does not correct"));
        Assert.That(Difference.Largest(model.Apply(s_flawed).Values, off.Apply(s_flawed).Values), Is.Zero);
    }

    [Test]
    public void AReferenceChannelFixesTheScale([Values(1, 3)] int reference)
    {
        SeparationModel model = HarmonicIlcSolver.Fit(s_flawed, new() { ReferenceChannel = reference });

        HealpixMap cmb = model.Apply(new(s_gains.Select(Cmb.Scale)));

        Assert.That((model.Calibration.Responses[reference].Gain, model.Calibration.Responses[reference].GainError), Is.EqualTo((1, 0)));
        Assert.That(cmb.RootMeanSquare() / Cmb.RootMeanSquare(), Is.EqualTo(s_gains[reference]).Within(3e-3));
        Assert.That(
            () => HarmonicIlcSolver.Fit(s_flawed, new() { ReferenceChannel = 143 }),
            Throws.TypeOf<InvalidInputException>().With.Message.Contains("not its frequency"));
    }

    [Test]
    public void ABeamOfTheWrongWidthOrShapeIsMeasured([Values] bool gaussian)
    {
        double Response(int l) => gaussian ? Math.Exp(-0.06 * l * (l + 1.0) / (Lmax * Lmax)) : 1 + 0.05 * Math.Pow(Math.Max(0, l - 60) / 68.0, 2);
        var sky = new MultiFrequencySky(Channels((map, i) => i == 2 ? Filter(map, Response) : map, noise: 0.5));

        ScaleIlcModel model = HierarchicalIlcSolver.Fit(sky, new() { Lmax = Lmax }),
            off = HierarchicalIlcSolver.Fit(sky, new() { Calibration = CalibrationMode.Off });

        int[] multipoles = [20, 50, 80, 100];
        Assert.That(multipoles.Select(model.Calibration.Responses[2].At), Is.EqualTo(multipoles.Select(Response)).Within(2e-3));
        Assert.That(multipoles.Select(model.Calibration.Responses[3].At), Is.All.EqualTo(1).Within(1e-3));
        Assert.That(ErrorOf(model.Apply(sky)), Is.LessThan(Math.Min(1.5, ErrorOf(off.Apply(sky)) / 10)));
    }

    [Test]
    public void WithNoNoiseEvenATinyErrorDoesNotCancelTheCmb([Values(1e-4, 1e-2)] double error)
    {
        var sky = new MultiFrequencySky(Channels((map, i) => map.Scale(i == 2 ? 1 + error : 1), noise: 0));

        ScaleIlcModel model = HierarchicalIlcSolver.Fit(sky), off = HierarchicalIlcSolver.Fit(sky, new() { Calibration = CalibrationMode.Off });

        Assert.That(GainsOf(model)[2] / GainsOf(model)[3] - 1, Is.EqualTo(error).Within(10).Percent);
        Assert.That(ErrorOf(model.Apply(sky)), Is.LessThan(Math.Min(2, ErrorOf(off.Apply(sky)) / 10)));
    }

    [Test]
    public void AChannelWithNoMeasurableCmbKeepsItsNominalResponse()
    {
        HealpixMap dust = Cmb.Add(Foregrounds[^1].Scale(3e3)).Add(Seeded.NoiseMap(Nside, 9).Scale(3e4));

        SeparationModel model = HarmonicIlcSolver.Fit(new([.. s_flawed.Maps, dust.Scale(1.1)]), new() { ReferenceChannel = 6 });

        ChannelResponse last = model.Calibration.Responses[6];
        Assert.That((last.IsMeasured, last.Gain, last.At(100), model.Calibration.IsApplied), Is.EqualTo((false, 1, 1, true)));
        AssertGains(model, s_gains);
        Assert.That(model.Warnings, Has.One.StartsWith("channel 7: it shows too little CMB to be the reference"));
    }

    [Test]
    public void AnyGainsAreFoundWithinTheirErrorsOnAnyPartOfTheSky() =>
        Gen.Select(Gen.Double[-0.05, 0.05].Array[6], Gen.Double[1.6, 3.2]).ForAll(5, sample =>
        {
            (double[] errors, double colatitude) = sample;
            HealpixMap seen = HealpixMap.FromFunction(Cmb.Grid, point => point.Theta < colatitude ? 1 : 0);

            SeparationModel model =
                HarmonicIlcSolver.Fit(new(Channels((map, i) => map.Scale(1 + errors[i]).Mask(seen))), new() { ReferenceChannel = 2 });

            foreach ((ChannelResponse response, double error) in model.Calibration.Responses.Zip(errors))
            {
                Assert.That(response.Gain, Is.EqualTo((1 + error) / (1 + errors[2])).Within(4 * response.GainError + 1e-12));
                Assert.That(response.GainError, Is.LessThan(0.01));
            }
        });

    [Test]
    public void ABrightForegroundIsNotTakenForTheCmb([Values(8, 18, 32)] int nside, [Values("345", "124", "0123")] string channels)
    {
        var toy = new ToySky(nside);

        SeparationModel model = HarmonicIlcSolver.Fit(new(channels.Select(digit => toy.Channels[digit - '0'])));

        Assert.That((model.Calibration.IsSignificant, model.Warnings.Count), Is.EqualTo((false, 0)));
    }

    [Test]
    public void ChannelsThatTheirComponentsExplainExactlyAreLeftAlone() =>
        Assert.That(HarmonicIlcSolver.Fit(new(new ToySky(64, indexSwing: 0).Channels[2..])).Calibration.IsSignificant, Is.False);

    [Test]
    public void BTakesTheResponsesOfE()
    {
        StokesMap cmb = new PolarizedHarmonics(Cmb.Analyze(Lmax).Coefficients, Seeded.WhiteModes(Lmax, 1).B.Filter(new double[Lmax + 1])).Synthesize(Nside);
        var sky = new PolarizedSky(Foregrounds.Select((map, i) => new StokesMap(map, map.Scale(0.5)).Add(cmb)
            .Select(part => part.Scale(s_gains[i]))
            .Add(Seeded.NoiseStokes(Nside, 3 * i).WithoutI.Select(part => part.Scale(5)))));

        PolarizedModel model = PolarizedSolver.Fit(sky, new HarmonicIlcOptions());

        AssertGains((SeparationModel)model.E, s_gains);
        Assert.That(GainsOf((SeparationModel)model.B), Is.EqualTo(GainsOf((SeparationModel)model.E)));
        Assert.That(model.Choices, Has.One.StartsWith("for B, gains from the E modes"));
    }

    [Test]
    public void ASavedModelKeepsItsResponsesAndWarningsAndAnyThreadsGiveTheSameBits()
    {
        using var folder = new TemporaryFolder();
        var sky = new MultiFrequencySky(Channels((map, i) => Filter(map, l => Math.Exp(-0.2 * i * l * l / (Lmax * Lmax))).Add(Dipole(50 * (i % 3), default))));
        SeparationModel Fit(int threads)
        {
            using IDisposable scope = Compute.UseThreads(threads);
            return HarmonicIlcSolver.Fit(sky);
        }

        SeparationModel model = Fit(threads: 1);
        Fit(threads: 5).WriteFits(folder["model.fits"]);
        SeparationModel read = SeparationModel.ReadFits(folder["model.fits"]);

        (double, double)[] Curves(SeparationModel one) => [.. one.Calibration.Responses.Select(response => (response.At(90), response.ErrorAt(90)))];
        Assert.That(Curves(read), Is.EqualTo(Curves(model)));
        Assert.That(read.Warnings, Is.EqualTo(model.Warnings).And.Count.EqualTo(2));
        Assert.That(Difference.Largest(read.Apply(sky).Values, model.Apply(sky).Values), Is.Zero);
        Assert.That(Peers.FitsVerify(folder["model.fits"]), Does.Contain("0 warning(s) and 0 error(s)"));
    }

    private static void AssertGains(SeparationModel model, double[] gains)
    {
        Assert.That(model.Calibration.Responses.Zip(gains, (response, gain) => (response.Gain - gain) / response.GainError), Is.All.InRange(-4, 4));
        Assert.That(model.Calibration.Responses.Select(response => response.GainError), Is.All.LessThan(0.01));
    }

    private static double[] GainsOf(SeparationModel model) => [.. model.Calibration.Responses.Select(response => response.Gain)];
}
