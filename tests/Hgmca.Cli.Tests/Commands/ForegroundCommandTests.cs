using Hgmca.Core;
using static Hgmca.Cli.Tests.Outcome;

namespace Hgmca.Cli.Tests;

public sealed class ForegroundCommandTests : CommandsOnOneSky
{
    [OneTimeSetUp]
    public void Simulate()
    {
        string[] words = "simulate --nside 64 --instrument litebird --pol --fwhm 140 --noise --radio-sources 1000 --no-components -q".Split(' ');
        Assert.That(Run([.. words, "--out", Sky.Root]).Status, Is.Zero);
    }

    [Test]
    public void ComponentsSourcesAndTheReportAreWrittenAsOtherSoftwareReadsThem()
    {
        Outcome outcome = Separate(
            "--pol", "--components", Folder["parts"], "--component-freq", "140", "--source-list", Folder["list.fits"],
            "--source-mask", Folder["mask.fits"], "--report", Folder["page.html"], "--model", Folder["model.fits"]);

        Assert.That(outcome.Status, Is.Zero, outcome.Error);
        string[] names = [.. Directory.GetFiles(Folder["parts"]).Select(Path.GetFileName)];
        Assert.That(names, Is.SupersetOf(new[] { "dust.fits", "synchrotron.fits", "free-free.fits", "beta_dust.fits", "beta_dust_pol.fits" }));
        Assert.That(names, Is.SubsetOf(ForegroundMaps.FileNames));
        Assert.That(
            File.ReadAllText(Folder["page.html"]), Does.Contain("at 140 GHz").And.Contain("synchrotron, Stokes Q").And.Contain("clearest compact sources"));
        Array.ForEach(["parts/dust.fits", "parts/beta_dust.fits", "list.fits", "mask.fits", "model.fits"], name => Peers.FitsVerify(Folder[name]));
        double[] read = Peers.Python($"""
            dust = hp.read_map(r'{Folder["parts/dust.fits"]}', field=None)
            seen = hp.read_map(r'{Maps[8]}', field=None) - hp.read_map(r'{Sky["cmb_truth.fits"]}', field=None)
            sources, mask = fits.getdata(r'{Folder["list.fits"]}'), hp.read_map(r'{Folder["mask.fits"]}')
            give([*(dust - seen).std(1) / seen.std(1), mask[hp.ang2pix(64, sources['GLON'][0], sources['GLAT'][0], lonlat=True)]])
            """).Next<double>();
        Assert.That(read, Has.Length.EqualTo(4).And.All.LessThan(0.35));
    }

    [Test]
    public void AWrittenListServesAsACatalogue()
    {
        Separate("--source-list", Folder["first.csv"]);

        Outcome outcome = Separate("--catalog", Folder["first.csv"], "--source-list", Folder["second.csv"], "--overwrite");

        Assert.That(outcome.Output, Does.Match(@"Chose.* to remove \d+ of \d+ compact sources"));
        int count = SourceCatalog.Read(Folder["first.csv"]).Positions.Count;
        Assert.That(SourceCatalog.Read(Folder["second.csv"]).Column("GIVEN").Sum(), Is.GreaterThan(0.95 * count));
    }

    [Test]
    public void WithoutSparsityTheMapIsTheHierarchicalIlcsAndAnEmptyListIsExplained()
    {
        Separate("--method", "hierarchical-ilc");
        HealpixMap baseline = HealpixMap.ReadFits(Folder["cmb.fits"]);

        Outcome outcome = Separate(
            "--no-classes", "--keep-sources", "--source-list", Folder["list.fits"], "--source-mask", Folder["mask.fits"], "--overwrite");

        Assert.That(Difference.Relative(HealpixMap.ReadFits(Folder["cmb.fits"]).Values, baseline.Values), Is.LessThan(1e-6));
        Assert.That(outcome.Error, Does.Contain("hgmca: warning: no compact source is listed"));
        Assert.That(HealpixMap.ReadFits(Folder["mask.fits"]).Mean(), Is.EqualTo(1));
    }

    [Test]
    public void WhatCouldNotBeWrittenIsRefusedBeforeTheFit()
    {
        File.WriteAllText(Folder["dust.fits"], "mine");

        Separate("--components", Folder.Root).AssertRefused("dust.fits");
        Run(["separate", Bare(0), Bare(1), "--out", Folder["cmb.fits"], "--components", Folder["parts"]]).AssertRefused("--freq");
        Separate("--component-freq", "30").AssertRefused("--components");
        Separate("--source-list", Folder["cmb.fits"]).AssertRefused("cmb.fits");
        Separate("--components", Folder.Root, "--model", Folder["synchrotron.fits"], "--overwrite").AssertRefused("synchrotron.fits");
        Separate("--catalog", Folder["absent.csv"]).AssertRefused("absent.csv");

        Assert.That(Directory.GetFiles(Folder.Root), Has.Length.EqualTo(1));
    }

    private string[] Maps => [.. Directory.GetFiles(Sky.Root, "sky_*").Order(StringComparer.Ordinal)];

    private string Bare(int channel)
    {
        Seeded.NoiseMap(8, channel).WriteFits(Sky[$"bare{channel}.fits"]);
        return Sky[$"bare{channel}.fits"];
    }

    private Outcome Separate(params string[] more) => Run(["separate", .. Maps, "--out", Folder["cmb.fits"], "--sweeps", "1", "--verbose", .. more]);
}
