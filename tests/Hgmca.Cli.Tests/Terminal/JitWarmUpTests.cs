namespace Hgmca.Cli.Tests;

public class JitWarmUpTests
{
    [TestCase("separate a.fits b.fits", true)]
    [TestCase("separate a.fits --threads 16", true)]
    [TestCase("separate --config run.yaml", false)]
    [TestCase("separate a.fits --threads 1", false)]
    [TestCase("separate --threads=1 a.fits", false)]
    public void TheWarmUpWaitsWhereTheThreadsMayBeLimited(string line, bool starts) =>
        Assert.That(JitWarmUp.SurelyAllowsThreads(line.Split(' ')), Is.EqualTo(starts));

    [Test]
    public void TheMadeUpSkyGoesThroughTheWholePipeline() => Assert.That(JitWarmUp.Run().StandardDeviation(), Is.GreaterThan(0));
}
