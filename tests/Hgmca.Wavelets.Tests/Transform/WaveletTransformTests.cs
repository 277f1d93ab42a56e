using CsCheck;

namespace Hgmca.Wavelets.Tests;

public class WaveletTransformTests
{
    [Test]
    public void ScalesMatchS2let()
    {
        var transform = new WaveletTransform(new ScaleDiscretizedKernels(3, 1), nside: 128, lmax: 255);
        string[] names = ["scaling", "wavelet_j1", "wavelet_j2", "wavelet_j3", "wavelet_j4", "wavelet_j5"];

        IReadOnlyList<HealpixMap> scales = transform.Analyze(ReferenceData.Map("s2let/input.fits"));

        foreach ((int j, string name) in names.Index())
        {
            Assert.That(Difference.Mean(scales[j].Values, ReferenceData.Map($"s2let/{name}.fits").Values), Is.LessThan(0.01), name);
        }
    }

    [Test]
    public void ASimulatedCmbSurvivesARoundTrip()
    {
        HealpixMap cmb = ReferenceData.Map("paper-sky/cmb_truth.fits");
        var transform = new WaveletTransform(new ScaleDiscretizedKernels(), cmb.Nside);

        Assert.That(Difference.Rms(transform.Synthesize(transform.Analyze(cmb)).Values, cmb.Values), Is.LessThan(0.01));
    }

    [Test]
    public void ThePaperHasSevenScales()
    {
        var transform = new WaveletTransform(new ScaleDiscretizedKernels(), nside: 256, lmax: 621);

        Assert.That(transform.Scales.Select(scale => scale.Nside), Is.EqualTo(new[] { 32, 32, 32, 64, 128, 256, 256 }));
        Assert.That(transform.Scales[3].Window[27], Is.EqualTo(1).Within(1e-14));
        Assert.That((transform.Scales[3].Lmin, transform.Scales[3].Lmax), Is.EqualTo((10, 80)));
    }

    [Test]
    public void AnyDilationAndFirstScaleGiveARoundTrip() =>
        Gen.Select(Gen.OneOf(Gen.Double[1.000001, 1.2], Gen.Double[1.2, 9]), Gen.Int[0, 8], Gen.Int[0, 30]).ForAll(40, sample =>
        {
            (double dilation, int firstScale, int lmax) = sample;
            var transform = new WaveletTransform(new ScaleDiscretizedKernels(dilation, firstScale), nside: 12, lmax);
            HealpixMap map = Seeded.WhiteField(lmax, 1).Synthesize(12).WithUnit("mK");

            HealpixMap back = transform.Synthesize(transform.Analyze(map));

            Assert.That(Difference.Relative(back.Values, map.Values), Is.LessThan(1e-8));
            Assert.That(back.Unit, Is.EqualTo("mK"));
        });

    [Test]
    public void ACallersFamilyIsUsedIfItsSquaresAddUpToOne()
    {
        var transform = new WaveletTransform(new Fixed([1, 0.6], [0, 0.8, 1]), nside: 4, lmax: 2);

        Assert.That(transform.Scales.Select(scale => (scale.Lmin, scale.Lmax)), Is.EqualTo(new[] { (0, 1), (1, 2) }));
        Assert.That(
            () => new WaveletTransform(new Fixed([1, 0.5], [0, 0.5, 1]), nside: 4, lmax: 2),
            Throws.ArgumentException.With.Message.Contains("ℓ = 1"));
    }

    [Test]
    public void MapsThatDoNotFitAreRefused()
    {
        var transform = new WaveletTransform(new ScaleDiscretizedKernels(), nside: 8);

        Assert.Throws<ArgumentException>(() => transform.Analyze(Seeded.NoiseMap(4, 0)));
        Assert.Throws<ArgumentException>(() => transform.Synthesize([Seeded.NoiseMap(8, 0)]));
        Assert.Throws<ArgumentOutOfRangeException>(() => _ = new ScaleDiscretizedKernels(dilation: 1));
    }

    private sealed class Fixed(params double[][] windows) : IKernelFamily
    {
        public IReadOnlyList<double[]> CreateWindows(int lmax) => windows;
    }
}
