namespace Hgmca.Healpix;

/// <summary>A catalogue in a FITS table.</summary>
internal sealed class FitsCatalog : CatalogTable
{
    private const int MostRows = 1 << 26;

    // Null for a column of text or of arrays.
    private readonly double[]?[] _values;

    public FitsCatalog(string path, string? extension, CancellationToken cancellation)
        : base(path)
    {
        using FitsInput input = FitsInput.Open(path, cancellation);
        FitsHeader primary = input.NextHeader()!;
        FitsTable table = FitsTable.Find(
            input,
            extension,
            header => header.Text("ORDERING") is null,
            _ => "it has no table that could be a catalogue. Check the path.");
        FitsColumn[] numeric = [.. table.Columns.Where(column => column.IsNumeric && column.Repeat == 1)];
        double[][] read = table.Read(numeric, MostRows);
        Warnings = input.Finish();
        _values = [.. table.Columns.Select(column => read.ElementAtOrDefault(Array.IndexOf(numeric, column)))];
        Columns = [.. table.Columns.Select(column => (column.Name, column.Unit is null or "None" ? null : column.Unit))];
        RowCount = read.FirstOrDefault()?.Length ?? 0;
        HasOldEquinox = Card("EQUINOX")?.Contains("2000", StringComparison.Ordinal) == false
            || (Card("RADESYS") ?? Card("RADECSYS"))?.StartsWith("FK4", StringComparison.OrdinalIgnoreCase) == true;

        string? Card(string keyword) => table.Header.Text(keyword) ?? primary.Text(keyword);
    }

    public override (string Name, string? Unit)[] Columns { get; }

    public override int RowCount { get; }

    public override bool HasOldEquinox { get; }

    public override double Number(int row, int column) => _values[column]?[row] ?? throw new InvalidInputException(
        $"{Path}: its column {Columns[column].Name} does not hold one number in each row. Choose another.");

    public override InvalidInputException Error(int row, string causeAndRemedy) =>
        new($"{Path}, row {row + 1}: {causeAndRemedy}");
}
