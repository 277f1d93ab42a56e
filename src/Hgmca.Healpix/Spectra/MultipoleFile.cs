using System.Text.RegularExpressions;

namespace Hgmca.Healpix;

/// <summary>Reads functions of ℓ from a FITS table or from text, whichever the file holds.</summary>
internal sealed partial class MultipoleFile
{
    /// <summary>The highest ℓ at which a table may begin: many leave out the monopole and the dipole.</summary>
    private const int LatestStart = 2;

    // NumPy saves an array of a few spectra as that many long rows.
    private const int MaxFunctionsInRows = 7, MinColumnsOfRows = 16;

    private readonly string _wanted;
    private readonly NamedColumn[] _columns;

    // Only where its lines are the rows of the columns.
    private readonly TextTable? _text;

    /// <param name="path">The file.</param>
    /// <param name="extension">The user's choice, or null.</param>
    /// <param name="wanted">What the file should hold, as in "a beam".</param>
    /// <exception cref="InvalidInputException">It is absent or damaged, or holds no table of numbers.</exception>
    public MultipoleFile(string path, string? extension, string wanted)
    {
        (Path, _wanted) = (path, wanted);
        if (FitsInput.IsFits(path))
        {
            (_columns, FitsHeader header, Warnings) = FitsFunctionReader.Read(path, extension, wanted);
            IEnumerable<string?> notes = Enumerable.Range(1, 99).Select(number => header.Text($"NOTE{number}"));
            (Notes, TableName) = ([.. notes.OfType<string>().Select(PrintableText.FromAscii)], header.Text("EXTNAME") ?? "");
        }
        else
        {
            var table = new TextTable(path);
            bool isInRows = table.RowCount <= MaxFunctionsInRows && table.ColumnCount >= MinColumnsOfRows;
            string[] names = InputFile.WithinMemory(path, () => NamesIn(table));
            (_text, Notes) = (isInRows ? null : table, table.Titles);
            _columns = InputFile.WithinMemory(path, () => ColumnsOf(table, names));
            _columns = isInRows && names.Length == 0 ? Transposed(_columns) : _columns;
        }

        Multipoles = _columns.FirstOrDefault(column => ColumnNames.IsMultipole(column.Name))
            ?? (_columns is [{ } leading, _, ..] && IsAbscissa(leading) ? leading : null);
    }

    public string Path { get; }

    public IReadOnlyList<NamedColumn> Columns => _columns;

    /// <summary>The column of ℓ, or null if the rows count from ℓ = 0.</summary>
    public NamedColumn? Multipoles { get; }

    /// <summary>The other columns. What stands before ℓ is more often a row number than a function, and so comes last.</summary>
    public NamedColumn[] Functions =>
        [.. _columns.Where(column => column != Multipoles).OrderBy(column => column.Number < Multipoles?.Number)];

    /// <summary>The titles and comments above a text, or the notes in the header of a table that we wrote.</summary>
    public IReadOnlyList<string> Notes { get; }

    /// <summary>The EXTNAME of a FITS table, or empty.</summary>
    public string TableName { get; } = "";

    public IReadOnlyList<string> Warnings { get; } = [];

    /// <summary>The unit of the map whose spectrum this is, if a <see cref="PowerSpectrum.UnitNote"/> states it.</summary>
    public string? MapUnit =>
        Notes.Select(note => StatedUnit().Match(note)).FirstOrDefault(match => match.Success)?.Groups[1].Value;

    /// <summary>The column whose name, as <see cref="ColumnNames.Simplify"/> gives it, is one of some.</summary>
    public NamedColumn? Named(params string[] names) =>
        _columns.FirstOrDefault(column => names.Contains(ColumnNames.Simplify(column.Name)));

    /// <summary>The spectrum with a suitable name. Of both forms, D_ℓ is the one that is flat within a bin.</summary>
    public NamedColumn? Power(Func<string, bool> suits) =>
        Functions.Where(column => suits(column.Name)).MinBy(column => !ColumnNames.NamesDl(column.Name));

    /// <summary>The function that a user chose, or else the first with a usual name, or else the first.</summary>
    /// <exception cref="InvalidInputException">There is no such column, or one of its values is not a number.</exception>
    public NamedColumn Choose(string? choice, Func<string, bool> isUsualName) =>
        FitsFunctionReader.Choose(Path, [.. Functions.OrderBy(column => !isUsualName(column.Name))], choice);

    /// <exception cref="InvalidInputException">One of the column's values is not a number.</exception>
    public double[] ValuesOf(NamedColumn column) =>
        _text?.Column(column.Number - 1) ?? FitsFunctionReader.Choose(Path, [column], choice: null).Values;

    /// <summary>The ℓ of a function's first row, once it is known to have a row for every ℓ.</summary>
    /// <exception cref="InvalidInputException">It has not.</exception>
    public int FirstMultipole(NamedColumn function)
    {
        if (Multipoles is not { Values: var multipoles })
        {
            return 0;
        }

        int first = (int)Math.Clamp(double.MaxNumber(multipoles[0], 0), 0, LatestStart);
        int row = multipoles.Index().FirstOrDefault(multipole => multipole.Item != first + multipole.Index, (-1, 0)).Item1;
        return row < 0 && multipoles.Length == function.Values.Length ? first
            : row < 0 ? throw new InvalidInputException($"{Path}: its columns differ in length. Give one value for each ell.")
            : throw Error(row, !multipoles.All(double.IsInteger)
                ? $"column {Multipoles.Number} is not a multipole for each row. Give every ell first, or no column for it."
                : $"ell is {multipoles[row]}, and should be {first + row}. "
                    + $"Give {_wanted} for every ell, in order, from {LatestStart} or below.");
    }

    public InvalidInputException Error(int row, string causeAndRemedy) =>
        _text?.Error(row, causeAndRemedy) ?? new($"{Path}, row {row + 1}: {causeAndRemedy}");

    /// <summary>
    /// Whether a column that is not named ℓ is what the others are tabulated against: ℓ, perhaps with a damaged cell, or else an
    /// angle or the centres of bins, which must not pass for a function of ℓ.
    /// </summary>
    private static bool IsAbscissa(NamedColumn column) =>
        ColumnNames.FieldsOf(column.Name) is null && column.Values is var values
        && (values.Zip(values.Skip(1), (value, next) => next > value).Count(rises => rises) >= 0.9 * (values.Length - 1)
            || (values.Count(double.IsInteger) >= 0.9 * values.Length && values.Distinct().Count() > values.Length / 2));

    // A line that does not name ℓ is a header only of a table with no ℓ. Otherwise it is prose, such as "beam transfer function".
    private static string[] NamesIn(TextTable table) =>
        table.Headings.LastOrDefault(words => words.Any(ColumnNames.IsMultipole))
        ?? (table.ColumnCount > 1 && IsAbscissa(new(1, "", null, table.LenientColumn(0)))
            ? []
            : table.Headings.LastOrDefault(words => IsKnown(words[0]), []));

    private static bool IsKnown(string name) =>
        ColumnNames.FieldsOf(name) is not null || ColumnNames.StatesCl(name) || ColumnNames.StatesDl(name)
        || ColumnNames.NamesBeam(name) || ColumnNames.NamesSquaredBeam(name) || ColumnNames.NamesWindow(name);

    private static NamedColumn[] ColumnsOf(TextTable table, string[] names) =>
    [
        .. Enumerable.Range(0, table.ColumnCount)
            .Select(i => new NamedColumn(i + 1, names.ElementAtOrDefault(i) ?? "", null, table.LenientColumn(i))),
    ];

    private static NamedColumn[] Transposed(NamedColumn[] columns) =>
    [
        .. from row in Enumerable.Range(0, columns[0].Values.Length)
           select new NamedColumn(row + 1, "", null, Array.ConvertAll(columns, column => column.Values[row])),
    ];

    [GeneratedRegex(@"C_ell is in \((.*)\)\^2")]
    private static partial Regex StatedUnit();
}
