using static Hgmca.Cli.Tests.Outcome;

namespace Hgmca.Cli.Tests;

public sealed class RunFileDraftTests : CommandsOnOneSky
{
    [TestCase("--freq 30,100,353 --fwhm 500,450,400 --noise-level 5 --pol --splits", 2)]
    [TestCase("--freq 30,100,353 --fwhm 500 --splits", 0)]
    [TestCase("--freq 30,100,353 --fwhm 500 --noise-level 5 --split-count 3 --uneven-noise", 3)]
    public void TheFileOfASimulationRunsAsWritten(string options, int splits)
    {
        Assert.That(Run(["simulate", "--nside", "16", .. options.Split(' '), "-q", "--out", Folder["sim"]]).Status, Is.Zero);

        Outcome drafted = Run(["info", Folder["sim"], "--out", Folder["run.yaml"]]);
        Outcome separated = Run(["separate", "--config", Folder["run.yaml"], "--method", "ilc"]);

        Assert.That((drafted.Status, drafted.Error, separated.Status), Is.EqualTo((0, "", 0)), separated.Error);
        RunFile file = Read();
        Assert.That(file.Channels.Select(channel => channel["freq"].Text), Is.EqualTo("30 100 353".Split(' ')));
        Assert.That(file.Channels.Select(channel => ChannelOptions.SplitsIn(channel).Length), Is.All.EqualTo(splits));
        Assert.That((file.Channels[0]["fwhm"].Text, file.Options.ContainsKey("pol")), Is.EqualTo(("500", options.Contains("--pol"))));
        Assert.That(File.Exists(Folder["cmb.fits"]), Is.True);
    }

    [Test]
    public void SplitsAndHitsFindTheirChannelsAndNothingIsGuessed()
    {
        foreach (string band in (string[])["f090", "f150"])
        {
            Array.ForEach(["full", "hm1", "hm2", "oddring"], part => Write($"act_{band}_{part}.fits", unit: null));
            Write($"act_{band}_ivar.fits", unit: null);
        }

        Write("galaxy_mask.fits", unit: null);

        Outcome outcome = Run(["info", Folder.Root, "--out", Folder["run.yaml"]]);

        Dictionary<string, Setting> second = Read().Channels[1];
        Assert.That(outcome.Error, Does.Contain("freq, fwhm, unit, unused maps"));
        Assert.That(second.Keys, Is.EquivalentTo("map hits splits".Split(' ')));
        Assert.That(
            ChannelOptions.PathsIn(second).Select(Path.GetFileName), Is.EqualTo("full ivar hm1 hm2".Split(' ').Select(part => $"act_f150_{part}.fits")));
        Assert.That(File.ReadAllText(Folder["run.yaml"]), Does.Contain("# mask: \"galaxy_mask.fits\"").And.Contain("#   \"act_f090_oddring.fits\""));
    }

    [Test, Platform(Exclude = "Win")]
    public void OddNamesStayNames()
    {
        string[] names = [" a: [b], #c 30GHz.fits", "~'\"\\\nmethod: ilc\u2028 44GHz.fits", "*é&!% 0.1e3 70GHz.fits"];
        Array.ForEach([.. names, "mask\npol: true\u2028 #.fits"], name => Write(name, "mK, thermodynamic"));

        Assert.That(Run(["info", Folder.Root, "--out", Folder["run.yaml"]]).Status, Is.Zero);

        RunFile file = Read();
        Assert.That(file.Channels.Select(channel => Path.GetFileName(channel["map"].AsPath())), Is.EqualTo(names));
        Assert.That((file.Channels[0]["unit"].Text, file.Options.Keys.Single()), Is.EqualTo(("mK, thermodynamic", "out")));
        Run(["info", Folder.Root, "--out", Folder["run.yaml"]]).AssertRefused("--overwrite");
    }

    private RunFile Read() => new(Folder["run.yaml"], ["out", "pol", "method"], ChannelOptions.Keys);

    private void Write(string name, string unit) => Seeded.NoiseMap(2, name.Length).WithUnit(unit).WriteFits(Folder[name]);
}
