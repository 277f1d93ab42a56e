using System.IO.Compression;

namespace Hgmca.Core.Tests;

/// <summary>Files that each version of the formats wrote. They must open for good, so they are never made again.</summary>
public class StoredVersionsTests
{
    private static readonly string s_folder = Path.Combine(AppContext.BaseDirectory, "Storage", "Version1");

    private static string[] MapFiles => [.. Enumerable.Range(1, 4).Select(channel => Path.Combine(s_folder, $"channel{channel}.fits.gz"))];

    // A digit in a name is the version that wrote the file, if not 1. The scalar models, but for "calibrated4", are of the same maps.
    [Test]
    public void AModelGivesTheMapThatItGaveThen(
        [Values("hgmca", "gmca", "fast-gmca", "lgmca", "wavilc", "ilc", "hgmca2", "harmonic-ilc2", "nilc2", "hierarchical-ilc2")] string method)
    {
        SeparationModel model = ModelOf(method);

        Assert.That((model.Method, model.Bands.Count), Is.EqualTo((method.TrimEnd('2'), 2)));
        Assert.That(Difference.Relative(model.Apply(model.ReadSky(MapFiles)).Values, MapOf(method).Values), Is.LessThan(1e-6));
    }

    [Test]
    public void ACalibratedModelKeepsItsResponsesAndItsMarkerAndGivesTheMapThatItGaveThen()
    {
        SeparationModel model = ModelOf("calibrated4");

        HealpixMap map = model.Apply(model.ReadSky(Enumerable.Range(1, 4).Select(i => Path.Combine(s_folder, "..", "Version4", $"channel{i}.fits.gz"))));

        ChannelResponse first = model.Calibration!.Responses[0];
        Assert.That(new[] { first.Gain, first.GainError, first.At(80) }, Is.EqualTo(new[] { 1.0441, 0.0309, 1.5890 }).Within(1e-4));
        Assert.That(map.Values.ToArray(), Is.EqualTo(MapOf("calibrated4").Values.ToArray()).Within(1e-3));
    }

    [Test]
    public void AModelKeepsItsClassesAndItsCompactSourcesAndGivesTheMapThatItGaveThen()
    {
        SeparationModel model = ModelOf("sparse4");
        HealpixMap[] maps =
            [.. Enumerable.Range(1, 4).Select(i => new HealpixMap([.. Enumerable.Range(0, 12 * 32 * 32).Select(p => Math.Sin(0.001 * i * p * p))]))];

        Assert.That((model.CompactSources.Sources.Count, model.CompactSources.Sources.Count(source => source.IsRemoved)), Is.EqualTo((66, 43)));
        Assert.That(Difference.Relative(model.Apply(new(maps)).Values, MapOf("sparse4").Values), Is.LessThan(1e-5));
    }

    [Test]
    public void APipelinesModelGivesTheMapThatItGaveThen([Values("smica", "sevem", "parametric", "gnilc")] string method) =>
        Assert.That(
            Difference.Relative(ModelOf($"{method}4").Apply(ModelOf($"{method}4").ReadSky(MapFiles)).Values, MapOf($"{method}4").Values), Is.LessThan(1e-6));

    [Test]
    public void ACallersModelKeepsItsStagesAndItsNotesAndGivesTheMapThatItGaveThen()
    {
        SeparationModel model = ModelOf("own5");

        Assert.That((model.Method, model.Stages.Count), Is.EqualTo(("own-ilc", 3)));
        Assert.That(model.Notes, Does.Contain(Note.Warning("own-note", 2, "a caller's note", ("figure", 1.5))));
        Assert.That(Difference.Relative(model.Apply(model.ReadSky(MapFiles)).Values, MapOf("own5").Values), Is.LessThan(1e-6));
    }

    [Test]
    public void AModelFromBeforeNotesGivesItsWordsAsNotes() =>
        Assert.That(ModelOf("hgmca2").Notes.Where(note => note.Severity == NoteSeverity.Choice), Is.Not.Empty.And.All.Property("Code").EqualTo("stored-text"));

    [Test]
    public void AModelThatKeepsItsSkysLowMultipolesGivesTheMapThatItGaveThen() =>
        Assert.That(Difference.Relative(ModelOf("lgmca4").Apply(ModelOf("lgmca4").ReadSky(MapFiles)).Values, MapOf("lgmca4").Values), Is.LessThan(1e-6));

    [Test]
    public void APolarizedModelGivesTheMapsThatItGaveThen()
    {
        string folder = Path.Combine(s_folder, "..", "Version3");
        PolarizedModel model = PolarizedModel.ReadFits(Path.Combine(folder, "polarized-model.fits.gz"));

        StokesMap map = model.Apply(model.ReadSky(Directory.GetFiles(folder, "sky_*").Order(StringComparer.Ordinal)));

        StokesMap then = StokesMap.ReadFits(Path.Combine(folder, "polarized-map.fits.gz"));
        Assert.That(map.Columns.Zip(then.Columns, (a, b) => Difference.Relative(a.Values, b.Values)).ToArray(), Has.Length.EqualTo(3).And.All.LessThan(1e-6));
        Assert.That(model.Choices, Has.Some.StartsWith("for B, "));
    }

    // The model was fitted in the unit '?K', which was then read as K. Both files knew the beam's table as flat below ell = 2.
    [Test]
    public void AModelAndACheckpointOutliveAChangeInHowTheirInputsAreRead()
    {
        using var scratch = new TemporaryFolder();
        string folder = Path.Combine(s_folder, "..", "Version3");
        string[] paths = [.. Directory.GetFiles(folder, "sky_*").Order(StringComparer.Ordinal)];
        var channel = new Channel { Beam = Beam.Read(Path.Combine(folder, "late-beam.txt")) };
        var options = new SkyOptions { Channels = [.. paths.Select(_ => channel)], OutputBeam = Beam.Gaussian(Angle.FromDegrees(10)) };
        SeparationModel model = SeparationModel.ReadFits(Path.Combine(folder, "late-beam-model.fits.gz"));
        HealpixMap then = HealpixMap.ReadFits(Path.Combine(folder, "late-beam-map.fits.gz"));
        MultiFrequencySky sky = MultiFrequencySky.Read(paths, options);
        File.Copy(Path.Combine(folder, "late-beam-checkpoint.fits.gz"), scratch["saved.fits"]);

        var resumed = GmcaSolver.Fit(sky, new GmcaOptions { MaxSweeps = 20, Tolerance = 0, Checkpoint = new(scratch["saved.fits"]) });

        Assert.That(Difference.Relative(model.Apply(model.ReadSky(paths)).Values, then.Values), Is.LessThan(1e-6));
        Assert.That(Difference.Relative(model.Apply(sky).Scale(1e6).Values, then.Values), Is.LessThan(1e-6));
        Assert.That(resumed.Convergence.Sweeps, Is.EqualTo(20));
    }

    [Test]
    public void MutantBytesOfAPolarizedModelAreReadOrRefused() =>
        Fuzzer.Run(Unpacked("polarized3-model"), 150, path => PolarizedModel.ReadFits(path));

    [Test]
    public void AModelKeepsAllElseThatItKnew()
    {
        var model = (HgmcaModel)ModelOf("hgmca");

        Assert.That(model.Snapshots.Append(model).Select(state => state.Convergence.Sweeps), Is.EqualTo(new[] { 20, 40 }));
        Assert.That((model.Convergence.Reason, model.Depth, model.SourceCount), Is.EqualTo((StopReason.RequestedSweeps, 1, 3)));
        Assert.That((model.Penalties.Sparsity, model.RefitStep), Is.EqualTo((10, 0.001)));
        Assert.That(model.SkyOptions.Channels.Select(channel => channel.Beam.Lmax), Is.EqualTo(new int?[] { 5, null, null, null }));
        Assert.That(model.SkyOptions.Channels[3].Bandpass.Gigahertz.ToArray(), Is.EqualTo(new[] { 200, 210, 220 }));
        Assert.That(model.Provenance.Single(card => card.Keyword == "SEED").Value, Is.EqualTo("5"));
    }

    [Test]
    public void AModelKeepsItsChoicesAndItsUnit()
    {
        Assert.That(ModelOf("hgmca2").Choices, Has.Some.StartsWith("in band 2, "));
        Assert.That(ModelOf("nilc2").Apply(ModelOf("nilc2").ReadSky(MapFiles)).Unit, Is.EqualTo("y"));
    }

    [Test]
    public void ModelsOfGroundAndSatelliteChannelsGiveTheMapsThatTheyGaveThen()
    {
        SeparationModel filtered = ModelOf("joint6");
        var turned = PolarizedModel.ReadFits(PathOf("angles6-model"));

        HealpixMap temperature = filtered.Apply(new(Enumerable.Range(0, 7).Select(i => Ripple(i, 0))));
        StokesMap stokes = turned.Apply(new PolarizedSky(Enumerable.Range(0, 7).Select(i => new StokesMap(null, Ripple(i, 1), Ripple(i, 2)))));

        Assert.That(filtered.Bands.Select(band => band.Region).Distinct().Count(), Is.EqualTo(2));
        Assert.That(((SeparationModel)turned.B).Calibration!.Angles!.Values[4].Degrees, Is.EqualTo(2).Within(0.3));
        Assert.That(Difference.Relative(temperature.Values, MapOf("joint6").Values), Is.LessThan(1e-5));
        Assert.That(Difference.Relative(stokes.U.Values, MapOf("angles6").Values), Is.LessThan(1e-5));

        static HealpixMap Ripple(int channel, int phase) => GroundToy.Where(
            HealpixMap.Tabulate(new(GroundToy.Nside), null, default, pixel => Math.Sin(1e-4 * (channel + 1) * pixel * pixel + phase)),
            point => channel < 4 || GroundToy.IsNorth(point));
    }

    [Test]
    public void ACheckpointResumesToTheModelThatItLedToThen()
    {
        using var folder = new TemporaryFolder();
        File.Copy(Path.Combine(s_folder, "checkpoint.fits.gz"), folder["checkpoint.fits"]);
        MultiFrequencySky sky = ModelOf("hgmca").ReadSky(MapFiles);
        var stages = new List<string>();

        HgmcaModel model = HgmcaSolver.Fit(sky, Resuming(folder["checkpoint.fits"]), new ProgressStep(step => stages.Add(step.Stage), 0, 1));

        Assert.That(stages, Does.Contain("Band 2 of 2: Sweep 20").And.None.EndsWith("Sweep 0"));
        Assert.That(Difference.Relative(model.Apply(sky).Values, MapOf("hgmca").Values), Is.LessThan(1e-3));
    }

    [TestCase("FORMATV =                    1", "FORMATV =                    7", "Upgrade hgmca")]
    [TestCase("EXTNAME = 'BEAM1", "EXTNAME = 'BEAN1", "no table BEAM1")]
    [TestCase("?\u00F0\0\0\0\0\0\0", "?\u00F0\0\0\0\0\0\u0001", "checksum")]
    public void ALaterOrDamagedModelIsRefused(string original, string changed, string cause)
    {
        using var folder = new TemporaryFolder();
        string text = System.Text.Encoding.Latin1.GetString(Unpacked("hgmca-model"));
        File.WriteAllText(folder["model.fits"], text.Replace(original, changed, StringComparison.Ordinal), System.Text.Encoding.Latin1);

        Assert.That(() => SeparationModel.ReadFits(folder["model.fits"]), Throws.TypeOf<InvalidInputException>().With.Message.Contains(cause));
    }

    [Test]
    public void MutantBytesOfAModelAreReadOrRefused([Values("hgmca", "wavilc", "ilc", "calibrated4", "own5", "joint6")] string method) =>
        Fuzzer.Run(Unpacked($"{method}-model"), 300, path => SeparationModel.ReadFits(path));

    [Test]
    public void MutantValuesUnderSoundChecksumsAreUsedOrRefused(
        [Values("lgmca-model", "wavilc-model", "ilc-model", "hgmca2-model", "lgmca4-model", "own5-model", "checkpoint")] string name)
    {
        using var folder = new TemporaryFolder();
        string kind = name.Split('-')[^1];
        double[] values = [0, 1, 2, 3, 4, 7, -1, 0.5, 1e-300, 64, 8192, 1e9, 1e300];
        MultiFrequencySky sky = ModelOf("hgmca").ReadSky(MapFiles);
        Fuzzer.Check(120, random =>
        {
            StoredFile file = StoredFile.Read(PathOf(name), kind, 5, whole => whole, default);
            (string, double[] Values)[] columns = [.. file.Tables.SelectMany(table => table.Columns)];
            double[] column = columns[random.Next(columns.Length)].Values;
            column[random.Next(column.Length)] = values[random.Next(values.Length)];
            file.Write(folder["mutant.fits"], kind, 1, overwrite: true, default);

            SeparationModel model = kind == "model" ? SeparationModel.ReadFits(folder["mutant.fits"]) : Resuming(folder["mutant.fits"]).Fit(sky);
            Assert.That(model.Apply(new(sky.Maps)).RootMeanSquare(), Is.LessThan(double.PositiveInfinity));
        });
    }

    private static HgmcaOptions Resuming(string path) => new()
    {
        Depth = 1,
        Sources = 3,
        Seed = 5,
        MaxSweeps = 40,
        Tolerance = 0,
        SparsityPenalty = 10,
        RefitStep = 0.001,
        SnapshotInterval = 20,
        Checkpoint = new(path),
    };

    private static string PathOf(string name) =>
        Path.Combine(s_folder, "..", $"Version{name.FirstOrDefault(char.IsDigit, '1')}", $"{string.Concat(name.Where(c => !char.IsDigit(c)))}.fits.gz");

    private static SeparationModel ModelOf(string method) => SeparationModel.ReadFits(PathOf($"{method}-model"));

    private static HealpixMap MapOf(string method) => HealpixMap.ReadFits(PathOf($"{method}-map"));

    private static byte[] Unpacked(string name)
    {
        using var gzip = new GZipStream(File.OpenRead(PathOf(name)), CompressionMode.Decompress);
        using var bytes = new MemoryStream();
        gzip.CopyTo(bytes);
        return bytes.ToArray();
    }
}
