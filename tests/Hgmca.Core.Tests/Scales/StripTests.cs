namespace Hgmca.Core.Tests;

/// <summary>Work on a scale's strips must equal the same on its whole maps.</summary>
public class StripTests
{
    private const int Lmax = 30;

    // More than one pass takes.
    private static readonly HarmonicCoefficients[] s_channels = [.. Enumerable.Range(0, 9).Select(seed => Seeded.WhiteField(Lmax, seed))];

    [TestCase(512, 8)]
    [TestCase(1024, 2)]
    public void MomentsHaveTheSameBits(int nside, int level)
    {
        PatchedScale scale = ScaleAt(nside, level);
        using ScaleSynthesis whole = new(s_channels[..2], [scale], whole: true), inStrips = new(s_channels[..2], [scale]);

        MomentTable found = PatchMoments.OfScale(inStrips.Strips(scale, filter: null, mask: null, default));

        Assert.That(found.Values.SequenceEqual(PatchMoments.OfScale([whole.Run(scale, filter: null, mask: null, default)]).Values));
        Assert.That(
            found.Sum()[0, 1],
            Is.EqualTo(PowerSpectrum.Cross(s_channels[0], s_channels[1]).Values.ToArray().Select((c, l) => (2 * l + 1) * c).Sum()).Within(1e-2));
    }

    [Test]
    public void TheCombinedMapIsTheWeightedSumInEachPixel([Values] VectorWidth width, [Values(1, 2, 4, 8, 16, 64)] int cells, [Values(1, 32)] int nside)
    {
        using IDisposable scope = Compute.UseVectorWidth(width);
        AssertCombines(new BlendedWeights(cells, s_channels.Length, Noise(12 * cells * cells * s_channels.Length)), ScaleAt(nside, 0), stride: 1);
    }

    [Test]
    public void SoItIsAcrossTheStripsOfAFineMap()
    {
        AssertCombines(new BlendedWeights(64, s_channels.Length, Noise(12 * 64 * 64 * s_channels.Length)), ScaleAt(512, 0), stride: 101);
        AssertCombines(new PatchWeights(3, [.. Noise(192 * s_channels.Length).Chunk(s_channels.Length)]), ScaleAt(512, 3), stride: 101);
    }

    [Test]
    public void CellsThatAllHaveTheSameWeightsNeedNoTransform()
    {
        double[] weights = [.. Enumerable.Repeat(Noise(s_channels.Length), 12).SelectMany(cell => cell)], nearly = [.. weights];
        nearly[^1] += 1e-12;

        (HarmonicCoefficients found, int transforms) = Weigh(weights);

        (HarmonicCoefficients expected, int ofMaps) = Weigh(nearly);
        Assert.That((transforms, ofMaps > 0), Is.EqualTo((0, true)));
        Assert.That(Difference.Relative(found.Values, expected.Values), Is.LessThan(1e-6));

        static (HarmonicCoefficients, int) Weigh(double[] cells)
        {
            var band = new ChannelBand([.. Enumerable.Repeat(1.0, Lmax + 1)], [.. Enumerable.Range(0, s_channels.Length)]);
            var sum = new HarmonicCoefficients(new System.Numerics.Complex[HarmonicCoefficients.CountFor(Lmax)], Lmax, null, default);
            using var tally = new TransformTally();
            new BandWeights(new PatchLayout(band, [ScaleAt(32, 0)]), [new BlendedWeights(1, s_channels.Length, cells)])
            {
                Whitening = [.. Enumerable.Range(0, Lmax + 1).Select(l => l < 2 ? 0 : 1 + 0.1 * l)],
            }.AddTo(sum, s_channels, firstL: 0, default);
            return (sum, tally.Counts.Values.Sum());
        }
    }

    private static PatchedScale ScaleAt(int nside, int level) => new(new([.. Enumerable.Repeat(1.0, Lmax + 1)], nside), level);

    private static double[] Noise(int count)
    {
        var random = new Random(count);
        return [.. Enumerable.Range(0, count).Select(_ => random.NextDouble())];
    }

    private static void AssertCombines(WeightField weights, PatchedScale scale, int stride)
    {
        double[] combined = [.. Enumerable.Repeat(double.NaN, scale.PixelCount)];

        foreach (ScaleMaps strip in ScaleSynthesis.InPasses(s_channels, scale, filter: null, default))
        {
            weights.Combine(strip, combined);
        }

        IReadOnlyList<HealpixMap> maps = SphericalHarmonics.SynthesizeAll(s_channels, scale.Nside);
        double worst = Enumerable.Range(0, (scale.PixelCount - 1) / stride + 1).Select(i => i * stride)
            .Max(pixel => Math.Abs(combined[pixel] - weights.At(maps[0].Grid.DirectionOf(pixel)).Zip(maps, (w, map) => w * map[pixel]).Sum()));
        Assert.That(worst, Is.LessThan(1e-10));
    }
}
