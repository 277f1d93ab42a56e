using System.Text.RegularExpressions;
using Hgmca.Core;
using Microsoft.CodeAnalysis;

namespace Hgmca.Architecture.Tests;

/// <summary>What callers need in order to compose the libraries' parts.</summary>
public partial class OpenPartsTests
{
    private static IEnumerable<Source> LibraryFiles => Floors.Of.Keys.Except(["Hgmca.Cli"]).SelectMany(project => Checkout.Files("src", project));

    [Test]
    public void NilcAndHierarchicalIlcCompileAsACallersCodeWould()
    {
        (string, string)[] files =
        [
            .. ((string[])["NeedletIlc", "HierarchicalIlc", "BiasLimit"])
                .Select(name => ($"Caller/{name}.cs", Checkout.Read(new($"Hgmca.Core/Methods/Ilc/{name}.cs")))),
            ("Caller/Usings.cs", "global using System; global using System.Collections.Generic; global using System.Linq; global using Hgmca.Healpix;"),
        ];

        Compilation caller = Checkout.Compile("Caller", files, Checkout.Compilations);

        Assert.That(caller.Assembly.TypeNames, Is.EquivalentTo(["NeedletIlc", "HierarchicalIlc", "BiasLimit", "ScaleFit"]));
    }

    [Test]
    public void NoLibraryNamesAFlag() => Assert.That(LibraryFiles.Where(file => Flag().IsMatch(Checkout.Read(file))).Select(file => file.Path), Is.Empty);

    [Test]
    public void TheToolHasAFlagForEverySettingThatALibraryNames()
    {
        string flags = Checkout.Read(new("Hgmca.Cli/Terminal/Flags.cs"));
        string[] named = [.. LibraryFiles.SelectMany(file => Setting().Matches(Checkout.Read(file))).Select(match => match.Groups[1].Value).Distinct()];

        Assert.That(named, Has.Length.GreaterThan(20));
        Assert.That(
            named.Except(SeparationMethods.Settings.Select(setting => setting.Name)).Where(name => !flags.Contains($"[\"{name}\"]", StringComparison.Ordinal)),
            Is.Empty);
    }

    [Test]
    public void TheManualListsTheCodesOfAllNotesAndNoOthers()
    {
        IEnumerable<string> made = Floors.Of.Keys.SelectMany(project => Checkout.Files("src", project))
            .SelectMany(file => NewNote().Matches(Checkout.Read(file))).Select(match => match.Groups[1].Value).Distinct();
        IEnumerable<string> listed = File.ReadLines(Path.Combine(Checkout.Root, "docs", "reference", "notes.md"))
            .Select(line => line.Split('|')).Where(cells => cells.Length > 3).SelectMany(cells => Setting().Matches(cells[1]))
            .Select(match => match.Groups[1].Value).Distinct();

        Assert.That(listed, Is.EquivalentTo(made));
    }

    [GeneratedRegex(@"[\s""(']--[a-z]")]
    private static partial Regex Flag();

    [GeneratedRegex(@"`([A-Za-z.-]+( extension)?)(`| = )")]
    private static partial Regex Setting();

    [GeneratedRegex(
        @"(?:(?:Note\.\w+|new Note|=> Warning|Judge|Summarize)\(\s*|new\(\s*(?=""[a-z-]+"", NoteSeverity)|string Code = |\wCode = )""([a-z-]+)""[,;]")]
    private static partial Regex NewNote();
}
