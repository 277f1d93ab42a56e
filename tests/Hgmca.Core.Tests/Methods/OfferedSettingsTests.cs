namespace Hgmca.Core.Tests;

public class OfferedSettingsTests
{
    private static readonly MultiFrequencySky s_sky = new(new LawSky().Channels[2..8], new() { Channels = [.. LawSky.Options.Channels.Skip(2).Take(6)] });

    // A value that is not the default. The other settings name files, or need compact sources or classes, and have their own tests.
    private static readonly Dictionary<string, string> s_values =
        ("preset=paper kernels=cosine:0:9:30 sources=3 seed=5 sweeps=3 no-refit=true random-start=true no-cmb-prior=true signed-source=true "
        + "threshold=soft depth=1 preserve=sz deproject=sz bias-tolerance=0.002 bin-width=31 window=60 rank=1 free-gains=true clean=1")
        .Split(' ').Select(pair => pair.Split('=')).ToDictionary(pair => pair[0], pair => pair[1]);

    [TestCaseSource(typeof(Methods), nameof(Methods.Blind))]
    public void EachSettingChangesTheResultOrGetsAWarning(string method)
    {
        string[] names = [.. SeparationMethods.SettingsOf(method).Select(setting => setting.Name).Where(s_values.ContainsKey)];
        Dictionary<string, string> usual = names.Contains("sweeps") ? new() { ["sweeps"] = "6" } : [];
        if (names.Contains("bias-tolerance"))
        {
            usual["bias-tolerance"] = "0.01";
        }

        double[] plain = Outcome(usual);

        // The preset of wavilc only stops the correction of gains, of which this sky needs none.
        Assert.That(
            names.Where(name => Outcome(new(usual) { [name] = s_values[name] }).SequenceEqual(plain)),
            method == "wavilc" ? Is.EqualTo(["preset"]) : Is.Empty);

        double[] Outcome(Dictionary<string, string> values)
        {
            SeparationModel model = (SeparationMethods.Configure(method, values).Options with { Lmax = LawSky.Lmax }).Fit(s_sky);
            IEnumerable<double> seds = model is MixingModel mixing ? mixing.MixingMatrix(0, 0).Cast<double>() : [];
            return [.. model.Apply(s_sky).Values, .. seds, model.Notes.Count(note => note.Code == "unused-input")];
        }
    }

    [Test]
    public void NoCmbPriorFreesTheSedInEveryGmca([ValueSource(typeof(Methods), nameof(Methods.Sparse))] string method)
    {
        Assert.That(CmbColumn("false"), Is.All.EqualTo(Math.Sqrt(1.0 / 6)).Within(0.01));
        Assert.That(CmbColumn("true"), Is.Not.EqualTo(CmbColumn("false")).Within(1e-6));

        double[] CmbColumn(string isFree)
        {
            Dictionary<string, string> values = new() { ["sweeps"] = "6", ["no-refit"] = "true", ["no-cmb-prior"] = isFree };
            var model = (MixingModel)SeparationMethods.Configure(method, values).Options.Fit(s_sky);
            return [.. CreateMatrix.DenseOfArray(model.MixingMatrix(0, 0)).Column(0)];
        }
    }

    [Test]
    public void AMethodOfOnesOwnKeepsTheCommonAngle() =>
        Assert.That(new NeedletIlcOptions { KeepCommonAngle = true }.ToPipeline().With(new Unfitted()).Options.KeepCommonAngle);

    private sealed class Unfitted : IWeightEstimator
    {
        public string Method => "unfitted";

        public IEnumerable<ScaleWeights> Estimate(BandData band) => [];
    }
}
