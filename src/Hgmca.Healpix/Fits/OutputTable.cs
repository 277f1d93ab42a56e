using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;

namespace Hgmca.Healpix;

/// <summary>A column to be written.</summary>
/// <param name="Name">Its TTYPE.</param>
/// <param name="Type">D, E or J: double, single or 32-bit integer.</param>
/// <param name="ValueAt">Gives each of its values, counted row after row.</param>
/// <param name="Unit">Its TUNIT, if any.</param>
/// <param name="Repeat">The values in a row.</param>
internal sealed record OutputColumn(string Name, char Type, Func<int, double> ValueAt, string? Unit = null, int Repeat = 1)
{
    public int ElementLength => Type == 'D' ? 8 : 4;

    /// <summary>The values of a map's column, which are read without a call for each; otherwise null.</summary>
    public double[]? Pixels { get; private init; }

    /// <summary>A column with a pixel in each row. Missing pixels get HEALPix's marker.</summary>
    public static OutputColumn OfPixels(string name, char type, double[] pixels, string? unit) =>
        new(name, type, i => Marked(pixels[i]), unit) { Pixels = pixels };

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Marked(double pixel) => double.IsNaN(pixel) ? FitsColumn.Unseen : pixel;
}

/// <summary>A binary table to be written, with its whole header.</summary>
internal sealed partial class OutputTable
{
    /// <param name="name">Its EXTNAME.</param>
    /// <param name="rowCount">The number of rows.</param>
    /// <param name="columns">The columns.</param>
    /// <param name="cards">The cards of the file format; null entries are left out.</param>
    /// <param name="options">Holds a caller's own cards.</param>
    /// <exception cref="ArgumentException">One of those repeats a keyword, or would describe the layout.</exception>
    public OutputTable(string name, int rowCount, OutputColumn[] columns, FitsCard?[] cards, FitsWriteOptions? options = null)
    {
        (RowCount, Columns, RowLength) = (rowCount, columns, columns.Sum(column => column.Repeat * column.ElementLength));
        FitsCard?[] structural =
        [
            new("XTENSION", "BINTABLE", "binary table"),
            new("BITPIX", 8, ""),
            new("NAXIS", 2, ""),
            new("NAXIS1", RowLength, "bytes in a row"),
            new("NAXIS2", rowCount, "rows"),
            new("PCOUNT", 0, ""),
            new("GCOUNT", 1, ""),
            new("TFIELDS", columns.Length, "columns"),
            .. columns.SelectMany((column, i) => CardsOf(column, i + 1)),
            new("EXTNAME", name, ""),
            .. cards,
        ];
        Header = Join([.. structural.OfType<FitsCard>()], options?.Cards ?? []);
    }

    public FitsCard[] Header { get; }

    public int RowCount { get; }

    public OutputColumn[] Columns { get; }

    /// <summary>Bytes in a row.</summary>
    public int RowLength { get; }

    /// <summary>Whether a keyword describes how a table or a map is stored, and so is for a writer alone to set.</summary>
    public static bool IsStructural(string keyword) => Structural().IsMatch(keyword);

    /// <summary>A writer's own cards, followed by a caller's.</summary>
    /// <exception cref="ArgumentException">One of the caller's repeats a keyword, or would describe the layout.</exception>
    public static FitsCard[] Join(FitsCard[] structural, IReadOnlyList<FitsCard> cards)
    {
        HashSet<string> used = [.. structural.Select(card => card.Keyword)];
        return cards.FirstOrDefault(card => !used.Add(card.Keyword) || IsStructural(card.Keyword)) is { } clash
            ? throw new ArgumentException($"The keyword {clash.Keyword} is repeated or reserved. Choose another.", nameof(cards))
            : [.. structural, .. cards];
    }

    private static FitsCard?[] CardsOf(OutputColumn column, int number) =>
    [
        new($"TTYPE{number}", column.Name, ""),
        new($"TFORM{number}", column.Repeat == 1 ? $"{column.Type}" : $"{column.Repeat}{column.Type}", ""),
        column.Unit is null ? null : new($"TUNIT{number}", column.Unit, ""),
    ];

    [GeneratedRegex(
        "^(SIMPLE|XTENSION|BITPIX|NAXIS[0-9]*|[PG]COUNT|EXTEND|EXTNAME|TFIELDS|THEAP|LONGSTRN|CHECKSUM|DATASUM"
        + "|T(TYPE|FORM|UNIT|SCAL|ZERO|NULL|DIM|BCOL)[0-9]+"
        + "|PIXTYPE|ORDERING|NSIDE|COORDSYS|FIRSTPIX|LASTPIX|INDXSCHM|OBJECT|BAD_DATA)$")]
    private static partial Regex Structural();
}
