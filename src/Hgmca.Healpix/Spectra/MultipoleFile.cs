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

    /// <summary>Reads the chosen column, one named B or C_ℓ, or the first after ℓ. With no ℓ, the rows count from 0.</summary>
    /// <param name="path">The file.</param>
    /// <param name="options">The extension and the column.</param>
    /// <param name="wanted">What the file should hold, as in "a beam".</param>
    /// <returns>The first ℓ, and the column from there on.</returns>
    public static (int First, NamedColumn Column) Read(string path, FitsReadOptions? options, string wanted)
    {
        NamedColumn[] columns =
            FitsInput.IsFits(path) ? FitsFunctionReader.Read(path, options?.Extension, wanted) : FromText(path);
        NamedColumn? multipoles = columns.FirstOrDefault(column => IsMultipole(column.Name))
            ?? (columns is [{ Values: [_, _, ..] values } leading, _, ..] && values.All(double.IsInteger) && values[1] > values[0]
                ? leading
                : null);

        // What stands before ℓ is more often a row number than the function.
        IEnumerable<NamedColumn> others = columns
            .Where(column => column != multipoles)
            .OrderBy(column => (!IsUsualName(column.Name), column.Number < multipoles?.Number));
        NamedColumn chosen = FitsFunctionReader.Choose(path, [.. others], options?.Column);
        if (multipoles is null)
        {
            return (0, chosen);
        }

        int first = (int)Math.Clamp(double.MaxNumber(multipoles.Values[0], 0), 0, LatestStart);
        int wrong = multipoles.Values.Index().FirstOrDefault(row => row.Item != first + row.Index, (-1, 0)).Item1;
        return wrong < 0 && multipoles.Values.Length == chosen.Values.Length
            ? (first, chosen)
            : throw new InvalidInputException(
                $"{path}: row {Math.Max(wrong, 0) + 1} should be that of ell = {first + Math.Max(wrong, 0)}. "
                + $"Give {wanted} for every ell, in order, from {LatestStart} or below.");
    }

    private static bool IsUsualName(string name) => Simplify(name) is "B" or "BL" or "BELL" or "BEAM" or "CL" or "CELL";

    private static NamedColumn[] FromText(string path)
    {
        var table = new TextTable(path);
        string[] names = NamesIn(table);
        NamedColumn[] columns =
        [
            .. Enumerable.Range(0, table.ColumnCount)
                .Select(i => new NamedColumn(i + 1, names.ElementAtOrDefault(i) ?? "", null, table.LenientColumn(i))),
        ];

        // In text, several columns with no ℓ could as well be a profile against angle.
        return columns is [{ Values: var leading }, _, ..] && names.Length == 0 && !leading.All(double.IsInteger)
            ? throw table.Error(
                Array.FindIndex(leading, value => !double.IsInteger(value)),
                "the first column is not a multipole. Put ell first, or give one column that starts at ell = 0.")
            : columns;
    }
}
