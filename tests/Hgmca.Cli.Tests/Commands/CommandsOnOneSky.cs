namespace Hgmca.Cli.Tests;

/// <summary>Tests that share a folder of inputs, and each have an empty one for their outputs.</summary>
public abstract class CommandsOnOneSky
{
    private protected TemporaryFolder Sky { get; private set; }

    private protected TemporaryFolder Folder { get; private set; }

    [OneTimeSetUp]
    public void MakeSkyFolder() => Sky = new();

    [OneTimeTearDown]
    public void RemoveSky() => Sky.Dispose();

    [SetUp]
    public void MakeFolder() => Folder = new();

    [TearDown]
    public void RemoveFolder() => Folder.Dispose();
}
