using System.Numerics;

namespace Hgmca.Healpix;

/// <summary>What a table's header, or failing that the primary header, says of the map in the table.</summary>
internal sealed class HealpixKeywords(FitsInput input, FitsHeader table, FitsHeader primary)
{
    private static readonly string[] s_conventionKeywords = ["POLCCONV", "POLCONV"];
    private static readonly string[] s_frameKeywords = ["COORDSYS", "SKYCOORD", "COORD", "COORDS", "COORSYS", "COORDTYP"];

    /// <summary>The card of every polarised map that is written.</summary>
    public static FitsCard ConventionCard => new("POLCCONV", "COSMO", "U has the sign of HEALPix, not of the IAU");

    /// <summary>The card that states a frame, or null if the frame is unknown.</summary>
    public static FitsCard? CardOf(CoordinateFrame frame) => frame == CoordinateFrame.Unknown
        ? null
        : new("COORDSYS", frame == CoordinateFrame.Equatorial ? "C" : frame.ToString()[..1], frame.ToString());

    /// <summary>The value that marks missing pixels besides the usual one, or NaN.</summary>
    public double BadValue =>
        FitsHeader.TryParseNumber(Holder("BAD_DATA").Text("BAD_DATA") ?? "", out double value) ? value : double.NaN;

    public CoordinateFrame Frame => StatedFrames.FirstOrDefault().Frame;

    /// <summary>A warning if the cards name several frames.</summary>
    public string[] FrameWarnings => StatedFrames.DistinctBy(card => card.Frame).ToArray() is [var first, var second, ..]
        ? [
            $"{input.Path}: its card {first.Keyword} says {first.Frame}, but {second.Keyword} says {second.Frame}. "
            + $"It is taken to be {first.Frame}; remove the wrong card.",
        ]
        : [];

    private IEnumerable<(string Keyword, CoordinateFrame Frame)> StatedFrames =>
        from keyword in s_frameKeywords
        from text in Holder(keyword).AllTexts(keyword)
        let frame = FrameNamed(text)
        where frame != CoordinateFrame.Unknown
        select (keyword, frame);

    public bool StatesConvention => s_conventionKeywords.Any(keyword => Upper(keyword) is not null);

    /// <summary>Whether U has the IAU's sign. With no keyword it has that of HEALPix. Some writers drop a C.</summary>
    public bool FollowsIau
    {
        get
        {
            bool[] stated = [.. s_conventionKeywords.SelectMany(keyword => Holder(keyword).AllTexts(keyword), IsIau).Distinct()];
            return stated.Length < 2
                ? stated is [true]
                : throw input.Error("its header gives POLCCONV as both COSMO and IAU. Remove the wrong card.");

            bool IsIau(string keyword, string text) => text.ToUpperInvariant() switch
            {
                "IAU" => true,
                "COSMO" or "HEALPIX" => false,
                _ => throw Holder(keyword).Malformed(keyword, "COSMO or IAU"),
            };
        }
    }

    /// <summary>Whether the header says that the first column lists the pixels which the others describe.</summary>
    public bool ClaimsExplicit => Upper("INDXSCHM") is { } scheme ? scheme == "EXPLICIT" : Upper("OBJECT") == "PARTIAL";

    /// <summary>Whether a column of a given length could have a value for every pixel.</summary>
    public bool CoversSky(long valueCount) =>
        HealpixGrid.NsideOf(valueCount) is int nside && nside == (Holder("NSIDE").Count("NSIDE") ?? nside);

    public string? UnitOf(FitsColumn? column) =>
        (column?.Unit ?? Holder("BUNIT").Text("BUNIT")) is { } unit
        && unit.ToUpperInvariant() is not ("UNKNOWN" or "NONE" or "N/A")
            ? unit
            : null;

    /// <summary>The unit of each chosen Stokes column of a table. Many files state it for I alone.</summary>
    public string?[] StokesUnitsOf(FitsColumn[] columns, FitsColumn[] all)
    {
        FitsColumn? intensity = columns.Length > 2 ? columns[0] : Array.Find(all, c => StokesColumns.ParameterOf(c.Name) == 'I');
        (string? i, string? q, string? u) = (UnitOf(intensity ?? columns[0]), UnitOf(columns[^2]), UnitOf(columns[^1]));
        string? polarized = q is null || u is null || q == u
            ? q ?? u ?? i
            : throw input.Error($"its Q is in '{q}', but its U is in '{u}'. Give both one unit.");
        return columns.Length > 2 ? [i ?? polarized, polarized, polarized] : [polarized, polarized];
    }

    /// <summary>The grid of a column of a given length. NPIX, FIRSTPIX and LASTPIX are too often wrong to be used.</summary>
    public HealpixGrid GridOf(long valueCount, bool isExplicit)
    {
        if (Upper("PIXTYPE") is { } type && !type.StartsWith("HEALPIX", StringComparison.Ordinal))
        {
            throw input.Error($"its PIXTYPE is '{type}'. Convert the map to HEALPix first.");
        }

        long nside = Holder("NSIDE").Count("NSIDE")
            ?? HealpixGrid.NsideOf(valueCount)
            ?? throw input.Error(
                $"it has no NSIDE keyword, and its {valueCount} values are not 12·nside² for any nside. "
                + "Add NSIDE to the header.");
        if (nside is < 1 or > HealpixMap.MaxNside)
        {
            throw input.Error($"its nside is {nside}, outside the limits of 1 to {HealpixMap.MaxNside}. Downgrade the map.");
        }

        if (isExplicit ? valueCount > 12 * nside * nside : valueCount != 12 * nside * nside)
        {
            throw input.Error(
                $"it has {valueCount} values, but a map of NSIDE {nside} has {12 * nside * nside} pixels. "
                + "Correct NSIDE, or write the map again.");
        }

        PixelOrdering ordering = Ordering();
        return ordering == PixelOrdering.Ring || BitOperations.IsPow2(nside)
            ? new((int)nside, ordering)
            : throw input.Error($"it is NESTED, but its nside {nside} is not a power of two. Correct ORDERING.");
    }

    private static CoordinateFrame FrameNamed(string text) => text.ToUpperInvariant() switch
    {
        ['G', ..] => CoordinateFrame.Galactic,
        "C" or "Q" or "ICRS" or "FK5" or "J2000" or "RADEC" => CoordinateFrame.Equatorial,
        ['C', 'E', 'L', ..] or ['E', 'Q', ..] => CoordinateFrame.Equatorial,
        "E" or ['E', 'C', 'L', ..] => CoordinateFrame.Ecliptic,
        _ => CoordinateFrame.Unknown,
    };

    private PixelOrdering Ordering()
    {
        FitsHeader header = Holder("ORDERING");
        PixelOrdering[] stated = [.. header.AllTexts("ORDERING").Select(text => text.ToUpperInvariant() switch
        {
            "RING" => PixelOrdering.Ring,
            "NEST" or "NESTED" => PixelOrdering.Nested,
            _ => throw header.Malformed("ORDERING", "RING or NESTED"),
        }).Distinct()];
        return stated switch
        {
            [PixelOrdering only] => only,
            [] => throw input.Error(
                "it has no ORDERING keyword, and a guess could scramble the sky. Add ORDERING = 'RING' or 'NESTED'."),
            _ => throw input.Error("its header gives ORDERING as both RING and NESTED. Remove the wrong card."),
        };
    }

    private FitsHeader Holder(string keyword) => table.Text(keyword) is null ? primary : table;

    private string? Upper(string keyword) => Holder(keyword).Text(keyword)?.ToUpperInvariant();
}
