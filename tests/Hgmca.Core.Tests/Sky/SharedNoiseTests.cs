namespace Hgmca.Core.Tests;

public class SharedNoiseTests
{
    private static readonly LawSky s_toy = new();

    // Each digit is a quarter of the data, with its own noise.
    [TestCase("0123", "01", "a0: it seems to hold the data of b0")]
    [TestCase("2", "0123", "b0: it seems to hold the data of a0")]
    [TestCase("01", "12", "% of its noise power")]
    [TestCase("01", "23", "")]
    [TestCase("012", "3", "")]
    public void SplitsThatShareDataAreNamed(string first, string second, string cause)
    {
        MultiFrequencySky[] splits = [Split(first, "a"), Split(second, "b")];

        foreach (MultiFrequencySky sky in new[] { MultiFrequencySky.FromSplits(splits), s_toy.Sky.WithSplits(splits) })
        {
            IEnumerable<string> messages = sky.Notes.Where(note => note.Code == "shared-noise").Select(note => note.Message);
            Assert.That(messages, cause == "" ? Is.Empty : Has.One.Match(cause.Replace("0", @"\d")));
        }
    }

    [Test]
    public void TheSharedFractionIsMeasured() =>
        Assert.That(MultiFrequencySky.FromSplits(Split("012", "a"), Split("123", "b")).Notes.Single().Figures["fraction"], Is.EqualTo(2.0 / 3).Within(0.05));

    [Test]
    public void OneChannelOfOneSplitAmongSeveralIsFound()
    {
        MultiFrequencySky mistaken = new(Split("2", "c").Maps.Select((map, i) => i == 4 ? Mean("0123", i).WithOrigin("full") : map));

        Note note = MultiFrequencySky.FromSplits([Split("0", "a"), Split("1", "b"), mistaken]).Notes.Single();

        Assert.That(note, Has.Property("Channel").EqualTo(4).And.Message.StartWith("full: it seems to hold the data of a4"));
    }

    [Test]
    public void TheSpectraOfSuchSplitsCarryTheWarning()
    {
        (MultiFrequencySky full, MultiFrequencySky half) = (Split("0123", "a"), Split("01", "b"));
        SeparationModel model = new IlcOptions { Calibration = CalibrationMode.Off }.Fit(full);
        var estimator = new MasterEstimator(HealpixMap.FromFunction(s_toy.Cmb.Grid, _ => 1));

        Assert.That(CleanedSpectra.Of(model, MultiFrequencySky.FromSplits(full, half), estimator).Warnings.Single(), Does.Contain("share noise"));
        Assert.That(SplitSpectra.Of(model, full, half, estimator).Notes.Single().Code, Is.EqualTo("shared-noise"));
    }

    [Test]
    public void TwoSingleMapsAreWarnedOfIfOneIsACopyOrAHalfOfTheOther()
    {
        HealpixMap[] halves = [.. Enumerable.Range(0, 2).Select(seed => s_toy.Cmb.Add(LawSky.Noise(seed).Scale(30)))];
        HealpixMap copy = halves[0].WithStorage([.. halves[0].Storage.Select(value => (double)(float)(1e-6 * value))]).Reorder(PixelOrdering.Nested);

        Assert.That(SpectrumChecks.OfCross([halves[0]], [copy]).Single().Message, Does.Contain("the same map"));
        Assert.That(SpectrumChecks.OfCross([halves[0]], [halves[0].Add(halves[1]).Scale(0.5)]).Single().Message, Does.StartWith("the second map: it seems"));
        Assert.That(SpectrumChecks.OfCross([halves[0]], [halves[1]]), Is.Empty);
        Assert.That(SpectrumChecks.OfCross([s_toy.Cmb], [s_toy.Cmb.Add(LawSky.Noise(1))]), Is.Empty);
    }

    private static MultiFrequencySky Split(string quarters, string name) => new(s_toy.Signals.Select((_, i) => Mean(quarters, i).WithOrigin($"{name}{i}")));

    private static HealpixMap Mean(string quarters, int channel) =>
        quarters.Aggregate(s_toy.Signals[channel], (sum, quarter) => sum.Add(LawSky.Noise(20 * quarter + channel).Scale(10.0 / quarters.Length)));
}
