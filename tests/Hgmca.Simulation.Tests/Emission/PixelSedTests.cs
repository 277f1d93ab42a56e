namespace Hgmca.Simulation.Tests;

/// <summary>The laws on vectors of pixels against those on one number.</summary>
public class PixelSedTests
{
    private const int Count = 301;

    [Test]
    public void DustFollowsItsLaw([Values(0.4, 100, 3000)] double gigahertz)
    {
        (double[] index, double[] temperature) = (Ramp(0, 4), Ramp(200, 3));

        AssertFollows(
            PixelSeds.ModifiedBlackBody(353, index, temperature), gigahertz, i => SedShapes.ModifiedBlackBody(gigahertz, 353, index[i], temperature[i]));
    }

    [Test]
    public void SpinningDustFollowsItsLawPastBothEndsOfTheTable(
        [Values(0.4, 23, 30, 857)] double gigahertz, [Values(30, 44)] double reference, [Values] bool twoPopulations)
    {
        (double[] peak, double[] odds) = (Ramp(5, 100), Ramp(2, -2));

        AssertFollows(
            PixelSeds.SpinningDust(reference, [.. peak], twoPopulations ? [.. odds] : null), gigahertz, i => Spectrum(gigahertz, i) / Spectrum(reference, i));

        double Spectrum(double at, int i) =>
            double.Lerp(
                SedShapes.SpinningDust(at, 30, peak[i]), SedShapes.SpinningDust(at, 30, 33.35), twoPopulations ? 1 / (1 + Math.Exp(-odds[i])) : 0);
    }

    private static double[] Ramp(double from, double to) => [.. Enumerable.Range(0, Count).Select(i => double.Lerp(from, to, i / (Count - 1.0)))];

    private static void AssertFollows(PixelSed law, double gigahertz, Func<int, double> expected)
    {
        double[] ratios = new double[Count - 3];
        law(gigahertz, firstPixel: 3, ratios);
        Assert.That(ratios, Is.EqualTo(Enumerable.Range(3, Count - 3).Select(expected).ToArray()).Within(1e-8).Percent);
    }
}
