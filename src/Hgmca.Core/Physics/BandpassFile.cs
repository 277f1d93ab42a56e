using System.Text.RegularExpressions;

namespace Hgmca.Core;

/// <summary>Reads the frequencies and the transmission of a bandpass, and the unit that the file gives the frequencies.</summary>
internal static partial class BandpassFile
{
    /// <summary>The units in which bandpasses are tabulated, and the GHz in each.</summary>
    public static IReadOnlyList<FrequencyUnit> Units { get; } =
        [new("GHz", 1), new("cm-1", 29.9792458), new("Hz", 1e-9), new("MHz", 1e-3), new("THz", 1e3)];

    /// <exception cref="InvalidInputException">The file is absent, damaged or not such a table.</exception>
    public static Samples Read(string path, string? extension) =>
        FitsInput.IsFits(path) ? FromFits(path, extension) : FromText(path);

    /// <summary>The column that a header names as the frequency, or else the first; and the names in that header.</summary>
    public static int FrequencyColumn(TextTable table, out string[] names)
    {
        names = table.Headings.LastOrDefault(words => words.Any(FrequencyName().IsMatch))
            ?? table.Headings.LastOrDefault(words => words.Any(WavenumberName().IsMatch), []);
        Regex wanted = names.Any(FrequencyName().IsMatch) ? FrequencyName() : WavenumberName();
        return Math.Max(0, Array.FindIndex(names, wanted.IsMatch));
    }

    private static Samples FromText(string path)
    {
        var table = new TextTable(path);
        int first = FrequencyColumn(table, out string[] names);
        int second =
            Array.FindIndex(names, TransmissionName().IsMatch) is int named and >= 0 && named != first ? named : first + 1;
        string name = names.ElementAtOrDefault(first) ?? "";
        FrequencyUnit? unit = UnitIn(name)
            ?? table.Titles.Where(line => MentionsAxis().IsMatch(line)).Select(UnitIn).LastOrDefault(found => found is not null)
            ?? (table.Titles.Any(WavenumberName().IsMatch) && !FrequencyName().IsMatch(name) ? Units[1] : null);
        return second < table.ColumnCount
            ? new(table.Column(first), table.Column(second), unit ?? Units[0], IsUnitCertain: false, [])
            : throw table.Error(0, "it has no column after the frequency. Give the frequency in GHz, and then the transmission.");
    }

    private static Samples FromFits(string path, string? extension)
    {
        (NamedColumn[] columns, _, string[] warnings) = FitsFunctionReader.Read(path, extension, "a bandpass");
        string? stated = columns[0].Unit;
        FrequencyUnit unit = stated is null ? Units[0] : UnitOfColumn(stated) ?? throw new InvalidInputException(
            $"{path}: its first column is in '{stated}'. Give it in GHz or cm-1, or choose the extension of a bandpass.");
        return new(
            columns[0].Values, FitsFunctionReader.Choose(path, columns[1..], null).Values, unit, stated is not null, warnings);
    }

    // A column's unit stands alone, so its punctuation does not matter: cm-1, cm_-1 and 1/cm are one.
    private static FrequencyUnit? UnitOfColumn(string stated) => string.Concat(stated.Where(char.IsLetterOrDigit)) switch
    {
        string bare when bare.ToUpperInvariant() is "CM1" or "1CM" => Units[1],
        string bare => Units.FirstOrDefault(unit => unit.Name.Equals(bare, StringComparison.OrdinalIgnoreCase)) ?? UnitIn(stated),
    };

    /// <summary>The unit that a text names, or GHz if that is among several. "100 GHz" names a channel, and no unit.</summary>
    private static FrequencyUnit? UnitIn(string text) => Units.FirstOrDefault(unit => UnitName().Matches(text).Any(
        match => unit.Name.Equals(match.Groups["hertz"].Success ? match.Value : "cm-1", StringComparison.OrdinalIgnoreCase)));

    [GeneratedRegex(@"^(freq|nu\b|nu_|ghz)", RegexOptions.IgnoreCase)]
    private static partial Regex FrequencyName();

    [GeneratedRegex(@"wave[_ ]?n|^(wn|k|sigma)?[_\[(]?(cm\^?\{?-1|1/cm|icm)", RegexOptions.IgnoreCase)]
    private static partial Regex WavenumberName();

    [GeneratedRegex("^(trans|resp|tau|weight)", RegexOptions.IgnoreCase)]
    private static partial Regex TransmissionName();

    [GeneratedRegex(@"freq|\bnu\b|wave.?n|unit|trans|resp|^\W*(cm|1/cm)", RegexOptions.IgnoreCase)]
    private static partial Regex MentionsAxis();

    [GeneratedRegex(
        @"(?<![a-z])((?<!\d[ _-]?)(?<hertz>[GMT]?Hz)"
        + @"|cm ?(\^|\*\*)?[{(]?[-\u2212]1|cm\u207B\u00B9|/ ?cm|icm|inv(erse)?[ _]?cm)(?![a-z])",
        RegexOptions.IgnoreCase)]
    private static partial Regex UnitName();

    /// <summary>A unit of frequency or of wavenumber, and the GHz in it.</summary>
    public sealed record FrequencyUnit(string Name, double Gigahertz);

    /// <summary>A table as it stands in its file.</summary>
    /// <param name="Axis">Its frequencies or wavenumbers.</param>
    /// <param name="Transmission">The response at each.</param>
    /// <param name="Unit">The unit that the file names, or GHz.</param>
    /// <param name="IsUnitCertain">Whether that is a FITS column's own, and not a word in a comment.</param>
    /// <param name="Warnings">What was doubtful in it.</param>
    public sealed record Samples(double[] Axis, double[] Transmission, FrequencyUnit Unit, bool IsUnitCertain, string[] Warnings);
}
