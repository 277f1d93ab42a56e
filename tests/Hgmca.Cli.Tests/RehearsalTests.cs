namespace Hgmca.Cli.Tests;

public class RehearsalTests
{
    [TestCase("separate a.fits b.fits", true)]
    [TestCase("separate a.fits --threads 16", true)]
    [TestCase("separate a.fits --threads 1", false)]
    [TestCase("separate --threads=1 a.fits", false)]
    [TestCase("info separate", false)]
    public void OnlyAFitWithAThreadToSpareIsRehearsed(string line, bool suits) => Assert.That(Rehearsal.Suits(line.Split(' ')), Is.EqualTo(suits));

    [Test]
    public void TheMadeUpSkyGoesThroughTheWholePipeline() => Assert.That(Rehearsal.Run().StandardDeviation(), Is.GreaterThan(0));
}
