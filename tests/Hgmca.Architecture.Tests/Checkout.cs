using System.Xml.Linq;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace Hgmca.Architecture.Tests;

/// <summary>The repository in which the tests were built, with its sources compiled again.</summary>
internal static class Checkout
{
    // The source generator of regular expressions is not run, so their partial methods have no body.
    private const string MissingBody = "CS8795";

    private static readonly string[] s_implicitUsings =
        ["System", "System.Collections.Generic", "System.IO", "System.Linq", "System.Threading", "System.Threading.Tasks"];

    private static readonly MetadataReference[] s_packages =
    [
        .. ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")).Split(Path.PathSeparator)
            .Where(path => !Path.GetFileName(path).StartsWith("Hgmca.", StringComparison.Ordinal))
            .Select(path => MetadataReference.CreateFromFile(path)),
    ];

    private static readonly Lazy<List<Compilation>> s_compilations = new(CompileAll);
    private static readonly Lazy<Use[]> s_uses = new(() => [.. Compilations.SelectMany(Use.AllIn)]);

    public static string Root { get; } = RootAbove(AppContext.BaseDirectory);

    public static IEnumerable<Compilation> Compilations => s_compilations.Value;

    public static Use[] Uses => s_uses.Value;

    /// <summary>The C# files of a project under src or tests.</summary>
    public static Source[] Files(string area, string project) =>
    [
        .. Directory.GetFiles(Path.Combine(Root, area, project), "*.cs", SearchOption.AllDirectories)
            .Select(path => new Source(Path.GetRelativePath(Path.Combine(Root, area), path).Replace('\\', '/'))),
    ];

    public static string Read(Source file) => File.ReadAllText(Path.Combine(Root, "src", file.Path));

    public static IEnumerable<XElement> Items(string project, string kind) =>
        XDocument.Load(Path.Combine(Root, "src", project, $"{project}.csproj")).Descendants(kind);

    /// <summary>A name that does not bind would pass for no use at all, so errors fail the test.</summary>
    public static Compilation Compile(string name, IEnumerable<(string Path, string Text)> files, params IEnumerable<Compilation> below)
    {
        SyntaxTree[] trees = [.. files.Select(file => CSharpSyntaxTree.ParseText(file.Text, path: file.Path))];
        OutputKind kind = trees.Any(tree => tree.FilePath.EndsWith("/Program.cs", StringComparison.Ordinal))
            ? OutputKind.ConsoleApplication
            : OutputKind.DynamicallyLinkedLibrary;
        var compilation = CSharpCompilation.Create(
            name, trees, [.. s_packages, .. below.Select(one => one.ToMetadataReference())], new(kind, allowUnsafe: true));
        Assert.That(compilation.GetDiagnostics().Where(one => one.Severity == DiagnosticSeverity.Error && one.Id != MissingBody), Is.Empty);
        return compilation;
    }

    private static List<Compilation> CompileAll()
    {
        var done = new List<Compilation>();
        foreach (string project in Floors.Of.Keys.Reverse())
        {
            IEnumerable<string> lines =
            [
                .. s_implicitUsings.Select(name => $"global using {name};"),
                .. Items(project, "Using")
                    .Select(item => $"global using {(item.Attribute("Static") is null ? "" : "static")} {item.Attribute("Include").Value};"),
                .. Items(project, "InternalsVisibleTo")
                    .Select(item => $"[assembly: System.Runtime.CompilerServices.InternalsVisibleTo(\"{item.Attribute("Include").Value}\")]"),
            ];
            IEnumerable<Source> linked = Items(project, "Compile").Select(item => new Source(item.Attribute("Include").Value["../".Length..]));
            (string, string)[] files =
                [.. Files("src", project).Concat(linked).Select(file => (file.Path, Read(file))), ($"{project}/Project.cs", string.Concat(lines))];
            done.Add(Compile(project, files, done));
        }

        return done;
    }

    private static string RootAbove(string folder) =>
        File.Exists(Path.Combine(folder, "Hgmca.sln")) ? folder : RootAbove(Path.GetDirectoryName(folder));
}
