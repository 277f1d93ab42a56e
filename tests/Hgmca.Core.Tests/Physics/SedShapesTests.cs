namespace Hgmca.Core.Tests;

public class SedShapesTests
{
    [Test]
    public void SpinningDustFollowsTheEmissivityTable([Values(20, 30)] double peak)
    {
        (double Gigahertz, double Emissivity)[] rows = [.. File.ReadLines(ReferenceData.PathOf("pysm/emissivity.txt"))
            .Select(line => Array.ConvertAll(line.Split(' '), text => double.Parse(text, System.Globalization.CultureInfo.InvariantCulture)))
            .Where(row => row[0] is > 3 and < 150)
            .Select(row => (row[0], row[1]))];
        double highest = rows.Max(row => row.Emissivity);

        IEnumerable<double> ratios = rows.Select(row => Math.Pow(row.Gigahertz / 30, 2) * highest / row.Emissivity
            * SedShapes.SpinningDust(row.Gigahertz * peak / 30, peak, peak));

        Assert.That(ratios, Is.All.EqualTo(1).Within(0.01));
    }

    // Oster's (1961) Gaunt factor, ln(0.04955 T^1.5 / ν), is exact at low frequencies.
    [Test]
    public void FreeFreeFollowsTheClassicalGauntFactor([Values(0.408, 1.4, 5)] double gigahertz)
    {
        static double Brightness(double at) => Math.Log(0.04955 * Math.Pow(7000, 1.5) / at) / (at * at);
        static double Seen(double at) =>
            SkyComponent.FreeFree.ResponseAt(Frequency.FromGigahertz(at), null, []) * BlackBody.RayleighJeansPerThermodynamic(at);

        Assert.That(Seen(gigahertz) / Seen(10), Is.EqualTo(Brightness(gigahertz) / Brightness(10)).Within(1).Percent);
    }

    // Leroy et al. (2022) find 0.65 and 0.31 of the first line, in K·km/s.
    [TestCase(230.538, 0.65)]
    [TestCase(345.796, 0.31)]
    public void CarbonMonoxideHasThePublishedRatiosToItsFirstLine(double line, double ratio)
    {
        double[] means = [.. SkyComponent.CarbonMonoxide.Parameters.Select(parameter => parameter.Mean)];

        // Through bands of one fractional width, the Rayleigh-Jeans temperature is in proportion to K·km/s.
        double Brightness(double at) =>
            SkyComponent.CarbonMonoxide.ResponseAt(Frequency.FromGigahertz(at), new([0.99 * at, 1.01 * at], [1, 1]), means)
            * BlackBody.RayleighJeansPerThermodynamic(at);

        Assert.That(Brightness(line) / Brightness(115.271), Is.EqualTo(ratio).Within(10).Percent);
    }
}
