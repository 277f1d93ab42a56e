using System.Text.RegularExpressions;
using static System.FormattableString;

namespace Hgmca.Healpix;

/// <summary>The longitude and the latitude among a catalogue's columns, with their frame and their units.</summary>
internal sealed partial class PositionColumns(CatalogTable table, int longitude, int latitude, CoordinateFrame frame)
{
    // So many positions seldom lie in a corner of the sky by chance.
    private const int TellingCount = 3;

    // In order of preference. L and B are also a luminosity and a magnitude, so they come after the names that are plain.
    private static readonly (string Longitudes, string Latitudes, CoordinateFrame Frame)[] s_names =
    [
        ("GLON GLONG GALLON GALLONG LII GALL LGAL GALACTICLON GALACTICLONGITUDE",
            "GLAT GALLAT BII GALB BGAL GALACTICLAT GALACTICLATITUDE",
            CoordinateFrame.Galactic),
        ("RA RAJ RIGHTASCENSION", "DEC DE DECL DEJ DECJ DECLINATION", CoordinateFrame.Equatorial),
        ("ELON ELONG ECLLON ECLIPTICLON ECLIPTICLONGITUDE", "ELAT ECLLAT ECLIPTICLAT ECLIPTICLATITUDE", CoordinateFrame.Ecliptic),
        ("L", "B", CoordinateFrame.Galactic),
        ("LON LONG LONGITUDE", "LAT LATITUDE", CoordinateFrame.Unknown),
    ];

    public CoordinateFrame Frame => frame;

    public static bool AreNumbered(CatalogReadOptions options) => Chosen(options)?.All(one => int.TryParse(one, out _)) == true;

    /// <summary>Whether some names include those of the positions.</summary>
    public static bool AreNamed(string[] names, CatalogReadOptions options) => Chosen(options) is { } chosen
        ? !AreNumbered(options)
            && chosen.All(one => names.Index().Any(name => FitsTable.IsChosen(one, name.Item, name.Index + 1)))
        : Pairs(names).Any();

    public static bool IsAngleUnit(string unit) => DegreesPer(unit) is not null;

    public static string NotFound(CatalogReadOptions options) => options.Columns is null
        ? "it has no columns of positions, such as GLON and GLAT, l and b, or RA and DEC at J2000. Name them so in its header, "
            + "or choose them (`CatalogReadOptions.Columns`)."
        : $"no line of it names the columns {options.Columns}. Check their spelling.";

    /// <exception cref="InvalidInputException">They are not there, or their frame is in doubt.</exception>
    public static PositionColumns Find(CatalogTable table, CatalogReadOptions options)
    {
        string[] names = [.. table.Columns.Select(column => column.Name)];
        (int[] longitudes, int[] latitudes, CoordinateFrame named) = Chosen(options) is [string first, string second]
            ? Choose(table.IndexOf(first), table.IndexOf(second))
            : Pairs(names).OrderBy(pair => pair.Frame.ConflictsWith(options.Frame))
                .ThenBy(pair => pair.Frame == CoordinateFrame.Equatorial && table.HasOldEquinox).FirstOrDefault();
        string pair = longitudes is null
            ? throw new InvalidInputException($"{table.Path}: {NotFound(options)} It has: {table.ColumnList}.")
            : $"{PrintableText.Shorten(names[longitudes[0]])} and {PrintableText.Shorten(names[latitudes[0]])}";
        CoordinateFrame frame = named == CoordinateFrame.Unknown ? options.Frame : named;
        bool isOld =
            table.HasOldEquinox || $"{pair}{table.Columns[longitudes[0]].Unit}".Contains("1950", StringComparison.Ordinal);
        string? problem =
            longitudes.Concat(latitudes).CountBy(i => names[i].ToUpperInvariant()).Any(name => name.Value > 1)
                ? $"its columns {pair} cannot be told from others. Choose two by number (`CatalogReadOptions.Columns`)."
            : named.ConflictsWith(options.Frame) ? $"its columns {pair} are {named}, not {options.Frame}. Give no frame for it."
            : frame == CoordinateFrame.Unknown
                ? $"the names {pair} do not tell their frame. State it (`CatalogReadOptions.Frame`)."
            : frame == CoordinateFrame.Equatorial && isOld
                ? $"its {pair} are not those of J2000. Precess them, or use Galactic columns."
            : null;
        return problem is null
            ? new(table, longitudes[0], latitudes[0], frame)
            : throw new InvalidInputException($"{table.Path}: {problem}");

        (int[], int[], CoordinateFrame) Choose(int lon, int lat) =>
            lon == lat || Pairs([names[lon], names[lat]]).Any(one => one.Longitudes[0] == 1)
                ? throw new InvalidInputException(
                    $"{table.Path}: '{options.Columns}' is not a longitude and then a latitude. Swap or change them.")
                : ([lon], [lat], Pairs([names[lon], names[lat]]).FirstOrDefault().Frame);
    }

    /// <exception cref="InvalidInputException">One is missing or out of range, or their unit is in doubt.</exception>
    public SkyDirection[] Read()
    {
        (double[] longitudes, bool isBare) = Degrees(longitude, -360, 360);
        double[] latitudes = Degrees(latitude, -90, 90).Values;
        string name = PrintableText.Shorten(table.Columns[longitude].Name);
        if (isBare && longitudes.Length >= TellingCount)
        {
            // A small field near longitude 0 is possible, but not one that is much taller than it is wide.
            string? unit = longitudes.Max(Math.Abs) <= Math.Tau + 1e-3 && latitudes.Max(Math.Abs) <= Math.PI / 2 + 1e-3 ? "rad"
                : frame == CoordinateFrame.Equatorial && longitudes.All(value => value is >= 0 and <= 24) ? "h"
                : null;
            if (unit is not null)
            {
                throw new InvalidInputException(
                    Invariant($"{table.Path}: no {name} is above {longitudes.Max():G4}, so they may be in ")
                    + $"{(unit == "h" ? "hours" : "radians")}. State the unit in the header, "
                    + $"as in '{name} [{unit}]' or '{name} [deg]'.");
            }
        }

        return [.. longitudes.Zip(latitudes, SkyDirection.FromDegrees)];
    }

    private static string[]? Chosen(CatalogReadOptions options) =>
        options.Columns?.Split('+', StringSplitOptions.TrimEntries) is not { } chosen ? null
        : chosen is [{ Length: > 0 }, { Length: > 0 }] ? chosen
        : throw new InvalidInputException(
            $"'{PrintableText.Shorten(options.Columns)}' is not two columns. Join a longitude and a latitude, "
            + "as in GLON+GLAT or 2+3.");

    private static IEnumerable<(int[] Longitudes, int[] Latitudes, CoordinateFrame Frame)> Pairs(string[] names)
    {
        string[] stems = Array.ConvertAll(names, name => Parts(name).Stem);
        return s_names.Select(kind => (Among(kind.Longitudes), Among(kind.Latitudes), kind.Frame))
            .Where(pair => pair is ([_, ..], [_, ..], _));

        int[] Among(string known) => [.. Enumerable.Range(0, stems.Length).Where(i => known.Split(' ').Contains(stems[i]))];
    }

    // As in RA_deg, RAJ2000 or DE_ICRS.
    private static (string Stem, string Unit) Parts(string name)
    {
        Match match = Suffixes().Match(string.Concat(name.Where(char.IsLetterOrDigit)).ToUpperInvariant());
        return (match.Groups["stem"].Value, match.Groups["unit"].Value);
    }

    private static double? DegreesPer(string unit) => unit.Trim('[', ']', '(', ')', '"', ' ').ToUpperInvariant() switch
    {
        "DEG" or "DEGS" or "DEGREE" or "DEGREES" or "D" or "°" or "DMS" or "D:M:S" or "DD:MM:SS" => 1,
        "RAD" or "RADIAN" or "RADIANS" => 180 / Math.PI,
        "H" or "HR" or "HRS" or "HOUR" or "HOURS" or "HOURANGLE" or "HMS" or "H:M:S" or "HH:MM:SS" => 15,
        _ => null,
    };

    [GeneratedRegex("^(?<stem>.*?)(J?2000|ICRS|FK5)?(?<unit>DEGREES|DEG|RADIANS|RAD|HOURS|HMS|DMS)?(J?2000)?$")]
    private static partial Regex Suffixes();

    [GeneratedRegex(@"J?2000(\.0)?|ICRS|FK5|[\s,;]", RegexOptions.IgnoreCase)]
    private static partial Regex NotUnit();

    /// <returns>The values, and whether nothing says that they are in degrees.</returns>
    private (double[] Values, bool IsBare) Degrees(int column, double least, double most)
    {
        (string name, string? given) = table.Columns[column];
        string unit = NotUnit().Replace(given ?? "", "") is { Length: > 0 } stated ? stated : Parts(name).Unit;
        name = PrintableText.Shorten(name);
        double? scale = unit.Length == 0 ? null : DegreesPer(unit) ?? throw new InvalidInputException(
            $"{table.Path}: its {name} is in '{PrintableText.Shorten(unit)}'. Give it in deg, rad or h.");
        bool isBare = scale is null, isRightAscension = column == longitude && frame == CoordinateFrame.Equatorial;
        double[] values = new double[table.RowCount];
        for (int row = 0; row < values.Length; row++)
        {
            (double value, AngleNotation notation) = table.Coordinate(row, column);
            isBare &= notation == AngleNotation.Plain;
            value *= notation switch
            {
                AngleNotation.Hours => 15,
                AngleNotation.Degrees => 1,
                _ => scale ?? (notation == AngleNotation.Sexagesimal && isRightAscension ? 15 : 1),
            };

            // A pole in radians may be rounded past 90°.
            values[row] = value >= least - 1e-2 && value <= most + 1e-2 ? Math.Clamp(value, least, most)
                : throw table.Error(row, double.IsNaN(value)
                    ? $"it has no {name}. Complete the row, or remove it."
                    : Invariant($"its {name} is {value:G6} degrees, outside {least} to {most}. ")
                        + "Check the columns' order and units.");
        }

        return (values, isBare);
    }
}
