namespace Hgmca.Healpix.Tests;

public sealed class OutputSetTests
{
    private static readonly string[] s_names = ["a.txt", "b.txt", "c.txt"];

    private TemporaryFolder _folder;

    private IEnumerable<string> Contents => s_names.Select(name => File.ReadAllText(_folder[name]));

    [SetUp]
    public void WriteEarlierFiles()
    {
        _folder = new();
        Array.ForEach(s_names, name => File.WriteAllText(_folder[name], "earlier"));
    }

    [TearDown]
    public void RemoveFiles() => _folder.Dispose();

    [Test]
    public void FilesOfAnyWriterAndFolderAppearOnlyWhenTheOutermostSetIsPublished()
    {
        using (var set = new OutputSet())
        {
            AtomicFile.Write(_folder["a.txt"], overwrite: true, stream => stream.Write("new"u8));
            AtomicFolder.Write(_folder["sub"], overwrite: false, new Dictionary<string, Action<string>>
            {
                ["map.fits.gz"] = path => HealpixMap.FromFunction(new(1), _ => 3).WriteFits(path),
            });
            set.Remove(_folder["b.txt"]);
            Assert.That(Contents, Is.All.EqualTo("earlier"));
            Assert.That(_folder["sub/map.fits.gz"], Does.Not.Exist);

            set.Publish();
        }

        Assert.That((File.ReadAllText(_folder["a.txt"]), HealpixMap.ReadFits(_folder["sub/map.fits.gz"]).Mean()), Is.EqualTo(("new", 3.0)));
        Assert.That(
            Directory.GetFileSystemEntries(_folder.Root, "*", SearchOption.AllDirectories).Select(Path.GetFileName),
            Is.EquivalentTo(["a.txt", "c.txt", "sub", "map.fits.gz"]));
    }

    [Test]
    public void AFileThatTurnsUpInTheWayBringsBackAllTheEarlierOnes()
    {
        using (var set = new OutputSet())
        {
            Array.ForEach(s_names, name => set.Add(_folder[name], overwrite: true, path => File.WriteAllText(path, "new")));
            set.Add(_folder["d.txt"], overwrite: false, path => File.WriteAllText(path, "new"));
            File.WriteAllText(_folder["d.txt"], "earlier");

            Assert.That(set.Publish, Throws.TypeOf<IOException>().With.Message.StartsWith(_folder["d.txt"]));
        }

        Assert.That(Directory.GetFileSystemEntries(_folder.Root).Select(File.ReadAllText), Is.EqualTo(Enumerable.Repeat("earlier", 4)));
    }

    [Test]
    public void RunsThatPublishTheSameNamesAtOnceLeaveTheFilesOfOne()
    {
        for (int round = 0; round < 20; round++)
        {
            using var start = new Barrier(2);
            Task.WaitAll(Enumerable.Range(0, 2).Select(run => Task.Factory.StartNew(() => Publish($"{run}", start), TaskCreationOptions.LongRunning)));

            Assert.That(Contents.Distinct().Count(), Is.EqualTo(1));
        }

        Assert.That(Directory.GetFileSystemEntries(_folder.Root), Has.Length.EqualTo(s_names.Length));

        void Publish(string text, Barrier start)
        {
            using var set = new OutputSet();
            Array.ForEach(s_names, name => set.Add(_folder[name], overwrite: true, path => File.WriteAllText(path, text)));
            start.SignalAndWait();
            set.Publish();
        }
    }
}
