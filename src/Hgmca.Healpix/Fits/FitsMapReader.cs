using System.Collections;

namespace Hgmca.Healpix;

/// <summary>Reads a map from a FITS table, with implicit or explicit pixel indices.</summary>
internal static class FitsMapReader
{
    public static HealpixMap Read(string path, FitsReadOptions options, CancellationToken cancellation)
    {
        using FitsInput input = FitsInput.Open(path);
        FitsHeader primary = input.NextHeader()!;
        FitsTable table = FindTable(input, primary, options.Extension);
        var keywords = new HealpixKeywords(input, table.Header, primary);
        FitsColumn? indexColumn = keywords.IsExplicit(table.Columns[0]) ? table.Columns[0] : null;
        FitsColumn column = FindColumn(input, table, indexColumn, options.Column);
        HealpixGrid grid = keywords.GridOf(table.CountOf(column), indexColumn is not null);

        double[] values = LargeMemory.Uninitialized<double>((int)table.CountOf(column));
        double[] indices = new double[indexColumn is null ? 0 : values.Length];
        table.Read(
            indexColumn is null ? [column] : [indexColumn, column],
            (source, start, run) => run.CopyTo((source == column ? values : indices).AsSpan((int)start)),
            cancellation);
        input.VerifyChecksum();
        MarkMissing(input, values, keywords.BadValue);
        values = indexColumn is null ? values : Place(input, grid, indices, values);
        return new(grid, values, keywords.UnitOf(column), keywords.Frame) { Origin = path };
    }

    private static FitsTable FindTable(FitsInput input, FitsHeader primary, string? choice)
    {
        var seen = new List<string>();
        bool hasTable = false;
        while (input.NextHeader() is { } header)
        {
            string? name = header.Text("EXTNAME");
            seen.Add($"{seen.Count + 1} {name}".TrimEnd());
            hasTable |= FitsTable.IsTable(header);
            if (FitsTable.IsTable(header) && (choice is null
                ? HealpixKeywords.ArePresent(header) || HealpixKeywords.ArePresent(primary)
                : FitsTable.IsChosen(choice, name, seen.Count)))
            {
                return new(input, header);
            }
        }

        throw input.Error(
            hasTable && choice is not null ? $"it has no table extension '{choice}'. Choose from: {string.Join(", ", seen)}."
            : hasTable ? "none of its tables has ORDERING, NSIDE or PIXTYPE. If one is a HEALPix map, add those keywords."
            : seen.Count > 0 || primary.Count("NAXIS") > 0
                ? "it holds an image, not a HEALPix table. Reproject the image onto a HEALPix grid first."
            : "it ends after its primary header, so it is empty or truncated. Fetch the file again.");
    }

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
