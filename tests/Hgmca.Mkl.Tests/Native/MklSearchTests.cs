namespace Hgmca.Mkl.Tests;

[NonParallelizable]
public class MklSearchTests
{
    private static string Library => MklSearch.Open(InstalledMkl.Place, _ => null).Path;

    [TestCase("HGMCA_MKL")]
    [TestCase("CONDA_PREFIX")]
    [TestCase("MKLROOT")]
    public void AVariableLeadsToIt(string variable)
    {
        string library = Library;

        Assert.That(MklSearch.Open(path: null, name => name == variable ? Path.GetDirectoryName(library) : null).Path, Is.EqualTo(library));
    }

    [Test]
    public void SoDoesALinkToTheFile()
    {
        using var folder = new TemporaryFolder();
        File.CreateSymbolicLink(folder["with a space.so"], Path.GetFullPath(Library));

        Assert.That(MklAlgebra.Load(folder["with a space.so"]).ToString(), Does.StartWith("Intel MKL"));
    }

    [TestCase("absent", "", "there is no such file or folder")]
    [TestCase("", "", "it has no library mkl_rt")]
    [TestCase("", "rt", "mkl_core is not beside it")]
    [TestCase("", "rt core sequential def", "it is damaged")]
    [Platform("Linux")]
    public void WithoutItTheErrorSaysHowToGetIt(string place, string parts, string cause)
    {
        using var folder = new TemporaryFolder();
        foreach (string part in parts.Split(' ', StringSplitOptions.RemoveEmptyEntries))
        {
            File.WriteAllText(folder[$"libmkl_{part}.so.3"], "no library");
        }

        ILinearAlgebraProvider before = LinearAlgebraControl.Provider;

        Assert.That(
            () => MklAlgebra.Use(folder[place]),
            Throws.TypeOf<DllNotFoundException>().With.Message.StartsWith(folder[place]).And.Message.Contains(cause).And.Message.Contains("conda-forge mkl"));
        Assert.That(MklAlgebra.TryUse(folder[place]), Is.False);
        Assert.That(LinearAlgebraControl.Provider, Is.SameAs(before));
    }
}
