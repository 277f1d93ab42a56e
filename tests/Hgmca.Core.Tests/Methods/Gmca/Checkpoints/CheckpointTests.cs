namespace Hgmca.Core.Tests;

public sealed class CheckpointTests
{
    private static readonly ObservedSky s_observed = new(16);
    private static readonly MultiFrequencySky s_sky = new(s_observed.Maps, s_observed.Options);

    private TemporaryFolder _folder;

    private Checkpoint Checkpoint => new(_folder["fit.fits"]) { Interval = TimeSpan.Zero };

    [SetUp]
    public void MakeFolder() => _folder = new();

    [TearDown]
    public void RemoveFolder() => _folder.Dispose();

    [TestCaseSource(nameof(Fits))]
    public void AFitResumesFromPointsAllAlongToTheBitsOfAnUnbrokenOne(SparseOptions options)
    {
        byte[] unbroken = BytesOf(options.Fit(s_sky));
        var states = new List<byte[]>();
        var copier = new ProgressStep(_ => states.AddRange(File.Exists(Checkpoint.Path) ? [File.ReadAllBytes(Checkpoint.Path)] : []), 0, 1);
        (options with { Checkpoint = Checkpoint }).CreateSolver().Fit(s_sky, copier);
        byte[][] distinct = [.. states.DistinctBy(Convert.ToBase64String)];

        Assert.That(distinct, Has.Length.GreaterThan(3));
        foreach (byte[] state in distinct.Where((_, i) => i % 2 == 0 || i == distinct.Length - 1))
        {
            File.WriteAllBytes(Checkpoint.Path, state);
            Assert.That(BytesOf((options with { Checkpoint = Checkpoint }).Fit(s_sky)).AsSpan().SequenceEqual(unbroken));
        }
    }

    [Test]
    public void ACancelledFitKeepsItsSweepsAndTheNextDoesNotRepeatThem()
    {
        var options = new GmcaOptions { MaxSweeps = 100, Tolerance = 0, Lmax = 12, Checkpoint = Checkpoint with { Interval = TimeSpan.FromDays(1) } };
        using var cancellation = new CancellationTokenSource();
        var stages = new List<string>();

        var canceller = new ProgressStep(step => (step.Stage == "Sweep 70" ? cancellation : null)?.Cancel(), 0, 1);
        Assert.Throws<OperationCanceledException>(() => GmcaSolver.Fit(s_sky, options, canceller, cancellation.Token));
        GmcaSolver.Fit(s_sky, options, new ProgressStep(step => stages.Add(step.Stage), 0, 1));

        Assert.That(stages.First(stage => stage.StartsWith("Sweep", StringComparison.Ordinal)), Is.EqualTo("Sweep 60"));
    }

    [Test]
    public void ACheckpointOfOtherInputsIsRefusedAndKept()
    {
        var options = new HgmcaOptions { MaxSweeps = 4, Checkpoint = Checkpoint };
        options.Fit(s_sky);
        byte[] saved = File.ReadAllBytes(Checkpoint.Path);
        void Refused(SeparationOptions other, MultiFrequencySky sky, string cause) =>
            Assert.That(() => other.Fit(sky), Throws.TypeOf<InvalidInputException>().With.Message.Contains(cause));

        Refused(options, new([.. s_observed.Maps[..5], s_observed.Maps[5].Scale(1 + 1e-12)], s_observed.Options), "the maps");
        Refused(options, new(s_observed.Maps, s_observed.Options with { OutputBeam = Beam.Gaussian(Angle.FromDegrees(20)) }), "the beams");
        Refused(options with { Mask = HealpixMap.FromFunction(new(1), _ => 1) }, s_sky, "the mask");
        Refused(options with { Seed = 1 }, s_sky, "SEED: 0, not 1");
        Refused(new GmcaOptions { MaxSweeps = 4, Checkpoint = Checkpoint }, s_sky, "METHOD");
        Assert.That(File.ReadAllBytes(Checkpoint.Path).AsSpan().SequenceEqual(saved));

        s_observed.Truth.WriteFits(Checkpoint.Path, new() { Overwrite = true });
        Refused(options, s_sky, "not an hgmca checkpoint");
    }

    [Test]
    public void EverySettingThatShapesAFitIsCompared([ValueSource(typeof(Methods), nameof(Methods.Sparse))] string method)
    {
        SeparationOptions options = Methods.Options(method);
        foreach (System.Reflection.PropertyInfo setting in options.GetType().GetProperties().Where(property => property.PropertyType.IsValueType))
        {
            SeparationOptions changed = options with { };
            object value = (Nullable.GetUnderlyingType(setting.PropertyType) ?? setting.PropertyType).Name switch
            {
                nameof(Boolean) => !(bool)setting.GetValue(options),
                nameof(Int32) => 7,
                nameof(CalibrationMode) => CalibrationMode.Off,
                _ => (object)0.125,
            };
            setting.SetValue(changed, value);
            Assert.That(string.Concat(changed.Cards()), Is.Not.EqualTo(string.Concat(options.Cards())), setting.Name);
        }
    }

    private static IEnumerable<TestCaseData> Fits() => new (string Name, SparseOptions Options)[]
    {
        ("hgmca", new HgmcaOptions { Sources = 3, MaxSweeps = 70, SnapshotInterval = 30 }),
        ("rare resets", HgmcaOptions.Paper(sweeps: 130) with { ResetInterval = 30 }),
        ("gmca", new GmcaOptions { MaxSweeps = 50, Tolerance = 0, CmbPenalty = 0 }),
        ("fast-gmca", new FastGmcaOptions { Thresholds = new() { Sweeps = 45 } }),
        ("lgmca", new LgmcaOptions { Depth = 1, MaxSweeps = 30, SnapshotInterval = 10 }),
    }.Select(fit => new TestCaseData(fit.Options).SetArgDisplayNames(fit.Name));

    private byte[] BytesOf(SeparationModel model)
    {
        model.WriteFits(_folder["model.fits"], new() { Overwrite = true });
        return File.ReadAllBytes(_folder["model.fits"]);
    }
}
