using Hgmca.Core;
using static Hgmca.Cli.Tests.Outcome;

namespace Hgmca.Cli.Tests;

public sealed class ForegroundCommandTests
{
    private TemporaryFolder _sky, _folder;

    [OneTimeSetUp]
    public void Simulate()
    {
        _sky = new();
        string[] words = "simulate --nside 64 --instrument litebird --pol --fwhm 140 --noise --radio-sources 1000 --no-components -q".Split(' ');
        Assert.That(Run([.. words, "--out", _sky.Root]).Status, Is.Zero);
    }

    [OneTimeTearDown]
    public void RemoveSky() => _sky.Dispose();

    [SetUp]
    public void MakeFolder() => _folder = new();

    [TearDown]
    public void RemoveFolder() => _folder.Dispose();

    [Test]
    public void ComponentsSourcesAndTheReportAreWrittenAsOtherSoftwareReadsThem()
    {
        Outcome outcome = Separate(
            "--pol", "--components", _folder["parts"], "--component-freq", "140", "--source-list", _folder["list.fits"],
            "--source-mask", _folder["mask.fits"], "--report", _folder["page.html"], "--model", _folder["model.fits"]);

        Assert.That(outcome.Status, Is.Zero, outcome.Error);
        string[] names = [.. Directory.GetFiles(_folder["parts"]).Select(Path.GetFileName)];
        Assert.That(names, Is.SupersetOf(new[] { "dust.fits", "synchrotron.fits", "free-free.fits", "beta_dust.fits", "beta_dust_pol.fits" }));
        Assert.That(names, Is.SubsetOf(ForegroundMaps.FileNames));
        Assert.That(File.ReadAllText(_folder["page.html"]), Does.Contain("at 140 GHz").And.Contain("synchrotron, Q").And.Contain("Compact sources"));
        Array.ForEach(["parts/dust.fits", "parts/beta_dust.fits", "list.fits", "mask.fits", "model.fits"], name => Peers.FitsVerify(_folder[name]));
        double[] read = Peers.Python($"""
            dust = hp.read_map(r'{_folder["parts/dust.fits"]}', field=None)
            seen = hp.read_map(r'{Maps[8]}', field=None) - hp.read_map(r'{_sky["cmb_truth.fits"]}', field=None)
            sources, mask = fits.getdata(r'{_folder["list.fits"]}'), hp.read_map(r'{_folder["mask.fits"]}')
            give([*(dust - seen).std(1) / seen.std(1), mask[hp.ang2pix(64, sources['GLON'][0], sources['GLAT'][0], lonlat=True)]])
            """).Next<double>();
        Assert.That(read, Has.Length.EqualTo(4).And.All.LessThan(0.35));
    }

    [Test]
    public void AWrittenListServesAsACatalogue()
    {
        Separate("--source-list", _folder["first.csv"]);

        Outcome outcome = Separate("--catalog", _folder["first.csv"], "--source-list", _folder["second.csv"], "--overwrite");

        Assert.That(outcome.Output, Does.Match(@"Chose.* to remove \d+ of \d+ compact sources"));
        int count = SourceCatalog.Read(_folder["first.csv"]).Positions.Count;
        Assert.That(SourceCatalog.Read(_folder["second.csv"]).Column("GIVEN").Sum(), Is.GreaterThan(0.95 * count));
    }

    [Test]
    public void WithoutSparsityTheMapIsTheHierarchicalIlcsAndAnEmptyListIsExplained()
    {
        Separate("--method", "hierarchical-ilc");
        HealpixMap baseline = HealpixMap.ReadFits(_folder["cmb.fits"]);

        Outcome outcome = Separate(
            "--no-classes", "--keep-sources", "--source-list", _folder["list.fits"], "--source-mask", _folder["mask.fits"], "--overwrite");

        Assert.That(Difference.Relative(HealpixMap.ReadFits(_folder["cmb.fits"]).Values, baseline.Values), Is.LessThan(1e-6));
        Assert.That(outcome.Error, Does.Contain("hgmca: warning: no compact source is listed"));
        Assert.That(HealpixMap.ReadFits(_folder["mask.fits"]).Mean(), Is.EqualTo(1));
    }

    [Test]
    public void WhatCouldNotBeWrittenIsRefusedBeforeTheFit()
    {
        File.WriteAllText(_folder["dust.fits"], "mine");

        Separate("--components", _folder.Root).AssertRefused("dust.fits");
        Run(["separate", Bare(0), Bare(1), "--out", _folder["cmb.fits"], "--components", _folder["parts"]]).AssertRefused("--freq");
        Separate("--component-freq", "30").AssertRefused("--components");
        Separate("--source-list", _folder["cmb.fits"]).AssertRefused("cmb.fits");
        Separate("--components", _folder.Root, "--model", _folder["synchrotron.fits"], "--overwrite").AssertRefused("synchrotron.fits");
        Separate("--catalog", _folder["absent.csv"]).AssertRefused("absent.csv");

        Assert.That(Directory.GetFiles(_folder.Root), Has.Length.EqualTo(1));
    }

    private string[] Maps => [.. Directory.GetFiles(_sky.Root, "sky_*").Order(StringComparer.Ordinal)];

    private string Bare(int channel)
    {
        Seeded.NoiseMap(8, channel).WriteFits(_sky[$"bare{channel}.fits"]);
        return _sky[$"bare{channel}.fits"];
    }

    private Outcome Separate(params string[] more) => Run(["separate", .. Maps, "--out", _folder["cmb.fits"], "--sweeps", "1", .. more]);
}
