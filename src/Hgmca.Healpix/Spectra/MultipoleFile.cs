namespace Hgmca.Healpix;

/// <summary>Reads one function of ℓ from a FITS table or from text, whichever the file holds.</summary>
internal static class MultipoleFile
{
    /// <summary>The highest ℓ at which a table may begin: many leave out the monopole and the dipole.</summary>
    private const int LatestStart = 2;

    /// <summary>A column's name in capitals, without what is not a letter.</summary>
    public static string Simplify(string name) => string.Concat(name.Where(char.IsLetter)).ToUpperInvariant();

    public static bool IsMultipole(string name) => Simplify(name) is "L" or "ELL" or "MULTIPOLE";

    /// <summary>The names of a text table's columns, if it has a header that names ℓ; otherwise none.</summary>
    public static string[] NamesIn(TextTable table) => table.Headings.LastOrDefault(words => words.Any(IsMultipole), []);

    /// <summary>Reads the chosen column, or the first besides ℓ. With no column of ℓ, the rows count from ℓ = 0.</summary>
    /// <param name="path">The file.</param>
    /// <param name="options">The extension and the column.</param>
    /// <param name="wanted">What the file should hold, as in "a beam".</param>
    /// <returns>The first ℓ, and the column from there on.</returns>
    public static (int First, NamedColumn Column) Read(string path, FitsReadOptions? options, string wanted)
    {
        NamedColumn[] columns = FitsInput.IsFits(path) ? FitsFunctionReader.Read(path, options?.Extension, wanted) : FromText(path);
        NamedColumn? multipoles = columns.FirstOrDefault(column => IsMultipole(column.Name))
            ?? (columns is [{ Values: [_, _, ..] values } leading, _, ..] && values.All(double.IsInteger) && values[1] > values[0]
                ? leading
                : null);
        NamedColumn chosen = FitsFunctionReader.Choose(
            path, [.. columns.Where(column => column != multipoles && !CountsRows(column, multipoles))], options?.Column);
        if (multipoles is null)
        {
            return (0, chosen);
        }

        int first = (int)Math.Clamp(multipoles.Values[0], 0, LatestStart);
        int wrong = multipoles.Values.Index().FirstOrDefault(row => row.Item != first + row.Index, (-1, 0)).Item1;
        return wrong < 0 && multipoles.Values.Length == chosen.Values.Length
            ? (first, chosen)
            : throw new InvalidInputException(
                $"{path}: row {Math.Max(wrong, 0) + 1} should be that of ell = {first + Math.Max(wrong, 0)}. "
                + $"Give {wanted} for every ell, in order, from {LatestStart} or below.");
    }

    // Data frames are often saved with their row numbers before the columns.
    private static bool CountsRows(NamedColumn column, NamedColumn? multipoles) =>
        column.Number < multipoles?.Number && column.Values.Index().All(row => row.Item == column.Values[0] + row.Index);

    private static NamedColumn[] FromText(string path)
    {
        var table = new TextTable(path);
        string[] names = NamesIn(table);
        NamedColumn[] columns =
        [
            .. Enumerable.Range(0, table.ColumnCount)
                .Select(i => new NamedColumn(i + 1, names.ElementAtOrDefault(i) ?? "", null, table.Column(i))),
        ];

        // In text, several columns with no ℓ could as well be a profile against angle.
        return columns is [{ Values: var leading }, _, ..] && names.Length == 0 && !leading.All(double.IsInteger)
            ? throw table.Error(
                Array.FindIndex(leading, value => !double.IsInteger(value)),
                "the first column is not a multipole. Put ell first, or give one column that starts at ell = 0.")
            : columns;
    }
}
