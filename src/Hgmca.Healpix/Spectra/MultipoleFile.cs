namespace Hgmca.Healpix;

/// <summary>Reads functions of ℓ from a FITS table or from text, whichever the file holds.</summary>
/// <param name="path">The file.</param>
/// <param name="extension">The user's choice, or null.</param>
/// <param name="wanted">What the file should hold, as in "a beam".</param>
internal sealed class MultipoleFile(string path, string? extension, string wanted)
{
    /// <summary>The highest ℓ at which a table may begin: many leave out the monopole and the dipole.</summary>
    private const int LatestStart = 2;

    private readonly NamedColumn[] _columns =
        FitsInput.IsFits(path) ? FitsFunctionReader.Read(path, extension, wanted) : FromText(path);

    public string Path => path;

    public IReadOnlyList<NamedColumn> Columns => _columns;

    /// <summary>The name of a column for E modes, if there is one that could be a beam.</summary>
    public string? PolarizationColumn => _columns
        .FirstOrDefault(column => Simplify(column.Name) is "E" or "GRAD" or "GRADIENT" or "POLARIZATION" or "POLARISATION"
            && column.Values.All(double.IsFinite) && column.Values.Any(value => value is > 0.5 and <= 2))
        ?.Name;

    /// <summary>A column's name in capitals, without what is not a letter.</summary>
    public static string Simplify(string name) => string.Concat(name.Where(char.IsLetter)).ToUpperInvariant();

    public static bool IsMultipole(string name) => Simplify(name) is "L" or "ELL" or "MULTIPOLE";

    /// <summary>Whether a column is named as D_ℓ is: Dl, D_ell, D_EE, or plain EE as in CAMB's tables.</summary>
    public static bool NamesDl(string name) => Simplify(name) is "DELL" or ['D', 'L', ..]
        or ['T' or 'E' or 'B', 'T' or 'E' or 'B'] or ['D', 'T' or 'E' or 'B', 'T' or 'E' or 'B'];

    /// <summary>The names of a text table's columns, if it has a header that names ℓ; otherwise none.</summary>
    public static string[] NamesIn(TextTable table) => table.Headings.LastOrDefault(words => words.Any(IsMultipole), []);

    /// <summary>Reads the chosen column, one named B or C_ℓ, or the first after ℓ. With no ℓ, the rows count from 0.</summary>
    /// <returns>The first ℓ, and the column from there on.</returns>
    public (int First, NamedColumn Column) Read(string? choice)
    {
        NamedColumn? multipoles = _columns.FirstOrDefault(column => IsMultipole(column.Name))
            ?? (_columns is [{ Values: [_, _, ..] values } leading, _, ..]
                && values.All(double.IsInteger) && values[1] > values[0]
                ? leading
                : null);

        // What stands before ℓ is more often a row number than the function.
        IEnumerable<NamedColumn> others = _columns
            .Where(column => column != multipoles)
            .OrderBy(column => (!IsUsualName(column.Name), column.Number < multipoles?.Number));
        NamedColumn chosen = FitsFunctionReader.Choose(path, [.. others], choice);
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

    // Beside a column for E, B names the B modes.
    private bool IsUsualName(string name) =>
        Simplify(name) is "BL" or "BELL" or "BEAM" or "CL" or "CELL" || (Simplify(name) == "B" && PolarizationColumn is null);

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
