using CsCheck;

namespace Hgmca.Wavelets.Tests;

public class NeedletTests
{
    [Test]
    public void AnyNeedletsSplitAFieldAndPutItBack() =>
        Gen.Select(Gen.Int[0, 60].Array[1, 6], Gen.Int[2, 32], Gen.Bool).ForAll(20, sample =>
        {
            (int[] numbers, int lmax, bool isCosine) = sample;
            IKernelFamily family = isCosine
                ? new CosineNeedlets(numbers.Distinct().Order())
                : new GaussianNeedlets(numbers.Distinct().OrderDescending().Select(degrees => Angle.FromDegrees(degrees + 1)));
            var transform = new WaveletTransform(family, 16, lmax);
            HealpixMap map = Seeded.WhiteField(lmax, 1).Synthesize(16);

            Assert.That(Difference.Relative(transform.Synthesize(transform.Analyze(map)).Values, map.Values), Is.LessThan(1e-6));
        });

    [Test]
    public void TheWindowsHaveTheirClosedForms()
    {
        IReadOnlyList<double[]> cosine = new CosineNeedlets([10, 20, 50]).CreateWindows(60);
        IReadOnlyList<double[]> gaussian = new GaussianNeedlets([Angle.FromDegrees(10), Angle.FromDegrees(5)]).CreateWindows(60);

        Assert.That(new[] { cosine[0][3], cosine[1][15], cosine[1][40], cosine[2][60] }, Is.EqualTo(new[] { 1, Math.Sqrt(0.5), 0.5, 1 }).Within(1e-15));
        double narrow = Math.Exp(-20 * 21 * Math.Pow(5 * Math.PI / 180, 2) / (8 * Math.Log(2)));
        Assert.That(gaussian[1][20], Is.EqualTo(Math.Sqrt(narrow - Math.Pow(narrow, 4))).Within(1e-14));
    }

    [Test]
    public void ScalesOutOfOrderAreRefused()
    {
        Assert.Throws<ArgumentException>(() => _ = new CosineNeedlets([0, 5, 5]));
        Assert.Throws<ArgumentException>(() => _ = new GaussianNeedlets([Angle.FromDegrees(1), Angle.FromDegrees(2)]));
        Assert.Throws<ArgumentException>(() => _ = new GaussianNeedlets([]));
    }
}
