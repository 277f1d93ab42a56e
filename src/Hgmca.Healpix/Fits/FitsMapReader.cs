using System.Collections;
using System.Runtime.CompilerServices;

namespace Hgmca.Healpix;

/// <summary>Reads a map from a FITS table, with implicit or explicit pixel indices.</summary>
internal sealed class FitsMapReader
{
    private readonly FitsInput _input;
    private readonly FitsTable _table;
    private readonly HealpixKeywords _keywords;
    private readonly FitsColumn? _indexColumn;
    private readonly FitsColumn _column;

    private FitsMapReader(FitsInput input, FitsReadOptions options)
    {
        FitsHeader primary = input.NextHeader()!;
        (_input, _table) = (input, FindTable(input, primary, options.Extension));
        _keywords = new(input, _table.Header, primary);
        _indexColumn = _keywords.IsExplicit(_table.Columns[0]) ? _table.Columns[0] : null;
        _column = FindColumn(input, _table, _indexColumn, options.Column);
        Description = new(
            _keywords.GridOf(_table.CountOf(_column), _indexColumn is not null), _keywords.UnitOf(_column), _table.Header);
    }

    private MapDescription Description { get; }

    /// <summary>Reads the headers alone.</summary>
    public static MapDescription Describe(string path, FitsReadOptions options, CancellationToken cancellation)
    {
        using FitsInput input = FitsInput.Open(path, cancellation);
        return new FitsMapReader(input, options).Description;
    }

    public static HealpixMap Read(string path, FitsReadOptions options, CancellationToken cancellation)
    {
        using FitsInput input = FitsInput.Open(path, cancellation);
        return new FitsMapReader(input, options).Read();
    }

    private HealpixMap Read()
    {
        HealpixGrid grid = Description.Grid;
        MemoryBudget.Require(
            MemoryBudget.MapBytes(grid.Nside) + (_indexColumn is null ? 0 : 2.0 * sizeof(double) * _table.CountOf(_column)),
            $"{_input.Path}: a map of nside {grid.Nside}",
            "Downgrade it");
        double[][] columns = _table.Read(_indexColumn is null ? [_column] : [_indexColumn, _column], (int)grid.PixelCount);
        _input.VerifyChecksum();
        MarkMissing(_input, columns[^1], _keywords.BadValue);
        double[] values = _indexColumn is null ? columns[0] : Place(_input, grid, columns[0], columns[1]);
        return new(grid, values, Description.Unit, _keywords.Frame) { Origin = _input.Path };
    }

    private static FitsTable FindTable(FitsInput input, FitsHeader primary, string? choice) => FitsTable.Find(
        input,
        choice,
        header => StoredFile.KindOf(primary) is null
            && (HealpixKeywords.DescribeMap(header) || HealpixKeywords.DescribeMap(primary)),
        seen => StoredFile.KindOf(primary) is { } kind ? $"this is an hgmca {kind}, not a map. Check the order of the arguments."
            : seen.Any(unit => unit.IsTable)
                ? "none of its tables has ORDERING or PIXTYPE. If one is a HEALPix map, add those keywords."
            : seen.Count > 0 || primary.Count("NAXIS") > 0
                ? "it holds an image, not a HEALPix table. Reproject the image onto a HEALPix grid first."
            : "it ends after its primary header, so it is empty or truncated. Fetch the file again.");

    private static FitsColumn FindColumn(FitsInput input, FitsTable table, FitsColumn? indexColumn, string? choice)
    {
        FitsColumn[] candidates = [.. table.Columns.Where(c => c != indexColumn && c.IsNumeric && c.Repeat > 0)];
        if (candidates.Length == 0)
        {
            throw input.Error("its table has no column of numbers with a fixed length. Write the map as a plain column.");
        }

        string choices = string.Join(", ", candidates.Select(c => $"{c.Number} {c.Name}"));
        FitsColumn column = candidates.FirstOrDefault(c => choice is null || FitsTable.IsChosen(choice, c.Name, c.Number))
            ?? throw input.Error($"it has no map column '{choice}'. Choose from: {choices}.");
        return indexColumn is null || (indexColumn.IsNumeric && indexColumn.Repeat == column.Repeat)
            ? column
            : throw input.Error("its first column does not give one pixel index for each value. Write the map again.");
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void MarkMissing(FitsInput input, double[] values, double badValue)
    {
        // The header gives the marker in decimal, and the column may have rounded it to single precision.
        double roundedBadValue = (float)badValue;
        for (int i = 0; i < values.Length; i++)
        {
            if (values[i] == badValue || values[i] == roundedBadValue || HealpixMap.IsUnseen(values[i]))
            {
                values[i] = double.NaN;
            }
            else if (double.IsInfinity(values[i]))
            {
                throw input.Error($"value {i} is infinite. Replace it, or mark the pixel as missing with NaN or UNSEEN.");
            }
        }
    }

    private static double[] Place(FitsInput input, HealpixGrid grid, double[] indices, double[] values)
    {
        double[] map = HealpixMap.Allocate(grid.Nside);
        Array.Fill(map, double.NaN);
        var listed = new BitArray(map.Length);
        for (int i = 0; i < values.Length; i++)
        {
            double pixel = indices[i];
            if (!double.IsInteger(pixel) || pixel < 0 || pixel >= map.Length || listed[(int)pixel])
            {
                throw input.Error(
                    $"pixel index {pixel} is repeated, or not among the {map.Length} of NSIDE {grid.Nside}. "
                    + "Correct the first column.");
            }

            listed[(int)pixel] = true;
            map[(int)pixel] = values[i];
        }

        return map;
    }
}

/// <summary>What a file's headers say of its map.</summary>
/// <param name="Grid">The grid.</param>
/// <param name="Unit">The unit, if one is stated.</param>
/// <param name="Header">The header of its table.</param>
internal sealed record MapDescription(HealpixGrid Grid, string? Unit, FitsHeader Header);
