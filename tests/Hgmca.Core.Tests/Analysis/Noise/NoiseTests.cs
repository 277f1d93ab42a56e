namespace Hgmca.Core.Tests;

public class NoiseTests
{
    private static readonly ToySky s_toy = new(32);
    private static readonly MultiFrequencySky s_sky = new(s_toy.Channels);
    private static readonly double[] s_levels = [900, 500, 300, 300, 700, 0];

    [Test]
    public void WhiteNoiseComesOutAsTheWeightsSay()
    {
        ScaleIlcModel model = HarmonicIlcSolver.Fit(s_sky, new() { BiasTolerance = 0.01, Lmax = 60 });

        var noise = PropagatedNoise.Of(model, ChannelNoise.White(s_sky, s_levels).Draw(40, seed: 3));

        double Expected(int l) => model.EffectiveWeights.MeanAtMultipole(l).Zip(s_levels, (w, level) => Math.Pow(w * level * Math.PI / 10_800, 2)).Sum();
        Assert.That(Enumerable.Range(20, 41).Average(l => noise.Spectrum[l] / Expected(l)), Is.EqualTo(1).Within(0.015));
        Assert.That(
            noise.Rms.RootMeanSquare(), Is.EqualTo(Math.Sqrt(Enumerable.Range(0, 61).Sum(l => (2 * l + 1) * Expected(l)) / 4 / Math.PI)).Within(2).Percent);
        Assert.That((noise.Count, noise.Rms.Unit), Is.EqualTo((40, "uK_CMB")));
    }

    [Test]
    public void FineNoiseIsDrawnAsCoefficientsWithItsBeamsAndItsKnee()
    {
        Channel[] channels = [.. ((double[])[60, 40, 30]).Select(width => new Channel { Beam = Beam.Gaussian(Angle.FromArcminutes(width)) })];
        HealpixMap common = Seeded.NoiseMap(256, 9);
        var sky = new MultiFrequencySky(channels.Select((_, i) => Seeded.NoiseMap(256, i).Add(common)), new() { Channels = channels });
        ScaleIlcModel model = HarmonicIlcSolver.Fit(sky, new() { Lmax = 150, Calibration = CalibrationMode.Off });
        ChannelNoise given = ChannelNoise.White(sky, s_levels[..3]).WithKnee([100, 0, 30]);
        using var tally = new TransformTally();

        var noise = PropagatedNoise.Simulate(model, given, count: 12, seed: 3);

        double Expected(int l) => model.EffectiveWeights.MeanAtMultipole(l).Select((w, i) =>
            Math.Pow(w * s_levels[i] * Math.PI / 10_800 * channels[0].Beam![l] / channels[i].Beam![l], 2) * (1 + ((double[])[100, 0, 30])[i] / l)).Sum();
        Assert.That(Enumerable.Range(20, 131).Average(l => noise.Spectrum[l] / Expected(l)), Is.EqualTo(1).Within(0.012));
        Assert.That(tally.Counts[("polar correction", 256, 150)], Is.EqualTo(3), "only the first draw is analysed");
        using IDisposable alone = Compute.UseThreads(1);
        Assert.That(PropagatedNoise.Simulate(model, given, count: 12, seed: 3).Spectrum[77], Is.EqualTo(noise.Spectrum[77]));
    }

    [Test]
    public void UnevenNoiseKeepsItsPatternAndItsUnit()
    {
        IlcModel model = IlcSolver.Fit(s_sky);
        HealpixMap pattern = HealpixMap.FromFunction(new(32), point => 1 + point.Theta);

        var noise = PropagatedNoise.Of(model, ChannelNoise.FromRmsMaps(Enumerable.Repeat(pattern.WithUnit("mK"), 6)).Draw(50));

        HealpixMap expected = pattern.Scale(1000 * Math.Sqrt(model.Weights.Sum(w => w * w)));
        Assert.That(Difference.Rms(noise.Rms.Values, expected.Values) / expected.RootMeanSquare(), Is.EqualTo(0.1).Within(0.005));
    }

    [Test]
    public void NoiseThatIsNotDescribedIsRefused()
    {
        Assert.Throws<InvalidInputException>(() => ChannelNoise.White(s_sky));
        Assert.Throws<InvalidInputException>(() => ChannelNoise.FromRmsMaps(s_toy.Channels));
        Assert.Throws<ArgumentException>(() => PropagatedNoise.Of(IlcSolver.Fit(s_sky), []));
    }

    [Test]
    public void SplitsGiveTheSkysSpectrumAndTheNoisesApart()
    {
        var estimator = new MasterEstimator(HealpixMap.FromFunction(new(32), point => Math.Abs(Math.Cos(point.Theta))), new() { BinEdges = [20, 61] });
        MultiFrequencySky[] noise = [.. ChannelNoise.White(s_sky, s_levels.Select(level => 20 * level)).Draw(2)];
        HealpixMap[][] splits = [.. noise.Select(own => own.Maps.Zip(s_toy.Channels, (a, b) => a.WithUnit(null).Add(b)).ToArray())];
        HgmcaModel model = HgmcaSolver.Fit(new(splits[0].Zip(splits[1], (a, b) => a.Add(b).Scale(0.5))));

        var spectra = SplitSpectra.Of(model, new(splits[0]), new(splits[1]), estimator);

        double signal = estimator.Estimate(model.Apply(s_sky)).Dl[0], inOneSplit = estimator.Estimate(model.Apply(noise[0])).Dl[0];
        Assert.That(inOneSplit, Is.GreaterThan(0.2 * signal));
        Assert.That(spectra.Cross.Dl[0], Is.EqualTo(signal).Within(6).Percent);
        Assert.That(spectra.Noise.Dl[0], Is.EqualTo(inOneSplit / 2).Within(12).Percent);
    }
}
