namespace Hgmca.Plotting.Tests;

public class ReportsTests
{
    private static readonly MultiFrequencySky s_sky = new(new ToySky(16).Channels);

    [Test]
    public void AModelOfGivenWeightsGetsItsWeightsDrawnAndItsNotesStayText()
    {
        var model = SeparationModel.FromWeights("mean", s_sky, s_sky.Maps.Select(_ => 1.0 / s_sky.ChannelCount));

        string page = model.Separate(s_sky).MakeReport(new() { Notes = [Note.Warning("own", null, "<b>mine</b>")] }).ToHtml();

        Assert.That(page, Does.Contain("Separation by mean").And.Contain("Weights, SEDs").And.Contain("&lt;b&gt;mine").And.Not.Contain("<b>mine"));
    }

    [Test]
    public void AModelThatShowsNoWeightsGetsAReportAndAClearRefusalOfWhatNeedsThem()
    {
        SeparatedSky result = new FirstChannel().Separate(s_sky);

        Assert.That(result.MakeReport().ToHtml(), Does.Contain("Separation by first").And.Not.Contain("Weights, SEDs"));
        Assert.That(() => result.EstimateErrors(), Throws.TypeOf<InvalidInputException>().With.Message.Contains("IWeightEstimator"));
    }

    private sealed class FirstChannel : ISeparationModel
    {
        public string Method => "first";

        public HealpixMap Apply(MultiFrequencySky sky, CancellationToken cancellation) => sky.Maps[0];
    }
}
