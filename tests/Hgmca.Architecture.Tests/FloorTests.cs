using System.Reflection;
using System.Runtime.CompilerServices;
using Hgmca.Core;

namespace Hgmca.Architecture.Tests;

public class FloorTests
{
    private static string[] Projects => [.. Floors.Of.Keys];

    [Test]
    public void EveryProjectHasItsFloors() =>
        Assert.That(Directory.GetDirectories(Path.Combine(Checkout.Root, "src")).Select(Path.GetFileName), Is.EquivalentTo(Projects));

    [TestCaseSource(nameof(Projects))]
    public void EveryFolderHasAFloor(string project) =>
        Assert.That(Checkout.Files("src", project).Select(file => file.Folder).Distinct(), Is.EquivalentTo(Floors.WithNewFamilies(project)));

    [TestCaseSource(nameof(Projects))]
    public void NoUseGoesUpwards(string project)
    {
        Use[] own = [.. Checkout.Uses.Where(use => use.User.Project == project)];

        Assert.That(own.Count(use => use.Target.Project == project && use.Target.Folder != use.User.Folder), Is.Positive);
        Assert.That(Floors.Upward(own, Floors.WithNewFamilies(project)).Select(use => $"{use}").Order(), Is.Empty);
    }

    [TestCase("object Own => new High();", 2)]
    [TestCase("int Own => 1.Twice();", 1)]
    [TestCase("int Own => Convenience();", 1)]
    [TestCase("Low Own => new(); // High", 0)]
    [TestCase("int High => 1;", 0)]
    public void AnUpwardUseIsFoundHoweverItIsSpelled(string member, int uses)
    {
        (string, string)[] files =
        [
            ("P/Lower/Low.cs", $"partial class Low {{ {member}\n}}"),
            ("P/Upper/High.cs", "class High { Low _low = new(); } static class More { public static int Twice(this int x) => 2 * x; }"),
            ("P/Upper/Low.More.cs", "partial class Low { int Convenience() => 1; }"),
        ];

        Assert.That(Floors.Upward(Use.AllIn(Checkout.Compile("P", files)), ["Upper", "Lower"]).Count(), Is.EqualTo(uses));
    }

    [TestCaseSource(nameof(Projects))]
    public void TheFoldersOfTheTestsMirrorTheSources(string project) =>
        Assert.That(
            Checkout.Files("tests", $"{project}.Tests").Select(file => file.Folder).Distinct().Except([Floors.Top]),
            Is.SubsetOf(Floors.WithNewFamilies(project)));

    [Test]
    public void TheDiagramShowsTheOrder()
    {
        IEnumerable<string> drawn = File.ReadLines(Path.Combine(Checkout.Root, "docs", "reference", "architecture.md"))
            .Select(line => line.Split('│'))
            .Where(cells => cells.Length == 3)
            .SelectMany(cells => $"{cells[0]} {cells[1]}".Split(' ', StringSplitOptions.RemoveEmptyEntries));

        Assert.That(drawn, Is.EqualTo(Floors.Of.SelectMany(pair => pair.Value.Except([Floors.Top]).Prepend(pair.Key))));
    }

    [TestCaseSource(nameof(Projects))]
    public void TheToolSeesNoInternals(string project) =>
        Assert.That(Assembly.Load(project).GetCustomAttributes<InternalsVisibleToAttribute>().Select(one => one.AssemblyName), Has.None.EqualTo("Hgmca.Cli"));

    [TestCaseSource(typeof(SeparationMethods), nameof(SeparationMethods.Names))]
    public void AMethodIsKnownOnlyInItsFolderAndInTheList(string method)
    {
        Source[] files = [.. Projects.SelectMany(project => Checkout.Files("src", project))];
        string type = SeparationMethods.Configure(method).Options.GetType().Name;
        Source options = files.Single(file => Path.GetFileNameWithoutExtension(file.Path) == type);
        Source solver = files.Single(file => file.Folder == options.Folder && Checkout.Read(file).Contains($"\"{method}\";", StringComparison.Ordinal));

        IEnumerable<Source> users = Checkout.Uses.Where(use => use.Target == options || use.Target == solver).Select(use => use.User)
            .Concat(files.Where(file => Checkout.Read(file).Split('\n').Any(NamesIt)));

        Assert.That(
            users.Where(file => file.Folder != options.Folder).Select(file => file.Path).Distinct(),
            Is.EqualTo(new[] { "Hgmca.Core/Methods/SeparationMethods.cs" }));

        // The tool itself is called hgmca too.
        bool NamesIt(string line) => line.Split("//")[0].Contains($"\"{method}\"", StringComparison.Ordinal) && method != "hgmca";
    }
}
