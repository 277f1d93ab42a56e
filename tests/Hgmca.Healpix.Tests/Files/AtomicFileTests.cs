namespace Hgmca.Healpix.Tests;

public class AtomicFileTests
{
    [Test]
    [Platform("Linux", Reason = "It needs Linux.")]
    public void AFullDiskLeavesTheEarlierFileAndNothingElse()
    {
        using var folder = new TemporaryFolder();
        File.WriteAllText(folder["a.fits"], "earlier");

        IOException error = Assert.Throws<IOException>(() => AtomicFile.Write(folder["a.fits"], overwrite: true, stream =>
        {
            stream.Write(new byte[100_000]);
            File.WriteAllBytes("/dev/full", [0]);
        }));

        Assert.That(error.Message, Does.StartWith(folder["a.fits"]).And.Contain("No space left"));
        Assert.That(Directory.GetFiles(folder.Root).Select(File.ReadAllText), Is.EqualTo(new[] { "earlier" }));
    }
}
