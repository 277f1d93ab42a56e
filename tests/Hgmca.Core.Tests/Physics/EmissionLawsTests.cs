namespace Hgmca.Core.Tests;

public class EmissionLawsTests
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
            * EmissionLaws.SpinningDust(row.Gigahertz * peak / 30, peak, peak));

        Assert.That(ratios, Is.All.EqualTo(1).Within(0.01));
    }
}
