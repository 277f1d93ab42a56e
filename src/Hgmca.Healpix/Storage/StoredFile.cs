namespace Hgmca.Healpix;

/// <summary>
/// The content of a file in one of our own formats: FITS whose primary header names the format and its version, followed by
/// checksummed tables.
/// </summary>
/// <param name="Cards">The other cards of the primary header.</param>
/// <param name="Tables">The extensions.</param>
internal sealed record StoredFile(IReadOnlyList<FitsCard> Cards, IReadOnlyList<StoredTable> Tables)
{
    private const string FormatKeyword = "FORMAT";
    private const string VersionKeyword = "FORMATV";
    private const string CountKeyword = "NEXTEND";
    private const string FormatPrefix = "hgmca ";

    /// <summary>The kind of file that a primary header announces, such as "model"; null if it is not ours.</summary>
    public static string? KindOf(FitsHeader primary) =>
        primary.Text(FormatKeyword) is { } format && format.StartsWith(FormatPrefix, StringComparison.Ordinal)
            ? format[FormatPrefix.Length..]
            : null;

    /// <summary>Reads a file and decodes it.</summary>
    /// <param name="path">The file.</param>
    /// <param name="kind">What it must be, such as "model".</param>
    /// <param name="newestVersion">The last version that the decoder knows.</param>
    /// <param name="decode">May throw <see cref="InvalidDataException"/> or <see cref="ArgumentException"/>.</param>
    /// <param name="cancellation">Stops the read.</param>
    /// <exception cref="InvalidInputException">The file is absent, damaged, of another kind or of a later version.</exception>
    public static T Read<T>(
        string path, string kind, int newestVersion, Func<StoredFile, T> decode, CancellationToken cancellation)
    {
        using FitsInput input = FitsInput.Open(path, cancellation);
        FitsHeader primary = input.NextHeader()!;
        if (KindOf(primary) != kind)
        {
            string found = KindOf(primary) is { } other ? $" but a {PrintableText.Shorten(other)}" : "";
            throw input.Error($"this is not an hgmca {kind}{found}. Check the path, and the order of the arguments.");
        }

        if (primary.RequiredCount(VersionKeyword) is long version && (version < 1 || version > newestVersion))
        {
            throw input.Error($"its format version is {version}, and this release reads up to {newestVersion}. Upgrade hgmca.");
        }

        try
        {
            var tables = new List<StoredTable>();
            while (tables.Count < primary.RequiredCount(CountKeyword))
            {
                tables.Add(ReadTable(input));
            }

            input.Finish();
            FitsCard[] cards =
                [.. primary.Cards().Where(card => card.Keyword is not (FormatKeyword or VersionKeyword or CountKeyword))];
            return decode(new(cards, tables));
        }
        catch (Exception error) when (error is InvalidDataException or ArgumentException)
        {
            string cause = error is InvalidDataException ? error.Message : "it holds a value that is out of range";
            throw input.Error($"this {kind} is damaged: {cause}. Restore it from a copy, or fit again.", error);
        }
    }

    /// <exception cref="InvalidDataException">There is no such table.</exception>
    public StoredTable this[string name] =>
        Tables.FirstOrDefault(table => table.Name == name) ?? throw new InvalidDataException($"it has no table {name}");

    public bool Has(string name) => Tables.Any(table => table.Name == name);

    /// <exception cref="ArgumentException">One of the cards repeats a keyword, or has a reserved one.</exception>
    public void Write(string path, string kind, int version, bool overwrite, CancellationToken cancellation)
    {
        FitsCard[] identity =
        [
            new(FormatKeyword, FormatPrefix + kind, ""),
            new(VersionKeyword, version, "version of the format"),
            new(CountKeyword, Tables.Count, "number of extensions"),
        ];
        FitsOutput.Write(
            path, overwrite, OutputTable.Join(identity, Cards), [.. Tables.Select(table => table.ToOutput())], cancellation);
    }

    private static StoredTable ReadTable(FitsInput input)
    {
        FitsHeader header = input.NextHeader() is { } next && FitsTable.IsTable(next)
            ? next
            : throw new InvalidDataException("it is truncated");
        var table = new FitsTable(input, header);
        NamedColumn[] columns = table.ReadAll(Array.MaxLength);
        string name = header.Text("EXTNAME") ?? "";
        var stored = new StoredTable(name, (int)table.RowCount, [.. columns.Select(column => (column.Name, column.Values))]);
        return columns.Length > 0 && (header.Text("DATASUM") is not { } sum || sum == stored.DataSum)
            ? stored with { Cards = [.. header.Cards()] }
            : throw new InvalidDataException($"table {name} is empty, or fails its checksum");
    }
}
