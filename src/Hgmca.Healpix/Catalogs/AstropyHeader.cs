using System.Text.RegularExpressions;
using static System.FormattableString;

namespace Hgmca.Healpix;

/// <summary>
/// The YAML that describes a table's columns: the header of an ECSV file, or the comments that astropy leaves in a FITS table.
/// </summary>
internal sealed partial class AstropyHeader(IEnumerable<string> lines)
{
    private const double JulianDateOfJ2000 = 2451545, DaysInYear = 365.25;

    private readonly YamlNode _root = new(string.Join('\n', lines));

    /// <summary>What parts the cells of an ECSV file.</summary>
    public char Delimiter => _root["delimiter"]?.Scalar is [char stated] ? stated : ' ';

    /// <summary>The header of an ECSV file, or null for other text.</summary>
    public static AstropyHeader? OfEcsv(string[] lines)
    {
        // Two hashes begin a comment within the header.
        string[] header =
        [
            .. from line in lines.SkipWhile(line => !Signature().IsMatch(line)).Skip(1)
                   .TakeWhile(line => line.TrimStart() is "" or ['#', ..])
               where line.TrimStart() is ['#', not '#', ..]
               select line.TrimStart()[1..],
        ];
        return lines.Any(Signature().IsMatch) ? new(header) : null;
    }

    /// <summary>That among a FITS header's comments, where a backslash carries a line over; null if there is none.</summary>
    public static AstropyHeader? OfFits(FitsHeader header)
    {
        string text = string.Join('\n', header.Comments
            .SkipWhile(line => line != "--BEGIN-ASTROPY-SERIALIZED-COLUMNS--").Skip(1)
            .TakeWhile(line => line != "--END-ASTROPY-SERIALIZED-COLUMNS--"));
        return text.Length == 0 ? null : new([text.Replace("\\\n", "", StringComparison.Ordinal)]);
    }

    /// <summary>A column with what the header says of it; null if the header does not list it.</summary>
    public CatalogColumn? Describe(CatalogColumn column)
    {
        if (_root["datatype"]?.Entries.FirstOrDefault(entry => entry.Value["name"]?.Scalar == column.Name).Value is not { } node)
        {
            return null;
        }

        // A SkyCoord named c is stored as c.ra and c.dec, or the like, and its frame apart from them.
        int dot = column.Name.LastIndexOf('.');
        YamlNode? coordinate = dot > 0 ? _root["meta"]?["__serialized_columns__"]?[column.Name[..dot]] : null;
        StatedSystem? system = coordinate?["frame"] is { } frame ? StatedSystem.Of(frame.Scalar, Equinox(coordinate)) : null;
        return column with
        {
            Unit = column.Unit ?? (node["unit"]?.Scalar is { Length: > 0 } unit and not "null" ? unit : null),
            Description = node["description"]?.Scalar ?? column.Description,
            Ucd = (system is null ? null : UcdOf(column.Name[(dot + 1)..])) ?? node["meta"]?["ucd"]?.Scalar ?? column.Ucd,
            System = system,
        };
    }

    private static string? UcdOf(string component) => component switch
    {
        "ra" => "pos.eq.ra",
        "dec" => "pos.eq.dec",
        "l" => "pos.galactic.lon",
        "b" => "pos.galactic.lat",
        "lon" => "pos.ecliptic.lon",
        "lat" => "pos.ecliptic.lat",
        _ => null,
    };

    // It is a Time with a Julian date, or an alias of one that came earlier.
    private string? Equinox(YamlNode coordinate)
    {
        if (coordinate["equinox"] is not { } time)
        {
            return null;
        }

        int anchor = time.Scalar is ['*', .. var alias] ? _root.Text.IndexOf($"&{alias}", StringComparison.Ordinal) : -1;
        string date = JulianDate().Match(anchor < 0 ? time.Text : _root.Text[anchor..]).Value;
        return FitsHeader.TryParseNumber(date, out double day)
            ? Invariant($"{2000 + (day - JulianDateOfJ2000) / DaysInYear:F1}")
            : time.Scalar;
    }

    [GeneratedRegex(@"^\s*#\s*%ECSV")]
    private static partial Regex Signature();

    [GeneratedRegex(@"(?<=jd1:\s+)[0-9.]+")]
    private static partial Regex JulianDate();
}
