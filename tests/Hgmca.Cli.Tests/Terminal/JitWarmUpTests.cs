namespace Hgmca.Cli.Tests;

public class JitWarmUpTests
{
    [TestCase("separate a.fits b.fits", true)]
    [TestCase("separate --config run.yaml", false)]
    [TestCase("separate a.fits --threads 1", false)]
    [TestCase("separate --threads=1 a.fits", false)]
    [TestCase("info separate", false)]
    public void TheWarmUpWaitsWhereTheThreadsMayBeLimited(string line, bool suits) => Assert.That(JitWarmUp.Suits(line.Split(' ')), Is.EqualTo(suits));

    [Test]
    public void TheMadeUpSkyGoesThroughTheWholePipeline() => Assert.That(JitWarmUp.Run().StandardDeviation(), Is.GreaterThan(0));
}
