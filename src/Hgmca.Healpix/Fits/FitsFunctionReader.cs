namespace Hgmca.Healpix;

/// <summary>Reads the short columns of a file that tabulates a function, such as a spectrum, a beam or a bandpass.</summary>
internal static class FitsFunctionReader
{
    // Far above any function of ℓ or of frequency, so that a large map given by mistake is refused before it is read.
    private const int MaxValues = 1 << 22;

    /// <summary>
    /// Reads the numeric columns of the chosen extension, or else of the first unit that is not a map. The rows of a plain
    /// image, as IDL writes spectra, count as columns with no names.
    /// </summary>
    /// <param name="path">The file.</param>
    /// <param name="extension">The user's choice, or null.</param>
    /// <param name="wanted">What the file should hold, as in "a beam".</param>
    public static FunctionTable Read(string path, string? extension, string wanted)
    {
        using FitsInput input = FitsInput.Open(path);
        FitsHeader primary = input.NextHeader()!;
        FitsTable table = extension is null && FitsTable.IsPlainImage(primary)
            ? new(input, primary)
            : FitsTable.Find(input, extension, IsFunction, _ => $"it has no table that could be {wanted}. Check the path.");
        if (!IsFunction(table.Header))
        {
            throw input.Error($"extension '{extension}' is not {wanted}. Choose another.");
        }

        NamedColumn[] columns = table.ReadAll(MaxValues);
        return columns.Length > 0
            ? new(columns, table.Header, input.Finish())
            : throw input.Error($"its table has no numbers. Check that it is {wanted}.");
    }

    private static bool IsFunction(FitsHeader header) => !header.IsOfMap && !header.IsOfHarmonics;

    /// <summary>The column that a user chose by name or number, which holds only finite values.</summary>
    /// <param name="path">The file, for messages.</param>
    /// <param name="columns">The candidates.</param>
    /// <param name="choice">The choice; null takes the first.</param>
    public static NamedColumn Choose(string path, NamedColumn[] columns, string? choice)
    {
        NamedColumn column = columns.FirstOrDefault(c => choice is null || FitsTable.IsChosen(choice, c.Name, c.Number))
            ?? throw new InvalidInputException(columns.Length == 0
                ? $"{path}: its table has too few columns. Check that it is the right file."
                : $"{path}: it has no column '{choice}'. "
                    + $"Choose from: {string.Join(", ", columns.Select(c => $"{c.Number} {c.Name}".TrimEnd()))}.");
        return Array.FindIndex(column.Values, value => !double.IsFinite(value)) is int bad and >= 0
            ? throw new InvalidInputException(
                $"{path}: value {bad + 1} of column {column.Number} is missing, or not a plain number. Correct it.")
            : column;
    }
}

/// <summary>The numeric columns of a table, its header, and what was doubtful in it.</summary>
internal sealed record FunctionTable(NamedColumn[] Columns, FitsHeader Header, string[] Warnings);

/// <summary>A column that has been read whole.</summary>
/// <param name="Number">Its place in its table, from 1.</param>
/// <param name="Name">Its TTYPE, or empty.</param>
/// <param name="Unit">Its TUNIT, if any.</param>
/// <param name="Values">Its values, row after row.</param>
internal sealed record NamedColumn(int Number, string Name, string? Unit, double[] Values);
