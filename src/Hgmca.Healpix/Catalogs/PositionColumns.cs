using System.Text.RegularExpressions;
using static System.FormattableString;

namespace Hgmca.Healpix;

/// <summary>The longitude and the latitude among a catalogue's columns, with their frame and their units.</summary>
internal sealed partial class PositionColumns(CatalogTable table, int longitude, int latitude, CoordinateFrame frame)
{
    // So many positions seldom lie in a corner of the sky by chance.
    private const int TellingCount = 3;

    // In order of preference. L and B are also a luminosity and a magnitude, so they come after the names that are plain.
    private static readonly Kind[] s_kinds =
    [
        new(CoordinateFrame.Galactic,
            new("GLON GLONG GALLON GALLONG LII GALL LGAL GALACTICLON GALACTICLONGITUDE", "POSGALACTICLON POSGALLON"),
            new("GLAT GALLAT BII GALB BGAL GALACTICLAT GALACTICLATITUDE", "POSGALACTICLAT POSGALLAT")),
        new(CoordinateFrame.Equatorial,
            new("RA RAJ RIGHTASCENSION", "POSEQRA"),
            new("DEC DE DECL DEJ DECJ DECLINATION", "POSEQDEC")),
        new(CoordinateFrame.Ecliptic,
            new("ELON ELONG ECLLON ECLIPTICLON ECLIPTICLONGITUDE", "POSECLIPTICLON POSECLON"),
            new("ELAT ECLLAT ECLIPTICLAT ECLIPTICLATITUDE", "POSECLIPTICLAT POSECLAT")),
        new(CoordinateFrame.Galactic, new("L"), new("B")),
        new(CoordinateFrame.Unknown, new("LON LONG LONGITUDE"), new("LAT LATITUDE")),
    ];

    public CoordinateFrame Frame => frame;

    public static bool AreNumbered(CatalogReadOptions options) =>
        Chosen(options)?.All(column => int.TryParse(column, out _)) == true;

    /// <summary>Whether the names or the UCDs of some columns include those of the positions.</summary>
    public static bool AreNamed(CatalogColumn[] columns, CatalogReadOptions options) => Chosen(options) is { } chosen
        ? !AreNumbered(options) && AreAmong(columns, chosen)
        : Pairs(columns).Any() || SplitPositions.Joined(columns).Length > 0;

    public static bool AreIn(CatalogTable table, CatalogReadOptions options) =>
        Chosen(options) is { } chosen ? AreAmong(table.Columns, chosen) : Pairs(table.Columns).Any();

    public static bool AreNamedEquatorial(CatalogColumn[] columns) =>
        Pairs(Array.ConvertAll(columns, column => column with { Ucd = null }))
            .Any(pair => pair.Frame == CoordinateFrame.Equatorial);

    public static string NotFound(CatalogReadOptions options) => options.Columns is null
        ? "it has no columns of positions, such as GLON and GLAT, l and b, or RA and DEC at J2000. Name them so in its header, "
            + "or choose them (`CatalogReadOptions.Columns`)."
        : $"no line of it names the columns {options.Columns}. Check their spelling.";

    /// <exception cref="InvalidInputException">They are not there, or their frame is in doubt.</exception>
    public static PositionColumns Find(CatalogTable table, CatalogReadOptions options)
    {
        // Galactic columns go first only if they are surely the sources' own, as a UCD alone does not show.
        Pair pair = (Chosen(options) is [string first, string second]
                ? ChosenPair(table, table.IndexOf(first), table.IndexOf(second), options)
                : Pairs(table.Columns).MinBy(pair =>
                    (pair.Frame.ConflictsWith(options.Frame), Unusable(pair, pair.Frame) is not null, pair.IsByUcdAlone)))
            ?? throw new InvalidInputException($"{table.Path}: {NotFound(options)} It has: {table.ColumnList}.");
        (CatalogColumn lon, CatalogColumn lat) = (table.Columns[pair.Longitude], table.Columns[pair.Latitude]);
        string names = $"{PrintableText.Shorten(lon.Name)} and {PrintableText.Shorten(lat.Name)}";
        CoordinateFrame tied = lon.System?.Frame ?? CoordinateFrame.Unknown;
        CoordinateFrame stated = pair.Frame == CoordinateFrame.Unknown ? tied : pair.Frame;
        CoordinateFrame frame = stated == CoordinateFrame.Unknown ? options.Frame : stated;
        string? problem =
            pair.IsAmbiguous
                ? $"its columns {names} cannot be told from others. Choose two by number (`CatalogReadOptions.Columns`)."
            : Unusable(pair, frame) is { } system
                ? $"its {names} are not those of J2000, but of '{system}'. Convert them, or use Galactic columns."
            : tied.ConflictsWith(stated)
                ? $"its columns {names} are named as {stated}, but stated to be {tied}. Correct the file."
            : stated.ConflictsWith(options.Frame)
                ? $"its columns {names} are {stated}, not {options.Frame}. Give no frame for it."
            : frame == CoordinateFrame.Unknown
                ? $"the names {names} do not tell their frame. State it (`CatalogReadOptions.Frame`)."
            : null;
        return problem is null
            ? new(table, pair.Longitude, pair.Latitude, frame)
            : throw new InvalidInputException($"{table.Path}: {problem}");

        string? Unusable(Pair columns, CoordinateFrame taken) =>
            StatedSystem.UnusableIn(table.Columns[columns.Longitude], taken, table.System)
            ?? StatedSystem.UnusableIn(table.Columns[columns.Latitude], taken, table.System);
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

    private static bool AreAmong(CatalogColumn[] columns, string[] chosen) =>
        chosen.All(choice => columns.Index().Any(column => FitsTable.IsChosen(choice, column.Item.Name, column.Index + 1)));

    private static Pair ChosenPair(CatalogTable table, int lon, int lat, CatalogReadOptions options)
    {
        Pair[] known = [.. Pairs([table.Columns[lon], table.Columns[lat]])];
        return lon == lat || known.Any(pair => pair.Longitude == 1)
            ? throw new InvalidInputException(
                $"{table.Path}: '{options.Columns}' is not a longitude and then a latitude. Swap or change them.")
            : new(lon, lat, known.FirstOrDefault()?.Frame ?? CoordinateFrame.Unknown)
            {
                IsAmbiguous = table.Columns[lon].Name.Equals(table.Columns[lat].Name, StringComparison.OrdinalIgnoreCase),
            };
    }

    /// <summary>The pairs that could be the positions, in order of preference.</summary>
    private static IEnumerable<Pair> Pairs(CatalogColumn[] columns) =>
        from kind in s_kinds
        let longitudes = kind.Longitude.Among(columns)
        let latitudes = kind.Latitude.Among(columns)
        from pair in longitudes.Zip(latitudes)
        let hasNamesakes = longitudes.Concat(latitudes).CountBy(match => columns[match.Column].Name.ToUpperInvariant())
            .Any(name => name.Value > 1)
        let isByUcdAlone = pair.First.Evidence == Evidence.Ucd || pair.Second.Evidence == Evidence.Ucd
        let rivals = longitudes.Concat(latitudes).Count(match => columns[match.Column].System is not { IsUsable: false })
        select new Pair(pair.First.Column, pair.Second.Column, kind.Frame)
        {
            IsByUcdAlone = isByUcdAlone,
            IsAmbiguous = hasNamesakes || (isByUcdAlone && rivals > 2),
        };

    // As in RA_deg, RAJ2000 or DE_ICRS.
    private static (string Stem, string Unit) Parts(string name)
    {
        Match match = Suffixes().Match(string.Concat(name.Where(char.IsLetterOrDigit)).ToUpperInvariant());
        return (match.Groups["stem"].Value, match.Groups["unit"].Value);
    }

    [GeneratedRegex("^(?<stem>.*?)(J?2000|ICRS|FK5)?(?<unit>DEGREES|DEG|RADIANS|RAD|HOURS|HMS|DMS)?(J?2000)?$")]
    private static partial Regex Suffixes();

    [GeneratedRegex(@"J?2000(\.0)?|ICRS|FK5|[\s,;]", RegexOptions.IgnoreCase)]
    private static partial Regex NotUnit();

    /// <returns>The values, and whether nothing says that they are in degrees.</returns>
    private (double[] Values, bool IsBare) Degrees(int column, double min, double max)
    {
        (string name, string? statedUnit) = table.Columns[column];
        string unit = NotUnit().Replace(statedUnit ?? "", "") is { Length: > 0 } stated ? stated : Parts(name).Unit;
        name = PrintableText.Shorten(name);
        double? scale = unit.Length == 0 ? null : AngleUnits.OfPosition(unit) ?? throw new InvalidInputException(
            $"{table.Path}: its {name} is in '{PrintableText.Shorten(unit)}'. Give it in deg, rad or h.");
        bool isBare = scale is null, isRightAscension = column == longitude && frame == CoordinateFrame.Equatorial;
        bool isSexagesimal = false;
        double[] values = new double[table.RowCount];
        for (int row = 0; row < values.Length; row++)
        {
            (double value, AngleNotation notation) = table.Coordinate(row, column);
            isBare &= notation == AngleNotation.Plain;
            isSexagesimal |= notation == AngleNotation.Sexagesimal;
            value *= notation switch
            {
                AngleNotation.Hours => 15,
                AngleNotation.Degrees => 1,
                _ => scale ?? (notation == AngleNotation.Sexagesimal && isRightAscension ? 15 : 1),
            };

            // A pole in radians may be rounded past 90°.
            values[row] = value >= min - 1e-2 && value <= max + 1e-2 ? Math.Clamp(value, min, max)
                : throw table.Error(row, double.IsNaN(value)
                    ? $"it has no {name}. Complete the row, or remove it."
                    : Invariant($"its {name} is {value:G6} degrees, outside {min} to {max}. ")
                        + "Check the columns' order and units.");
        }

        if (isRightAscension && isSexagesimal && scale == 1 && values.All(value => value is >= 0 and <= 24))
        {
            table.Warnings.Add($"{table.Path}: its sexagesimal {name} is read in degrees, as its header says, but none is above "
                + "24. If they are hours, state the unit h.");
        }

        return (values, isBare);
    }

    /// <summary>What shows that a column is a coordinate, from the strongest.</summary>
    private enum Evidence
    {
        MainUcd,
        Name,
        Ucd,
        None,
    }

    private sealed record Kind(CoordinateFrame Frame, Axis Longitude, Axis Latitude);

    /// <summary>The stems of a coordinate's names, and the letters of its UCDs, old and new.</summary>
    private sealed record Axis(string Stems, string Ucds = "")
    {
        public (int Column, Evidence Evidence)[] Among(CatalogColumn[] columns) =>
        [
            .. columns.Select((column, i) => (Column: i, Evidence: EvidenceIn(column)))
                .Where(match => match.Evidence != Evidence.None).OrderBy(match => match.Evidence),
        ];

        private Evidence EvidenceIn(CatalogColumn column)
        {
            string ucd = string.Concat((column.Ucd ?? "").Where(char.IsLetter)).ToUpperInvariant();
            string meaning = ucd.Replace("METAMAIN", "", StringComparison.Ordinal).Replace("MAIN", "", StringComparison.Ordinal);
            bool hasUcd = meaning.Length > 0 && Ucds.Split(' ').Contains(meaning);

            // A column B whose UCD says that it is a magnitude is no latitude, and DE- holds only the sign of one.
            bool mayBePosition =
                (meaning.Length == 0 || meaning.Contains("POS", StringComparison.Ordinal)) && !column.Name.EndsWith('-');
            return hasUcd && meaning != ucd ? Evidence.MainUcd
                : mayBePosition && Stems.Split(' ').Contains(Parts(column.Name).Stem) ? Evidence.Name
                : hasUcd ? Evidence.Ucd
                : Evidence.None;
        }
    }

    private sealed record Pair(int Longitude, int Latitude, CoordinateFrame Frame)
    {
        public bool IsByUcdAlone { get; init; }

        public bool IsAmbiguous { get; init; }
    }
}
