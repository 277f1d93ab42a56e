namespace Hgmca.Core.Tests;

public class ScalePrecisionTests
{
    private const int Lmax = 256;

    private static readonly double[] s_window = [.. Enumerable.Repeat(1.0, Lmax + 1)];
    private static readonly PatchedScale s_scale = new(new(s_window, 256), level: 2);

    [TestCase(1e-3, 1, true)]
    [TestCase(1e-6, 1, false)]
    [TestCase(1e-3, 1e-20, false)]
    [TestCase(1e-3, 1e20, false)]
    public void TheQuietestMixOfTheChannelsKeepsItsPower(double noise, double unit, bool isSingle)
    {
        HarmonicCoefficients[] channels = [.. Enumerable.Range(1, 3).Select(seed =>
            HarmonicCoefficients.Sum(Lmax, (unit * seed, Seeded.WhiteField(Lmax, 0)), (unit * noise, Seeded.WhiteField(Lmax, seed))))];
        using ScaleSynthesis exact = new(channels, [s_scale], whole: true), inStrips = new(channels, [s_scale]);

        MomentTable found = PatchMoments.OfScale(inStrips.Strips(s_scale, filter: null, mask: null, default));

        MomentTable expected = PatchMoments.OfScale([exact.Run(s_scale, filter: null, mask: null, default)]);
        Assert.That(ScalePrecision.SingleSuffices(channels, s_scale, s_window), Is.EqualTo(isSingle));
        Assert.That(found.Values.SequenceEqual(expected.Values), Is.EqualTo(!isSingle));
        Assert.That(Quietest(found), Is.EqualTo(Quietest(expected)).Within(0.1).Percent);

        static double[] Quietest(MomentTable moments) => [.. Enumerable.Range(0, moments.Count).Select(patch => moments.MomentOf(patch, [1, 1, -1]))];
    }

    [Test]
    public void AFewChannelsAreJudgedWithAllThatTheyWillMeet()
    {
        HarmonicCoefficients[] few = [Seeded.WhiteField(Lmax, 1), Seeded.WhiteField(Lmax, 2)];
        using ScaleSynthesis exact = new(few, [s_scale], whole: true), inStrips = new(few, [s_scale]) { AllChannels = [.. few, few[0]] };

        MomentTable found = PatchMoments.OfScale(inStrips.Strips(s_scale, filter: null, mask: null, default));

        Assert.That(found.Values, Is.EqualTo(PatchMoments.OfScale([exact.Run(s_scale, filter: null, mask: null, default)]).Values));
    }
}
