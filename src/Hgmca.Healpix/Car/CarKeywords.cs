using static System.FormattableString;

namespace Hgmca.Healpix;

/// <summary>The cards of FITS's world coordinate system that describe a CAR map (Calabretta and Greisen 2002).</summary>
internal static class CarKeywords
{
    private const string Reproject = "Reproject it to CAR with the equator as its reference, or to HEALPix.";

    // Stands in COORDSYS, since the axes cannot do without the name of a frame.
    private const string NoFrame = "UNKNOWN";

    private static readonly (CoordinateFrame Frame, string Longitude, string Latitude)[] s_axes =
    [
        (CoordinateFrame.Equatorial, "RA---CAR", "DEC--CAR"),
        (CoordinateFrame.Galactic, "GLON-CAR", "GLAT-CAR"),
        (CoordinateFrame.Ecliptic, "ELON-CAR", "ELAT-CAR"),
    ];

    /// <summary>The frame, and a warning if the cards disagree. pixell names its axes RA and Dec in every frame.</summary>
    /// <exception cref="InvalidInputException">The axes are not those of a CAR map in a frame of ours.</exception>
    public static (CoordinateFrame Frame, string[] Warnings) FrameOf(FitsInput input, FitsHeader header, CoordinateFrame stated)
    {
        (string? first, string? second) = (header.Text("CTYPE1")?.ToUpperInvariant(), header.Text("CTYPE2")?.ToUpperInvariant());
        CoordinateFrame axes = Array.Find(s_axes, pair => pair.Longitude == first && pair.Latitude == second).Frame;
        if (axes == CoordinateFrame.Unknown)
        {
            throw input.Error(
                $"it is an image with the axes {PrintableText.Shorten($"{first} and {second}")}, "
                + $"not those of a CAR map, such as RA---CAR and DEC--CAR. {Reproject}");
        }

        if (axes != CoordinateFrame.Galactic && (header.Number("EQUINOX") is > 0 and not 2000
            || header.Text("RADESYS")?.ToUpperInvariant() is not (null or "ICRS" or "FK5")))
        {
            throw input.Error("its RADESYS or EQUINOX is not that of ICRS or J2000. Reproject it to those coordinates.");
        }

        CoordinateFrame frame = axes == CoordinateFrame.Equatorial && (stated != default || header.Text("COORDSYS") == NoFrame)
            ? stated
            : axes;
        return (frame, !stated.ConflictsWith(axes) ? [] :
        [
            $"{input.Path}: its axes say {axes}, but a card such as COORDSYS says {stated}. It is taken to be {frame}; correct "
            + "the wrong card.",
        ]);
    }

    /// <exception cref="InvalidInputException">The pixels are not rings of the sphere, or are too many.</exception>
    public static CarGeometry GeometryOf(FitsInput input, FitsHeader header)
    {
        if (((string[])["CUNIT1", "CUNIT2"]).FirstOrDefault(
            keyword => header.Text(keyword)?.StartsWith("deg", StringComparison.OrdinalIgnoreCase) == false) is { } unit)
        {
            throw header.Malformed(unit, "'deg'");
        }

        string[] skews = ["CRVAL2", "PC1_2", "PC2_1", "CD1_2", "CD2_1", "CROTA2", "LONPOLE", "PV1_1", "PV1_2", "PV1_3"];
        string? skew = skews.FirstOrDefault(keyword => Math.Abs(header.Number(keyword) ?? 0) > 1e-12)
            ?? (header.Number("LATPOLE") < 0 ? "LATPOLE" : null);
        if (skew is not null)
        {
            throw input.Error(
                $"its {skew} is {header.Text(skew)}, so its grid is tilted, skewed or turned against the circles of latitude. "
                + Reproject);
        }

        (long width, long height) = (header.RequiredCount("NAXIS1"), header.RequiredCount("NAXIS2"));
        (double columnStep, double rowStep) = (StepOf(1), StepOf(2));
        if ((double)width * height is < 1 or > CarGeometry.MaxPixelCount)
        {
            throw input.Error(
                $"it has {width} x {height} pixels, outside the limits of 1 to {CarGeometry.MaxPixelCount}. Downgrade it.");
        }

        if (!CarGeometry.Divides(columnStep, 360))
        {
            throw input.Error(
                Invariant($"its columns are {Math.Abs(columnStep):G9} degrees apart, and no whole number of them makes a ")
                + "circle. Resample it with a step that divides 360 degrees.");
        }

        var geometry = new CarGeometry(
            (int)width, (int)height, (Bounded("CRPIX1") - 1, Bounded("CRVAL1"), columnStep), Bounded("CRPIX2") - 1, rowStep);
        return width > geometry.ColumnsAround
                ? throw input.Error(
                    $"it has {width} columns, but {geometry.ColumnsAround} make a circle. Cut off those that repeat the first.")
            : geometry.RowsToPoles is ( < 0, _) or (_, < 0)
                ? throw input.Error("some of its rows lie beyond a pole. Cut them off, or correct CRPIX2 and CDELT2.")
            : geometry;

        double Bounded(string keyword) => header.Number(keyword) is double value && Math.Abs(value) < 1e8
            ? value
            : throw header.Malformed(keyword, "a coordinate");

        double StepOf(int axis)
        {
            bool hasMatrix = header.Text($"CD{axis}_{axis}") is not null && header.Text($"PC{axis}_{axis}") is null;
            string keyword = hasMatrix ? $"CD{axis}_{axis}" : $"CDELT{axis}";
            double step = Bounded(keyword) * (header.Number($"PC{axis}_{axis}") ?? 1);
            return Math.Abs(step) is >= 360.0 / CarGeometry.MaxSteps and <= 180
                ? step
                : throw header.Malformed(keyword, "a step from 5 arcseconds to 180 degrees");
        }
    }

    /// <summary>The whole primary header of a map.</summary>
    /// <exception cref="ArgumentException">One of a caller's cards repeats a keyword, or would describe the layout.</exception>
    public static FitsCard[] HeaderOf(CarMap map, FitsWriteOptions options)
    {
        (CarGeometry geometry, bool isPolarized) = (map.Geometry, map.PlaneCount > 1);
        (CoordinateFrame frame, string longitude, string latitude) =
            s_axes.FirstOrDefault(axes => axes.Frame == map.Frame, s_axes[0]);
        FitsCard?[] cards =
        [
            new("SIMPLE", true, ""),
            new("BITPIX", options.SinglePrecision ? -32 : -64, ""),
            new("NAXIS", isPolarized ? 3 : 2, ""),
            new("NAXIS1", geometry.Width, ""),
            new("NAXIS2", geometry.Height, ""),
            isPolarized ? new("NAXIS3", map.PlaneCount, map.PlaneCount > 2 ? "I, Q and U" : "Q and U") : null,
            new("WCSAXES", 2, ""),
            .. Axis(1, longitude, geometry.ReferenceColumn, geometry.ReferenceLongitude, geometry.ColumnStep),
            .. Axis(2, latitude, geometry.EquatorRow, 0, geometry.RowStep),
            frame == CoordinateFrame.Equatorial ? new("RADESYS", "ICRS", "") : null,
            map.Frame == CoordinateFrame.Unknown ? new("COORDSYS", NoFrame, "the axes may not be RA and Dec") : null,
            map.Unit is { } unit ? new("BUNIT", unit, "") : null,
            isPolarized ? HealpixKeywords.ConventionCard : null,
        ];
        return OutputTable.Join([.. cards.OfType<FitsCard>()], options.Cards);

        static FitsCard[] Axis(int axis, string type, double pixel, double degrees, double step) =>
        [
            new($"CTYPE{axis}", type, ""), new($"CUNIT{axis}", "deg", ""), new($"CRPIX{axis}", pixel + 1, ""),
            new($"CRVAL{axis}", degrees, ""), new($"CDELT{axis}", step, ""),
        ];
    }
}
