using System.Text.Json;
using Hgmca.Wavelets;

namespace Hgmca.Core.Tests;

public class BiasLimitedTests
{
    private static readonly HealpixMap s_signal = Seeded.WhiteField(160, 1).Synthesize(64);

    // With next to no noise, all that a fit can do is cancel signal by chance.
    private static readonly MultiFrequencySky s_sky =
        new(Enumerable.Range(2, 5).Select(seed => s_signal.Add(Seeded.WhiteField(160, seed).Synthesize(64).Scale(1e-3))));

    [Test]
    public void TheBiasIsAboutTheTolerance([Values] bool needlets, [Values(0.003, 0.02)] double tolerance)
    {
        BiasLimitedOptions options = needlets ? new NeedletIlcOptions() : new HarmonicIlcOptions { BinWidth = 1 };

        HealpixMap map = (options with { BiasTolerance = tolerance }).Fit(s_sky).Apply(s_sky);

        double bias = 1 - map.Values.ToArray().Zip(s_signal.Values.ToArray(), (a, b) => a * b).Average() / Math.Pow(s_signal.RootMeanSquare(), 2);
        Assert.That(bias, Is.InRange(0.5 * tolerance, 1.3 * tolerance));
    }

    [Test]
    public void NilcRelaxesItsDefaultToleranceOnlyWhereForegroundsOutshineTheSignal([Values(1e-2, 30)] double amplitude)
    {
        // The foreground's index changes over the sky, and three channels cannot null that with one set of weights.
        HealpixMap signal = Seeded.WhiteField(64, 1).Synthesize(32), foreground = Seeded.WhiteField(64, 2).Synthesize(32);
        var sky = new MultiFrequencySky(((double[])[2, 4, 8]).Select(frequency => HealpixMap.Tabulate(
            signal.Grid, null, signal.Frame,
            pixel => signal[pixel] + amplitude * foreground[pixel] * Math.Pow(frequency, 1 + 0.5 * signal.Grid.DirectionOf(pixel).ToVector().X))));
        var options = new NeedletIlcOptions { Calibration = CalibrationMode.Off };

        SeparationModel free = options.Fit(sky), held = (options with { BiasTolerance = 0.001 }).Fit(sky);

        Assert.That(ErrorOf(free) / ErrorOf(held), amplitude < 1 ? Is.EqualTo(1) : Is.LessThan(0.7));
        Assert.That(free.Choices.Any(choice => choice.Contains("an ILC bias of 0.05, ")), Is.EqualTo(amplitude > 1));
        Assert.That(held.Choices, Has.Some.Contains("modes that a bias of 0.001 needs"));

        double ErrorOf(SeparationModel model) => model.Apply(sky).Subtract(signal).RootMeanSquare();
    }

    [Test]
    public void JsonKeepsWhetherADefaultWasLeftOpen()
    {
        NeedletIlcOptions open = new(), held = new() { BiasTolerance = 0.001, MaskedWeight = 0.5 };

        Assert.That((Back(open) with { Preserved = EmissionSpectrum.ThermalSz }) is { AdaptsTolerance: true, MaskedWeight: 0 });
        Assert.That((Back(held) with { Preserved = EmissionSpectrum.ThermalSz }) is { AdaptsTolerance: false, MaskedWeight: 0.5 });

        static NeedletIlcOptions Back(NeedletIlcOptions options) => JsonSerializer.Deserialize<NeedletIlcOptions>(JsonSerializer.Serialize(options));
    }

    [Test]
    public void ATightToleranceJoinsAllScalesAndSaysSo()
    {
        ScaleIlcModel model = NeedletIlcSolver.Fit(s_sky, new() { BiasTolerance = 1e-6, Kernels = new GaussianNeedlets() });

        Assert.That(model.EffectiveWeights.Scales, Has.Count.EqualTo(1));
        Assert.That(model.Choices, Has.Some.Contains("bias is 0.00015, above the tolerance"));
    }

    [Test]
    public void HarmonicWeightsAreThoseOfEachMultipolesCovariance()
    {
        HealpixMap[] maps = [.. new ToySky(16).Channels[1..4]];

        ScaleIlcModel model = HarmonicIlcSolver.Fit(new(maps), new() { BinWidth = 1, BiasTolerance = 0.5, Lmax = 32 });

        double[] expected = Peers.Python(
            """
            a = [hp.map2alm(m, 32, iter=30) for m in inputs]
            w = np.linalg.inv(np.array([[hp.alm2cl(x, y) for x in a] for y in a]).T[3:]).sum(1)
            give(w / w.sum(1, keepdims=True))
            """,
            [.. maps.Select(map => map.Values.ToArray())]).Next<double>();
        Assert.That(Enumerable.Range(3, 30).SelectMany(model.EffectiveWeights.MeanAtMultipole), Is.EqualTo(expected).Within(1e-5));
    }
}
