using System.Reflection;
using System.Text.RegularExpressions;
using Microsoft.DotNet.Interactive.Formatting;

namespace Hgmca.Plotting.Tests;

public class HtmlViewsTests
{
    private static readonly HealpixMap s_wholeSky = HealpixMap.FromFunction(new(32), _ => 1);

    private static readonly StokesMap[] s_stokes = [.. Fitted.Toy.Channels.Select(map => new StokesMap(map, map.Scale(0.1), map.Scale(-0.2)))];

    private static readonly Lazy<SeparatedSky> s_result = new(() => Fitted.Model.Separate(Fitted.Sky));

    private static readonly Lazy<MapErrors> s_errors = new(() => s_result.Value.EstimateErrors());

    private static readonly Lazy<Bandpowers> s_bandpowers = new(() => new MasterEstimator(s_wholeSky).Measure(Fitted.Toy.Cmb));

    private static readonly Dictionary<Type, MethodInfo> s_views =
        typeof(HtmlViews).GetMethods().Where(method => method.Name == "ToHtml").ToDictionary(method => method.GetParameters()[0].ParameterType);

    private static IEnumerable<TestCaseData> Values()
    {
        yield return Case(() => Fitted.Model.PlotKernels().WithTitle(Fitted.Markup), "&lt;script", table: false);
        yield return Case(() => new ResultTable(Fitted.Markup, [Fitted.Markup], [[Fitted.Markup]]), null, table: true);
        yield return Case(() => Fitted.Toy.Cmb.WithUnit("<script>"), "HEALPix map", table: false);
        yield return Case(() => s_stokes[0], "Stokes U", table: false);
        yield return Case(() => s_stokes[0].ToCar(CarGeometry.WholeSky(Angle.FromDegrees(2))).Map, "Stokes U", table: false);
        yield return Case(() => new SourceCatalog([SkyDirection.FromDegrees(10, 20)], CoordinateFrame.Galactic), "Sources", table: true);
        yield return Case(() => Fitted.Toy.Cmb.WithUnit("<script>").Analyze(9).Coefficients, "Power spectrum", table: false);
        yield return Case(() => s_stokes[0].Analyze(9).Coefficients, "Power spectrum", table: false);
        yield return Case(() => Fitted.Toy.Cmb.Analyze(9), "Power spectrum", table: true);
        yield return Case(() => s_stokes[0].WithoutI.Analyze(9), "Power spectrum", table: true);
        yield return Case(() => PowerSpectrum.Of(Fitted.Toy.Cmb.Analyze().Coefficients), "Power spectrum", table: false);
        yield return Case(() => PolarizedSpectra.Of(s_stokes[0].Analyze().Coefficients), "Power spectrum", table: false);
        yield return Case(() => s_bandpowers.Value["TT"], "Power spectrum", table: true);
        yield return Case(() => new PolarizedMasterEstimator(s_wholeSky).Estimate(s_stokes[0]), "Power spectrum", table: true);
        yield return Case(() => new PolarizedMasterEstimator(s_wholeSky).Measure(s_stokes[0].WithoutI), "EB", table: true);
        yield return Case(() => SplitSpectra.Of(Fitted.Model, Noisy(1), Noisy(2), new(s_wholeSky)), "Power spectrum", table: true);
        yield return Case(() => new[] { Noisy(1), Noisy(2) }.MeasureBandpowers(s_wholeSky), null, table: true);
        yield return Case(
            () => new SpectrumEnsemble([new(2, 9)], Enumerable.Range(1, 3).Select(sky => new Dictionary<string, IReadOnlyList<double>> { ["TT"] = [sky] })),
            "Power spectrum", table: true);
        yield return Case(() => Fitted.Model.Separate(MultiFrequencySky.FromSplits(Noisy(1), Noisy(2))).TestNulls(s_wholeSky), null, table: true);
        yield return Case(() => Fitted.Sky, "30 GHz", table: true);
        yield return Case(() => new PolarizedSky(s_stokes), "channel 6", table: true);
        yield return Case<ISeparationModel>(() => Fitted.Model, "SEDs", table: false);
        yield return Case(() => PolarizedSolver.Fit(new PolarizedSky(s_stokes), new IlcOptions()), "Channel weights", table: false);
        yield return Case(() => Fitted.Model.Convergence, "Convergence", table: false);
        yield return Case(() => new Ensemble([new(1, Fitted.Model, null, 1)]), null, table: true);
        yield return Case(() => s_result.Value, "The result", table: true);
        yield return Case(() => s_result.Value.Check(notes: [Note.Warning("mine", null, Fitted.Markup)]), null, table: false);
        yield return Case(() => s_errors.Value, "Total error", table: false);
        yield return Case(() => s_errors.Value.Temperature, "Total error", table: false);
        yield return Case(() => PropagatedNoise.Of(Fitted.Model, [Noisy(1), Noisy(2)]), "Noise", table: false);
        yield return Case(() => s_result.Value.MapForegrounds(), "", table: false);
        yield return Case(() => new SevemOptions().CreateSolver().Fit(Fitted.Sky).Separate(Fitted.Sky).MakeProducts(), "cleaned", table: false);
        yield return Case(() => Fitted.Model.CompactSources, null, table: true);
        yield return Case(FitTensorRatio, "r = ", table: false);
        yield return Case(() => Fitted.Comparison.Trials[0].Score, "Error of", table: true);
        yield return Case(() => new PolarizedScorer(Stokes(1, 1)).Score(Stokes(2, 1)), "Error of", table: true);
        yield return Case(() => Fitted.Comparison.Trials[1], "Error of", table: true);
        yield return Case(() => Fitted.Comparison, "Error of", table: true);
        yield return Case(() => MethodAgreement.Of(Fitted.Comparison.Trials.Select(trial => (trial.Name, trial.Map))), "Spread", table: true);

        static TestCaseData Case<T>(Func<T> make, string? picture, bool table) =>
            new TestCaseData(typeof(T), () => (object)make(), picture, table).SetArgDisplayNames(typeof(T).Name);
    }

    // .NET Interactive ignores a misspelt convention in silence, so its own formatter is the judge.
    [TestCaseSource(nameof(Values))]
    public void ANotebookAndToHtmlShowTheSamePicturesAndTablesAndKeepTextAsText(Type type, Func<object> make, string? picture, bool table)
    {
        object value = make();

        string shown = value.ToDisplayString(Formatter.GetPreferredMimeTypesFor(value.GetType()).First());

        Assert.That(shown, Does.Contain((string)s_views[type].Invoke(null, [value])).And.Not.Contain("<script").And.Not.Contain("<pre>"));
        Assert.That(PageTests.PicturesIn(shown), picture is null ? Is.Empty : Has.Some.StartWith(picture));
        Assert.That(shown.Contains("<table>", StringComparison.Ordinal), Is.EqualTo(table));
    }

    [Test]
    public void EveryTypeThatANotebookShowsHasAToHtmlAndATest()
    {
        IEnumerable<Type> marked = new[] { typeof(HealpixMap), typeof(Verdict), typeof(Picture) }
            .SelectMany(type => type.Assembly.GetExportedTypes())
            .Where(type => type.IsDefined(typeof(Healpix.TypeFormatterSourceAttribute)) && type != typeof(HtmlReport));

        Assert.That(marked.Where(type => !s_views.Keys.Any(type.IsAssignableTo)), Is.Empty);
        Assert.That(Values().Select(test => test.Arguments[0]), Is.EquivalentTo(s_views.Keys));
    }

    [Test]
    [SetCulture("de-DE")]
    public void BandpowersShowEachBinWithItsValueAndError()
    {
        Bandpowers spectra = s_bandpowers.Value;

        double[] cells = [.. Regex.Matches(spectra.ToHtml(), "<td[^>]*>([^<]*)")
            .Select(cell => double.Parse(cell.Groups[1].Value, System.Globalization.CultureInfo.InvariantCulture))];

        double[] expected = [.. spectra.Bins.SelectMany((bin, i) => new[] { bin.Lmin, bin.Lmax, spectra["TT"].Dl[i], spectra.Errors("TT")[i] })];
        Assert.That(cells, Is.EqualTo(expected).Within(0.1).Percent);
    }

    [Test]
    public void WarningsShow()
    {
        Assert.That(s_result.Value.ToHtml(), Does.Contain("still changing after 20 sweeps"));
        Assert.That(new HealpixMap(new double[12]) { Warnings = [Fitted.Markup] }.ToHtml(), Does.Contain("Warning: &lt;script&gt;"));
    }

    [Test]
    public void EmptyValuesShow()
    {
        Assert.That(new SourceCatalog([], CoordinateFrame.Galactic).ToHtml(), Does.Contain("0 sources"));
        Assert.That(new ResultTable("", ["a"], []).ToHtml(), Does.Contain(">a</th>"));
        Assert.That(HarmonicCoefficients.FromFunction(0, (_, _) => 0).ToHtml(), Does.Contain("lmax 0"));
    }

    [Test]
    public void WhatHasNoPictureShowsAsItsText() => Assert.That(NotebookHtml.Of("<b>"), Is.EqualTo("<pre>&lt;b&gt;</pre>"));

    private static HealpixMap Noise(int seed, double rms)
    {
        var random = new Random(seed);
        return new([.. Enumerable.Range(0, 12 * 32 * 32).Select(_ => rms * Math.Sqrt(12) * (random.NextDouble() - 0.5))]);
    }

    private static MultiFrequencySky Noisy(int seed) =>
        new(Fitted.Toy.Channels.Select((map, i) => map.Add(Noise(10 * seed + i, 0.01))), Fitted.Sky.Options);

    private static StokesMap Stokes(int seed, double rms) =>
        new StokesMap(Noise(2 * seed, rms), Noise(2 * seed + 1, rms)).Select(map => map.WithUnit("uK_CMB"));

    private static TensorLikelihood FitTensorRatio()
    {
        var sky = PolarizedSky.FromSplits(Split(10), Split(20));
        return PolarizedSolver.Fit(sky, new IlcOptions()).Separate(sky).FitTensorRatio(s_wholeSky);

        static PolarizedSky Split(int seed) => new(
            Enumerable.Range(0, 6).Select(i => Stokes(0, 0.05).Add(Stokes(seed + i, 0.05))),
            new() { Channels = [.. Fitted.Sky.Options.Channels.Select(channel => channel with { Beam = Beam.Gaussian(Angle.FromDegrees(1)) })] });
    }
}
