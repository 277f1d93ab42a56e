using System.Globalization;

namespace Hgmca.Healpix;

/// <summary>The table at which a <see cref="FitsInput"/> stands, read in one pass through a small buffer.</summary>
internal sealed class FitsTable
{
    private const int BufferLength = 1 << 18;

    private readonly FitsInput _input;
    private readonly long _rowLength;

    public FitsTable(FitsInput input, FitsHeader header)
    {
        (_input, Header) = (input, header);
        if (header.Count("NAXIS") != 2)
        {
            throw header.Malformed("NAXIS", "2");
        }

        (_rowLength, RowCount) = (header.RequiredCount("NAXIS1"), header.RequiredCount("NAXIS2"));
        long count = header.RequiredCount("TFIELDS");
        bool isAscii = Kind(header) == "TABLE";
        Columns = new FitsColumn[count is >= 1 and <= 999 ? count : throw header.Malformed("TFIELDS", "1 to 999")];
        long end = 0;
        for (int i = 0; i < Columns.Length; i++)
        {
            Columns[i] = new(header, i + 1, isAscii ? null : end);
            end = Columns[i].Offset >= end
                ? Columns[i].Offset + Columns[i].Length
                : throw header.Malformed($"TBCOL{i + 1}", "a position after the previous column");
        }

        if (isAscii ? end > _rowLength : end != _rowLength)
        {
            throw header.Malformed("NAXIS1", $"the columns' total width of {end} bytes");
        }
    }

    /// <summary>Receives a run of a column's values, with the position of the first among them all.</summary>
    public delegate void Receiver(FitsColumn column, long start, ReadOnlySpan<double> values);

    public FitsHeader Header { get; }

    public long RowCount { get; }

    public FitsColumn[] Columns { get; }

    public static bool IsTable(FitsHeader header) => Kind(header) is "BINTABLE" or "TABLE" or "A3DTABLE";

    /// <summary>Whether a user's choice, a name in any letter case or a number, means an extension or a column.</summary>
    public static bool IsChosen(string choice, string? name, int number) =>
        choice.Trim().Equals(name, StringComparison.OrdinalIgnoreCase)
        || choice.Trim() == number.ToString(CultureInfo.InvariantCulture);

    public long CountOf(FitsColumn column) => RowCount * column.Repeat;

    /// <summary>Streams numeric columns that are not empty. It can be called once.</summary>
    public void Read(IEnumerable<FitsColumn> columns, Receiver receive, CancellationToken cancellation)
    {
        FitsColumn[] inOrder = [.. columns.OrderBy(column => column.Offset)];
        if (_rowLength <= BufferLength)
        {
            ReadWholeRows(inOrder, receive, cancellation);
        }
        else
        {
            ReadLongRows(inOrder, receive, cancellation);
        }
    }

    private static string? Kind(FitsHeader header) => header.Text("XTENSION")?.ToUpperInvariant();

    private void ReadWholeRows(FitsColumn[] columns, Receiver receive, CancellationToken cancellation)
    {
        int rowLength = (int)_rowLength, rowsAtOnce = (int)Math.Min(BufferLength / rowLength, RowCount);
        byte[] rows = new byte[rowsAtOnce * rowLength];
        byte[] cells = new byte[rows.Length];
        double[] values = new double[rowsAtOnce * columns.Max(column => column.Repeat)];
        for (long first = 0; first < RowCount; first += rowsAtOnce)
        {
            cancellation.ThrowIfCancellationRequested();
            int count = (int)Math.Min(rowsAtOnce, RowCount - first);
            _input.Read(rows.AsSpan(0, count * rowLength));
            foreach (FitsColumn column in columns)
            {
                int offset = (int)column.Offset, length = (int)column.Length;
                for (int row = 0; row < count; row++)
                {
                    rows.AsSpan(row * rowLength + offset, length).CopyTo(cells.AsSpan(row * length));
                }

                Span<double> run = values.AsSpan(0, count * (int)column.Repeat);
                column.Decode(cells, run);
                receive(column, first * column.Repeat, run);
            }
        }
    }

    private void ReadLongRows(FitsColumn[] columns, Receiver receive, CancellationToken cancellation)
    {
        byte[] cells = new byte[BufferLength];
        double[] values = new double[BufferLength];
        for (long row = 0; row < RowCount; row++)
        {
            long position = 0;
            foreach (FitsColumn column in columns)
            {
                _input.Skip(column.Offset - position);
                int atOnce = BufferLength / column.ElementLength;
                for (long first = 0; first < column.Repeat; first += atOnce)
                {
                    cancellation.ThrowIfCancellationRequested();
                    Span<double> run = values.AsSpan(0, (int)Math.Min(atOnce, column.Repeat - first));
                    _input.Read(cells.AsSpan(0, run.Length * column.ElementLength));
                    column.Decode(cells, run);
                    receive(column, row * column.Repeat + first, run);
                }

                position = column.Offset + column.Length;
            }

            _input.Skip(_rowLength - position);
        }
    }
}
