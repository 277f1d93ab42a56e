namespace Hgmca.Healpix;

/// <summary>
/// A named table of finite doubles in a <see cref="StoredFile"/>, with cards for text. Its accessors check what they return,
/// because the file may have been damaged.
/// </summary>
/// <param name="Name">Its EXTNAME.</param>
/// <param name="RowCount">The number of rows, at least 1.</param>
/// <param name="Columns">Each column's name and values, row after row. A row may hold several values of a column.</param>
internal sealed record StoredTable(string Name, int RowCount, params (string Name, double[] Values)[] Columns)
{
    public IReadOnlyList<FitsCard> Cards { get; init; } = [];

    public bool Has(string column) => Columns.Any(entry => entry.Name == column);

    /// <summary>FITS's DATASUM: the ones'-complement sum of the data as 32-bit words, which is the same in any order.</summary>
    public string DataSum
    {
        get
        {
            ulong sum = 0;
            foreach (double value in Columns.SelectMany(column => column.Values))
            {
                ulong bits = BitConverter.DoubleToUInt64Bits(Stored(value));
                sum += (bits >> 32) + (uint)bits;
            }

            return FormattableString.Invariant($"{Healpix.DataSum.Fold(sum)}");
        }
    }

    /// <summary>A table of one row.</summary>
    public static StoredTable Row(string name, params (string Name, double Value)[] cells) =>
        new(name, 1, [.. cells.Select(cell => (cell.Name, new[] { cell.Value }))]);

    /// <summary>A table with a row for each item.</summary>
    public static StoredTable Of<T>(string name, IReadOnlyList<T> items, params (string Name, Func<T, double> Value)[] columns) =>
        new(name, items.Count, [.. columns.Select(column => (column.Name, items.Select(column.Value).ToArray()))]);

    /// <summary>Each row as a table of its own.</summary>
    public IEnumerable<StoredTable> Rows() => Enumerable.Range(0, RowCount).Select(
        row => new StoredTable(Name, 1, [.. Columns.Select(column => (column.Name, Cell(column.Values, row)))]));

    /// <summary>The text of a card as it was before it was escaped, or null if there is none.</summary>
    public string? Text(string keyword) =>
        Cards.FirstOrDefault(card => card.Keyword == keyword) is { } found ? PrintableText.FromAscii(found.Value) : null;

    /// <exception cref="InvalidDataException">
    /// The column is absent, its rows have another length, or a value is too large.
    /// </exception>
    public double[] Numbers(string column, int perRow = 1, double limit = double.PositiveInfinity) =>
        Array.Find(Columns, candidate => candidate.Name == column).Values is { } values
        && values.Length == (long)RowCount * perRow
        && values.All(value => Math.Abs(value) < limit)
            ? values
            : throw Invalid(column);

    /// <exception cref="InvalidDataException">A value is not a whole number in the range.</exception>
    public int[] Integers(string column, int minimum, int maximum, int perRow = 1) => Array.ConvertAll(
        Numbers(column, perRow),
        value => double.IsInteger(value) && value >= minimum && value <= maximum ? (int)value : throw Invalid(column));

    public double Number(string column) => Numbers(column)[0];

    public int Integer(string column, int minimum, int maximum) => Integers(column, minimum, maximum)[0];

    public InvalidDataException Invalid(string column) => new($"column {column} of table {Name} is absent or wrong");

    public OutputTable ToOutput() => new(
        Name,
        RowCount,
        [.. Columns.Select(c => new OutputColumn(c.Name, 'D', i => Stored(c.Values[i]), Repeat: c.Values.Length / RowCount))],
        [new("DATASUM", DataSum, "checksum of the data"), .. Cards]);

    private double[] Cell(double[] values, int row) =>
        [.. values.AsSpan(values.Length / RowCount * row, values.Length / RowCount)];

    // Scaling turns −0 into 0 as a column is read, which would spoil the sum.
    private static double Stored(double value) => value == 0 ? 0 : value;
}
