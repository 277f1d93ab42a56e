namespace Hgmca.Cli.Tests;

public class YamlFaultTests
{
    private const string Head = "# It's a run.\nmethod: gmca\nsweeps: 12\nchannels:\n  - map: 'a [1].fits'\n    freq: 30\n";
    private const string Tail = "\n  - map: c.fits\n    freq: 90\nseed: 1\n";

    [TestCase("\tfwhm: 3", "a tab")]
    [TestCase("    \tfwhm: 3", "a tab")]
    [TestCase("\t- map: b.fits", "a tab")]
    [TestCase("\u00A0\u00A0\u00A0\u00A0lmax: 3", "not a plain one")]
    [TestCase("   fwhm: 3", "does not line up")]
    [TestCase("     fwhm: 3", "does not line up")]
    [TestCase("- map: b.fits", "does not line up")]
    [TestCase("    fwhm 3", "needs a colon")]
    [TestCase("    fwhm:3", "needs a colon")]
    [TestCase("// a comment", "needs a colon")]
    [TestCase("  -map: b.fits", "a dash needs a space")]
    [TestCase("    unit: 'uK", "the quote ' opens here")]
    [TestCase("    unit: \"uK", "the quote \" opens here")]
    [TestCase("    beam: 'it's'", "follows a closing quote")]
    [TestCase("    beam: \"C:\\data\\b.txt\"", "backslash")]
    [TestCase("    beam: @b.txt", "cannot begin with @")]
    [TestCase("    beam: *.txt", "is an alias")]
    [TestCase("    beam: a: b", "a second colon")]
    [TestCase("    beam: ]", "never opened")]
    [TestCase("  - {map: b.fits, freq: 3", "never closed")]
    [TestCase("  - {map: b.fits,, freq: 3}", "commas")]
    public void AFaultOnLineSevenIsReportedThere(string line, string cause) =>
        Assert.That(() => Read(Head + line + Tail), Throws.TypeOf<InvalidInputException>().With.Message.Contain("line 7: ").And.Message.Contain(cause));

    [TestCase("channels:\n\t- a.fits", 2, "a tab")]
    [TestCase("seed: 1\n\n# a\n\n\tsweeps: 2", 5, "a tab")]
    [TestCase("# A run\nmethod:\u00A0gmca\nseed: 1", 2, "not a plain one")]
    [TestCase("```yaml\nseed: 1\n```", 1, "Markdown")]
    [TestCase("method gmca\nseed: 1", 1, "needs a colon")]
    [TestCase("channels:\n  - map a.fits\n    freq: 30", 2, "needs a colon")]
    [TestCase("method: 'gmca\nseed: 1\nchannels: ['a.fits']", 1, "the quote ' opens here")]
    [TestCase("channels: [\n  a.fits,\n  \"C:\\data\",\n]", 3, "backslash")]
    [TestCase("{\n  \"seed\": 1,\n  \"method\": \"gmca\"\n  \"sweeps\": 2\n}", 4, "comma")]
    public void TheLineIsThatOfTheFaultNotOfWhatShowsItUp(string text, int line, string cause) =>
        Assert.That(() => Read(text), Throws.TypeOf<InvalidInputException>().With.Message.Contain($"line {line}: ").And.Message.Contain(cause));

    [TestCase("\t")]
    [TestCase("\t# a comment")]
    public void ATabThatIndentsNothingIsAllowed(string line) => Assert.That(() => Read(Head + line + Tail), Throws.Nothing);

    private static void Read(string text)
    {
        using var folder = new TemporaryFolder();
        File.WriteAllText(folder["run.yaml"], text);
        _ = new RunFile(folder["run.yaml"], ["method", "sweeps", "seed", "lmax"], ChannelOptions.Keys);
    }
}
