using System.Globalization;

namespace Hgmca.Healpix;

/// <summary>The table, or plain image, at which a <see cref="FitsInput"/> stands, streamed through a small buffer.</summary>
internal sealed class FitsTable
{
    // In bytes. A larger buffer saves reads, but no longer stays in the cache.
    private const int BufferLength = 1 << 18;

    // The six spectra of T, E and B. A taller image is taken for a picture.
    private const int MaxImageRows = 6;

    private const string UnpackTiles = "it is tile-compressed, as by fpack. Unpack it with funpack first; gzip is read as it is.";

    private readonly FitsInput _input;
    private readonly long _rowLength;

    public FitsTable(FitsInput input, FitsHeader header)
    {
        (_input, Header) = (input, IsTable(header) ? header : header = AsTable(input, header));
        if (IsTileCompressed(header))
        {
            throw input.Error(UnpackTiles);
        }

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

    public FitsHeader Header { get; }

    public long RowCount { get; }

    public FitsColumn[] Columns { get; }

    public static bool IsTable(FitsHeader header) => Kind(header) is "BINTABLE" or "TABLE" or "A3DTABLE";

    /// <summary>Whether a unit is a few rows of real numbers with no sky coordinates, as IDL writes functions of ℓ.</summary>
    public static bool IsPlainImage(FitsHeader header) =>
        header.Number("BITPIX") < 0 && header.Text("CTYPE1") is null
        && (header.Count("NAXIS") == 1 || (header.Count("NAXIS") == 2 && header.Count("NAXIS2") is >= 1 and <= MaxImageRows));

    /// <summary>Moves on to a table.</summary>
    /// <param name="input">A file whose primary header has been read.</param>
    /// <param name="choice">The extension that a user chose, or null.</param>
    /// <param name="suits">With no choice, picks the table.</param>
    /// <param name="whyNone">The cause and the remedy if none suits, given the extensions.</param>
    public static FitsTable Find(
        FitsInput input,
        string? choice,
        Func<FitsHeader, bool> suits,
        Func<IReadOnlyList<FitsUnit>, string> whyNone)
    {
        var seen = new List<FitsUnit>();
        while (input.NextHeader() is { } header)
        {
            seen.Add(new(seen.Count + 1, header));
            if (IsTable(header) && (choice is null ? suits(header) : IsChosen(choice, seen[^1].Name, seen.Count)))
            {
                return new(input, header);
            }
        }

        throw input.Error(choice is not null && seen.Any(unit => unit.IsTable)
            ? $"it has no table extension '{choice}'. Choose from: {string.Join(", ", seen)}."
            : seen.Any(unit => IsTileCompressed(unit.Header)) ? UnpackTiles
            : whyNone(seen));
    }

    /// <summary>Whether a user's choice, a name in any letter case or a number, means an extension or a column.</summary>
    public static bool IsChosen(string choice, string? name, int number) =>
        choice.Trim().Equals(name, StringComparison.OrdinalIgnoreCase)
        || choice.Trim() == number.ToString(CultureInfo.InvariantCulture);

    public long CountOf(FitsColumn column) => RowCount * column.Repeat;

    /// <summary>Reads every numeric column; see <see cref="Read"/>.</summary>
    public NamedColumn[] ReadAll(int maxValues)
    {
        FitsColumn[] columns = [.. Columns.Where(column => column.IsNumeric && CountOf(column) > 0)];
        return [.. columns.Zip(Read(columns, maxValues), (c, values) => new NamedColumn(c.Number, c.Name, c.Unit, values))];
    }

    /// <summary>Reads numeric columns that are not empty, and skips the rest of each row. It can be called once.</summary>
    /// <param name="columns">The columns, in the table's order.</param>
    /// <param name="maxValues">The most values that one may have.</param>
    public double[][] Read(FitsColumn[] columns, int maxValues) => ReadWithText(columns, [], maxValues).Numbers;

    /// <summary>The same, with the bytes of some columns of text, row after row.</summary>
    public (double[][] Numbers, byte[][] Texts) ReadWithText(FitsColumn[] columns, FitsColumn[] textual, int maxValues)
    {
        if (columns.FirstOrDefault(column => CountOf(column) > maxValues) is { } large)
        {
            throw _input.Error(
                $"a column has {CountOf(large)} values, over the limit of {maxValues}. Check that it is the right file.");
        }

        MemoryBudget.Require(columns.Sum(CountOf) * sizeof(double), $"{_input.Path}: reading it", "Lower its resolution");
        double[][] values = [.. columns.Select(column => LargeMemory.Uninitialized<double>((int)CountOf(column)))];
        byte[][] texts = Array.ConvertAll(textual, column => new byte[RowCount * column.Length]);
        _input.BeginSum();
        if (columns.Length + textual.Length > 0 && RowCount > 0)
        {
            Action<FitsColumn[], double[][], FitsColumn[], byte[][]> read =
                _rowLength <= BufferLength ? ReadWholeRows : ReadLongRows;
            read(columns, values, textual, texts);
        }

        return (values, texts);
    }

    /// <summary>Reads the first few values of a numeric column, in place of <see cref="Read"/>.</summary>
    public double[] ReadStart(FitsColumn column, int max)
    {
        double[] values = new double[Math.Min(max, CountOf(column))];
        for (int done = 0, count; done < values.Length; done += count)
        {
            count = (int)Math.Min(column.Repeat, values.Length - done);
            byte[] cells = new byte[count * column.ElementLength];
            _input.Skip(column.Offset);
            _input.Read(cells);
            _input.Skip(_rowLength - column.Offset - cells.Length);
            column.Decode(cells, column.ElementLength, values.AsSpan(done, count));
        }

        return values;
    }

    private static bool IsTileCompressed(FitsHeader header) => header.Text("ZTABLE") == "T" || header.Text("ZIMAGE") == "T";

    // The bytes of an image are those of a table with one row, in which each of the image's rows is a column.
    private static FitsHeader AsTable(FitsInput input, FitsHeader image)
    {
        long length = image.RequiredCount("NAXIS1"), count = image.Count("NAXIS") == 1 ? 1 : image.RequiredCount("NAXIS2");
        (char type, int bytes) = image.Number("BITPIX") == -64 ? ('D', 8) : ('E', 4);
        var table = new FitsHeader(input.Path);
        Array.ForEach(["NAXIS   = 2", "NAXIS2  = 1", $"NAXIS1  = {length * count * bytes}", $"TFIELDS = {count}"], table.Add);
        for (int i = 1; i <= count; i++)
        {
            Array.ForEach(
                [$"TFORM{i}  = {length}{type}", $"TSCAL{i}  = {image.Text("BSCALE")}", $"TZERO{i}  = {image.Text("BZERO")}"],
                table.Add);
        }

        return table;
    }

    private static string? Kind(FitsHeader header) => header.Text("XTENSION")?.ToUpperInvariant();

    private void ReadWholeRows(FitsColumn[] columns, double[][] values, FitsColumn[] textual, byte[][] texts)
    {
        int rowLength = (int)_rowLength, rowsAtOnce = (int)Math.Min(BufferLength / rowLength, RowCount);
        byte[] rows = new byte[rowsAtOnce * rowLength];
        byte[] cells = new byte[rows.Length];
        for (long first = 0; first < RowCount; first += rowsAtOnce)
        {
            int count = (int)Math.Min(rowsAtOnce, RowCount - first);
            _input.Read(rows.AsSpan(0, count * rowLength));
            foreach ((FitsColumn column, byte[] text) in textual.Zip(texts))
            {
                Gather(column, count, text.AsSpan((int)(first * column.Length)));
            }

            foreach ((int index, FitsColumn column) in columns.Index())
            {
                Span<double> run = values[index].AsSpan((int)(first * column.Repeat), count * (int)column.Repeat);
                if (column.Repeat == 1)
                {
                    column.Decode(rows.AsSpan((int)column.Offset), rowLength, run);
                    continue;
                }

                Gather(column, count, cells);
                column.Decode(cells, column.ElementLength, run);
            }
        }

        void Gather(FitsColumn column, int count, Span<byte> destination)
        {
            int offset = (int)column.Offset, length = (int)column.Length;
            for (int row = 0; row < count; row++)
            {
                rows.AsSpan(row * rowLength + offset, length).CopyTo(destination[(row * length)..]);
            }
        }
    }

    private void ReadLongRows(FitsColumn[] columns, double[][] values, FitsColumn[] textual, byte[][] texts)
    {
        byte[] cells = new byte[BufferLength];
        for (long row = 0; row < RowCount; row++)
        {
            long position = 0;
            foreach (FitsColumn column in columns.Concat(textual).OrderBy(column => column.Number))
            {
                _input.Skip(column.Offset - position);
                position = column.Offset + column.Length;
                if (column.IsText)
                {
                    _input.Read(texts[Array.IndexOf(textual, column)].AsSpan((int)(row * column.Length), (int)column.Length));
                    continue;
                }

                int index = Array.IndexOf(columns, column);
                int atOnce = BufferLength / column.ElementLength;
                for (long first = 0; first < column.Repeat; first += atOnce)
                {
                    Span<double> run =
                        values[index].AsSpan((int)(row * column.Repeat + first), (int)Math.Min(atOnce, column.Repeat - first));
                    _input.Read(cells.AsSpan(0, run.Length * column.ElementLength));
                    column.Decode(cells, column.ElementLength, run);
                }
            }

            _input.Skip(_rowLength - position);
        }
    }
}
