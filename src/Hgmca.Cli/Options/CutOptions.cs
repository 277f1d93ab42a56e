using static System.FormattableString;
using static Hgmca.Cli.CommonOptions;

namespace Hgmca.Cli;

/// <summary>The options that say what <c>hgmca mask</c> cuts, and on which grid.</summary>
internal sealed class CutOptions
{
    private readonly GridOptions _grid = new("that of the inputs");
    private readonly Option<double?> _latitude = Number("--latitude", "Cut where |b| is below this many degrees.", 0.0, 90.0);
    private readonly Option<string> _equator =
        Frame("--latitude-frame", "The frame of that latitude. Default: galactic.");

    private readonly Option<double?> _faintest =
        Number("--faintest", "Keep this fraction of the sky, from 0 to 1, where --map is lowest.", 0.0, 1.0);

    private readonly Option<string> _map = Input("--map", "The map for --faintest. Alone, it cuts the map's missing pixels.");
    private readonly Option<string> _column = Input("--column", "Its column, by name or number. Default: the first.", "NAME");
    private readonly Option<string> _extension = Input("--extension", "Its extension. Default: the first map.", "NAME");
    private readonly Option<double?> _smooth =
        Number("--smooth", "Smooth it first with a Gaussian of this many arcminutes.", 0, ChannelOptions.MaxArcminutes);

    private readonly CatalogOptions _catalogs = new();
    private readonly MaskOptions _masks = new("Cut what this mask cuts.");

    public Option[] All =>
        [_latitude, _equator, _faintest, _map, _column, _extension, _smooth, .. _catalogs.All, .. _masks.All, .. _grid.All];

    /// <summary>Each cut as a mask on the output's grid, with a few words on it.</summary>
    /// <exception cref="InvalidInputException">There is none, an input is unfit, or the grid or frame is in doubt.</exception>
    public List<(string Name, HealpixMap Mask)> Read(ParseResult parsed, CommandContext context)
    {
        parsed.RequireFor(_latitude, _equator);
        parsed.RequireFor(_map, _faintest, _column, _extension);
        parsed.RequireFor(_faintest, _smooth);
        (string Path, SourceCatalog Sources, Angle[] Radii)[] catalogs = _catalogs.Read(parsed, context);
        HealpixMap[] masks = Array.ConvertAll(
            _masks.ReadEach(parsed, context), mask => _grid.WithFrame(parsed, SkyMask.Checked(mask, default), mask.Origin!));
        HealpixMap? map = parsed.GetValue(_map) is { } file ? ReadMap(parsed, file, context) : null;
        HealpixMap[] inputs = [.. masks.Append(map).OfType<HealpixMap>()];
        bool hasPositions = catalogs.Length > 0 || parsed.Has(_latitude);
        if (inputs.Length == 0 && !hasPositions)
        {
            throw new InvalidInputException(
                "There is nothing to cut. Give --latitude, --faintest with --map, --catalog or --mask.");
        }

        ConversionOptions wanted = _grid.Read(parsed);
        CoordinateFrame frame = wanted.Frame ?? FrameOf(inputs, hasPositions);
        HealpixGrid grid = wanted.GridFor(
            inputs.MaxBy(input => input.Nside)?.Grid
                ?? new(wanted.Nside ?? throw new InvalidInputException("The mask needs a resolution. Give --nside.")));
        wanted = wanted with { Nside = grid.Nside, Ordering = grid.Ordering, Method = ConversionMethod.Mask };

        List<(string, HealpixMap)> cuts =
            [.. masks.Select(mask => (mask.Origin!, mask.Convert(wanted, context.Cancellation).Map))];
        if (parsed.GetValue(_latitude) is double degrees)
        {
            CoordinateFrame equator = CommonOptions.FrameOf(parsed, _equator) ?? CoordinateFrame.Galactic;
            cuts.Add((
                Invariant($"{equator} latitudes below {degrees} degrees"),
                SkyCuts.Latitude(grid, frame, Angle.FromDegrees(degrees), equator)));
        }

        cuts.AddRange(map is null ? [] : [Faintest(parsed, map, wanted with { Method = ConversionMethod.Pixel }, context)]);
        cuts.AddRange(catalogs.Select(catalog => (
            $"{catalog.Sources.Positions.Count} sources of {catalog.Path}",
            SkyCuts.Discs(grid, frame, catalog.Sources, catalog.Radii, context.Cancellation))));
        return cuts;
    }

    // A latitude or a source has its place only in a known frame. With no input, that is the Galactic one.
    private static CoordinateFrame FrameOf(HealpixMap[] inputs, bool hasPositions)
    {
        HealpixMap? stated = inputs.MaxBy(input => input.Frame);
        return stated is null ? CoordinateFrame.Galactic
            : inputs.FirstOrDefault(input => input.Frame.ConflictsWith(stated.Frame)) is { } other
                ? throw new InvalidInputException(
                    $"{other.Origin}: its frame is {other.Frame}, but that of {stated.Origin} is {stated.Frame}. Give --frame to "
                    + "bring them to one.")
            : stated.Frame == CoordinateFrame.Unknown && hasPositions
                ? throw new InvalidInputException(
                    $"{stated.Origin}: it states no frame, so latitudes and sources cannot be placed on it. Give --in-frame.")
            : stated.Frame;
    }

    private HealpixMap ReadMap(ParseResult parsed, string path, CommandContext context)
    {
        var choice = new FitsReadOptions { Column = parsed.GetValue(_column), Extension = parsed.GetValue(_extension) };
        HealpixMap map = new ChannelFile(path, new() { Fits = choice }).ReadMaps(cancellation: context.Cancellation)[0];
        return _grid.WithFrame(parsed, context.Warned(map, read => read.Warnings), path);
    }

    // The map goes to the output's grid before it is ranked, so that the share is exact there.
    private (string, HealpixMap) Faintest(ParseResult parsed, HealpixMap map, ConversionOptions move, CommandContext context)
    {
        (string path, double fraction) = (map.Origin!, parsed.GetValue(_faintest) ?? 1);
        move = parsed.GetValue(_smooth) is double arcminutes and > 0
            ? move with { Method = default, Beam = Beam.None, OutputBeam = Beam.Gaussian(Angle.FromArcminutes(arcminutes)) }
            : move;
        HealpixMap mask = SkyCuts.Faintest(map.Convert(move, context.Cancellation).Map, fraction);
        if (parsed.Has(_faintest) && mask.Mean() is double kept && kept < fraction - 0.01 - 1.0 / mask.Grid.PixelCount)
        {
            context.Warn(
                Invariant($"{path}: its faintest share comes to {kept:F3}, not {fraction}, because many of its pixels are ")
                + "missing or have one value.");
        }

        return (parsed.Has(_faintest) ? $"the bright sky of {path}" : $"the holes of {path}", mask);
    }
}
