namespace Hgmca.Healpix;

/// <summary>The header of one unit of a FITS file.</summary>
/// <param name="Number">Its place: 0 for the primary unit, and extensions from 1.</param>
/// <param name="Header">Its header.</param>
internal sealed record FitsUnit(int Number, FitsHeader Header)
{
    /// <summary>Its EXTNAME, or empty.</summary>
    public string Name => Header.Text("EXTNAME") ?? "";

    public bool IsTable => FitsTable.IsTable(Header);

    public IEnumerable<string> ColumnTitles =>
        Enumerable.Range(1, (int)Math.Min(Header.Count("TFIELDS") ?? 0, 999))
            .Select(number => Header.Text($"TTYPE{number}") ?? "");

    /// <summary>Every unit of a file, with no data read.</summary>
    /// <exception cref="InvalidInputException">The file is absent, damaged or not FITS.</exception>
    public static FitsUnit[] AllIn(string path, CancellationToken cancellation = default)
    {
        using FitsInput input = FitsInput.Open(path, cancellation);
        var units = new List<FitsUnit>();
        while (input.NextHeader() is { } header)
        {
            units.Add(new(units.Count, header));
        }

        return [.. units];
    }

    /// <summary>Its number and its name, by either of which a user may choose it.</summary>
    public override string ToString() => $"{Number} {PrintableText.Shorten(Name)}".TrimEnd();
}
