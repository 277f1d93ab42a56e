using MathNet.Numerics.Statistics;

namespace Hgmca.Core.Tests;

public class ColoredNoiseTests
{
    private const double Deviation = 20;

    private static readonly LawSky s_toy = new();
    private static readonly Beam s_beam = Beam.Gaussian(Angle.FromDegrees(4));
    private static readonly double s_white = Deviation * Deviation * s_toy.Cmb.Grid.PixelArea;
    private static readonly double[] s_levels = [.. LawSky.Gigahertz.Select(_ => Deviation * s_toy.Cmb.Grid.PixelSize.Arcminutes)];

    [Test]
    public void DrawsHaveTheKneeAndTheSmoothing()
    {
        ChannelNoise noise = ChannelNoise.White(s_toy.Sky, s_levels).WithKnee(s_levels.Select(_ => 30.0), slope: 2).Smoothed(s_levels.Select(_ => s_beam));

        Assert.That(Ratios(noise, l => s_white * (1 + 900.0 / (l * l)) * s_beam[l] * s_beam[l]), Is.All.EqualTo(1).Within(0.08));
    }

    [Test]
    public void SmoothedNoiseIsMeasured([Values] bool fromSplits)
    {
        MultiFrequencySky sky = fromSplits ? MultiFrequencySky.FromSplits(Smoothed(0), Smoothed(20)) : Smoothed(0);

        IEnumerable<double> ratios = Ratios(ChannelNoise.Of(sky), l => s_white * s_beam[l] * s_beam[l] / (fromSplits ? 2 : 1));

        // The power falls by a factor of seven over these bins. From the maps alone, only two or three scales trace that.
        Assert.That(ratios, Is.All.EqualTo(1).Within(fromSplits ? 0.25 : 0.5));
    }

    [Test]
    public void NoiseAboveTheMapsOwnPowerGetsAWarningAlsoFromASavedModel()
    {
        using var folder = new TemporaryFolder();
        new HarmonicIlcOptions().Fit(Smoothed(0)).WriteFits(folder["model.fits"]);

        ChannelNoise white = ChannelNoise.WhiteFor(SeparationModel.ReadFits(folder["model.fits"]), s_levels);

        Assert.That(white.Warnings, Has.One.Contains("the whole power of that map"));
        Assert.That(white.Smoothed(s_levels.Select(_ => s_beam)).Warnings, Is.Empty);
    }

    private static MultiFrequencySky Smoothed(int seed) =>
        new(s_toy.Signals.Select((map, i) => map.Add(LawSky.Noise(seed + i).Scale(Deviation)).Smooth(s_beam, 80)));

    private static IEnumerable<double> Ratios(ChannelNoise noise, Func<int, double> expected)
    {
        PowerSpectrum[] spectra = [.. noise.Draw(2).SelectMany(sky => sky.Maps).Select(map => PowerSpectrum.Of(map.Analyze(80).Coefficients))];

        // The median, because a foreground that only the highest channel shows passes for its noise.
        return Enumerable.Range(10, 48).Chunk(16).Select(bin => spectra.Select(own => bin.Average(l => own[l] / expected(l))).Median());
    }
}
