using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Hgmca.Architecture.Tests;

/// <summary>A source file, known by a path such as Hgmca.Core/Sky/Channel.cs.</summary>
internal sealed record Source(string Path)
{
    public string Project => Path.Split('/')[0];

    public string Folder => Path.Split('/')[1..^1] is [_, ..] steps ? string.Join('/', steps) : Floors.Top;
}

/// <summary>A place where one file names a type or a member that another declares.</summary>
internal sealed record Use(Source User, int Line, Source Target, string Name)
{
    /// <summary>What the compiler binds each name and each "new" to. Comments use nothing.</summary>
    public static IEnumerable<Use> AllIn(Compilation compilation) => compilation.SyntaxTrees.AsParallel().SelectMany(tree =>
        from model in new[] { compilation.GetSemanticModel(tree) }
        from node in tree.GetRoot().DescendantNodes()
        where node is SimpleNameSyntax or BaseObjectCreationExpressionSyntax or ConstructorInitializerSyntax
        let symbol = model.GetSymbolInfo(node).Symbol
        where symbol is INamedTypeSymbol or IMethodSymbol or IPropertySymbol or IFieldSymbol
        where (symbol as INamedTypeSymbol ?? symbol.ContainingType) is { IsTupleType: false, IsAnonymousType: false }
        let home = HomeOf(symbol)
        where home is not null
        select new Use(new(tree.FilePath), node.GetLocation().GetLineSpan().StartLinePosition.Line + 1, new(home), symbol.Name));

    public override string ToString() => $"{User.Path}:{Line} uses {Name} of {Target.Path}";

    // A partial type lives in the file of its own name, and each of its members where that is declared.
    private static string HomeOf(ISymbol symbol) => symbol.Locations.Where(place => place.IsInSource).Select(place => place.SourceTree.FilePath)
        .OrderBy(path => Path.GetFileNameWithoutExtension(path) != symbol.Name).FirstOrDefault();
}
