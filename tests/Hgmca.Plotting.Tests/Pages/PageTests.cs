using System.Text.RegularExpressions;

namespace Hgmca.Plotting.Tests;

public class PageTests
{
    private static readonly StokesMap[] s_stokes = [.. Fitted.Toy.Channels.Select(map => new StokesMap(map, map.Scale(0.1), map.Scale(-0.2)))];

    [Test]
    public void AReportIsOneFileWithChoicesAndWarningsAndKeepsTextAsText()
    {
        var options = new ReportOptions { Title = Fitted.Markup, Warnings = [Fitted.Markup], Cards = [new("NOTE", Fitted.Markup, "")] };

        string page = HtmlReport.Of(Fitted.Model, Fitted.Sky, Fitted.Model.Apply(Fitted.Sky), options).ToHtml();

        Assert.That(page, Does.Contain("still changing after 20 sweeps").And.Contain(Html.Escape(Fitted.Model.Choices[0])));
        Assert.That(page, Does.Contain("&lt;script&gt;").And.Not.Contain("<script"));
        Assert.That(Regex.Matches(page, @"\b(?:src|href)=""(.{5})").Select(match => match.Groups[1].Value), Is.All.EqualTo("data:"));
        Assert.That(PicturesIn(page), Is.SupersetOf(new[] { "The CMB", "TT", "350 GHz", "SEDs of the sources of hgmca", "Scales of hgmca" }));
    }

    [Test]
    public void AReportLeadsWithTheMapAndItsVerdictAndFoldsTheInternals()
    {
        string page = HtmlReport.Of(Fitted.Model, Fitted.Sky, Fitted.Model.Apply(Fitted.Sky)).ToHtml();

        string[] order = ["alt=\"The CMB\"", "Check the map", "<h2>Channels", "<h2>Spectrum", "<h2>Foregrounds", "<h2>Errors", "<h2>Inside"];
        Assert.That(order.Select(part => page.IndexOf(part, StringComparison.Ordinal)), Is.Ordered.And.All.Positive);
        Assert.That(Regex.Replace(page, "(?s)<details>.*?</details>", ""), Does.Not.Contain("Chose ").And.Not.Contain("SEDs"));
    }

    [Test]
    public void AComparisonHasEachMethodsScoreAndResidual()
    {
        string page = HtmlReport.Of(Fitted.Comparison, Fitted.Sky).ToHtml();

        Assert.That(page, Does.Contain($">{Fitted.Comparison.Trials[1].Score.Rmse.WholeSky:G4}<").And.Not.Contain("<script"));
        Assert.That(PicturesIn(page[..page.IndexOf("rms, whole sky [", StringComparison.Ordinal)]), Has.Length.EqualTo(1));
        Assert.That(PicturesIn(page), Is.SupersetOf(new[] { "gmca", Html.Escape(Fitted.Markup) }));
    }

    [Test]
    public void APolarizedReportHasEveryFieldEvenUnderAMaskThatLeavesNothing()
    {
        var sky = new PolarizedSky(s_stokes);
        PolarizedModel model = PolarizedSolver.Fit(sky, new IlcOptions());

        string page = HtmlReport.Of(model, sky, model.Apply(sky), new() { Mask = new([.. Enumerable.Repeat(0.4, 12)]) }).ToHtml();

        Assert.That(PicturesIn(page), Is.SupersetOf(new[] { "Stokes I", "Stokes Q", "Stokes U" }));
        Assert.That(page, Does.Contain("Model of B").And.Contain("keeps no pixel"));
    }

    internal static string[] PicturesIn(string html) => [.. Regex.Matches(html, "<img alt=\"([^\"]*)\"").Select(match => match.Groups[1].Value)];
}
