using System.Numerics.Tensors;
using System.Text.RegularExpressions;

namespace Hgmca.Cli;

/// <summary><c>hgmca convert</c>: brings a map to other pixels, or to another frame, beam or unit.</summary>
internal sealed partial class ConvertCommand : WritingCommand
{
    private readonly Argument<string> _map =
        new("MAP") { Description = "A HEALPix or CAR map or mask, or a file of coefficients." };
    private readonly Option<string> _out = CommonOptions.Out("The map to write.");
    private readonly ConvertOptions _options = new();
    private readonly Option<bool> _polarized = CommonOptions.Polarized("Convert I, Q and U, or Q and U, together.");
    private readonly Option<bool> _single = CommonOptions.SinglePrecision();

    public ConvertCommand(CommandContext context)
        : base("convert", "Bring a map or a mask to other pixels, or to another frame, beam or unit.", context)
    {
        Add(_map);
        Define([_out, .. _options.All, _polarized, _single]);
    }

    // A transform would spoil masks and hit counts, so they get one only if a beam or a band limit asks for it.
    private static ConversionMethod MethodFor(
        ReadOnlySpan<double> values, int columns, ChannelFile file, ConversionOptions options)
    {
        if (columns > 1 || options.OutputBeam is not null || options.Lmax is not null)
        {
            return ConversionMethod.Harmonic;
        }

        // An image has no column whose name would tell, but its file has one.
        (double least, double most) = (TensorPrimitives.MinNumber(values), TensorPrimitives.MaxNumber(values));
        string name = file.Geometry is null || least < 0 ? "" : Path.GetFileName(file.Path);
        bool isMask = (least, most) is (0 or 1, 1) || file.Column.Contains("MASK", StringComparison.OrdinalIgnoreCase)
            || ((least, most) is (0, byte.MaxValue) && !values.ToArray().Any(value => value is > 0 and < byte.MaxValue))
            || MaskFileName().IsMatch(name);
        return (least >= 0 && HitsName().IsMatch(file.Column)) || HitsFileName().IsMatch(name) ? ConversionMethod.Hits
            : isMask ? ConversionMethod.Mask
            : ConversionMethod.Harmonic;
    }

    private static string Summary(Result result, ConversionOptions options)
    {
        string?[] parts =
        [
            result.Columns switch { 3 => "I, Q and U", 2 => "Q and U", _ => null },
            options.Method switch { ConversionMethod.Mask => "a mask", ConversionMethod.Hits => "hit counts", _ => null },
            result.Pixels,
            result.Frame == CoordinateFrame.Unknown ? "no frame" : $"{result.Frame}",
            result.Unit,
            (options.OutputBeam ?? options.Beam) is { } beam ? $"beam {beam}" : null,
            result.Lmax is null ? null : $"lmax {result.Lmax}",
            result.Missing > 0 ? $"{result.Missing} pixels missing" : null,
        ];
        return string.Join(", ", parts.OfType<string>());
    }

    [GeneratedRegex("^(N_?)?HITS?($|[_ ]|MAP|COUNT)|^N_?OBS$", RegexOptions.IgnoreCase)]
    private static partial Regex HitsName();

    [GeneratedRegex("(?<![a-z])(n?hits?|ivar)(?![a-z])", RegexOptions.IgnoreCase)]
    private static partial Regex HitsFileName();

    [GeneratedRegex("mask(?!ed)", RegexOptions.IgnoreCase)]
    private static partial Regex MaskFileName();

    protected override void Run(ParseResult parsed, bool overwrite)
    {
        (string path, string output) = (parsed.GetRequiredValue(_map), parsed.GetRequiredValue(_out));
        Destinations.Check(parsed, [_out], overwrite);
        Channel stated = _options.ReadChannel(parsed);
        var file = new ChannelFile(path, stated, parsed.GetValue(_polarized), Context.Cancellation);
        ChannelFile? template = _options.ReadTemplate(parsed, Context.Cancellation);
        ConversionOptions options = _options.Read(parsed, file.Channel.Beam);

        // A unit that cannot be converted is refused before the long work.
        string? unit = parsed.GetValue(_options.OutUnit)?.Trim();
        double[]? factors = unit is null ? null : file.FactorsTo(unit);
        unit ??= stated.Unit;
        List<string> warnings =
        [
            .. file.Warnings, .. stated.Beam?.Warnings ?? [], .. stated.Bandpass?.Warnings ?? [],
            .. options.OutputBeam?.Warnings ?? [],
        ];
        CoordinateFrame frame = FrameOf(parsed, file, options.Frame is null ? template : null, warnings);
        options = template is null ? options : Like(template, options);
        Result result = file.Geometry is null ? FromHealpix() : FromCar();
        FitsWriteOptions writing = new()
        {
            Overwrite = overwrite,
            SinglePrecision = parsed.GetValue(_single),
            Cards = file.CardsAfter(options, result.Lmax),
        };
        string column = file.Geometry is null || file.IsQOrU ? file.Column
            : options.Method switch { ConversionMethod.Mask => "MASK", ConversionMethod.Hits => "HITS", _ => "" };
        bool keepsName = result.Columns == 1 && column.Length is > 0 and <= 64;
        result.Write(output, keepsName ? writing with { ColumnName = column } : writing, Context.Cancellation);
        Context.Warn(warnings.Concat(result.Warnings).Distinct());
        Context.WarnOfName(output, OutputNames.Fits);
        Say(parsed, $"Wrote {output}: {Summary(result, options)}.");

        Result FromHealpix()
        {
            // Coefficients on their way to CAR need pixels that give all of them back.
            int nside = template?.Geometry is null ? options.Nside ?? 1 : Math.Min(2 * file.Nside, HealpixMap.MaxNside);
            HealpixMap[] maps = file.ReadMaps(Math.Max(file.Nside, nside), Context.Cancellation);
            warnings.AddRange(maps[0].Warnings);
            Choose(maps[0].Values, maps.Length);
            maps = Array.ConvertAll(maps, map => map.WithFrame(frame).WithOrigin(path));
            if (template?.Geometry is not { } geometry)
            {
                (maps, int? lmax, IReadOnlyList<string> losses) = maps.Convert(options, Context.Cancellation);
                return Result.Of(InUnit(maps), lmax, losses);
            }

            return Result.Of(InUnit(maps) is var scaled && scaled is [{ } only]
                ? only.WithOrigin(path).ToCar(geometry, options, Context.Cancellation)
                : StokesMap.Of(scaled).Select(map => map.WithOrigin(path)).ToCar(geometry, options, Context.Cancellation));
        }

        Result FromCar()
        {
            CarMap map = file.ReadCar(Context.Cancellation).WithFrame(frame);
            Choose(map.Plane(0), map.PlaneCount);
            map = options.Method > ConversionMethod.Pixel && stated.BadValue is null ? map : map.MarkUnobserved(stated.BadValue);
            map = map.Scale(factors?[0] ?? 1).WithUnit(unit ?? map.Unit);
            warnings.AddRange(map.Warnings);
            if (template?.Geometry is { } geometry)
            {
                return Result.Of(map.ToCar(geometry, options, Context.Cancellation));
            }

            Converted<HealpixMap[]> converted = map.ToHealpix(options, Context.Cancellation);
            return Result.Of(converted.Map, converted.Lmax, converted.Warnings);
        }

        void Choose(ReadOnlySpan<double> values, int columns)
        {
            options = options with { Method = _options.MethodOf(parsed) ?? MethodFor(values, columns, file, options) };
            bool changesPixels = (file.Geometry ?? template?.Geometry) is not null || (options.Nside ?? file.Nside) != file.Nside;
            warnings.AddRange(file.Lmax is not null || columns > 1 ? [] : LoneColumn(file, frame, changesPixels, options));
        }

        HealpixMap[] InUnit(HealpixMap[] maps) =>
            [.. maps.Select((map, i) => map.Scale(factors?[i] ?? 1).WithUnit(unit ?? map.Unit))];
    }

    // What was typed goes before what the template says.
    private static ConversionOptions Like(ChannelFile template, ConversionOptions options)
    {
        options = template.Frame == CoordinateFrame.Unknown ? options : options with { Frame = options.Frame ?? template.Frame };
        return template.Geometry is not null ? options : options with
        {
            Nside = options.Nside ?? template.Nside,
            Ordering = options.Ordering ?? template.Grid.Ordering,
        };
    }

    /// <summary>The frame that the map is taken to be in: what was typed, or its header's, or else the template's.</summary>
    private CoordinateFrame FrameOf(ParseResult parsed, ChannelFile file, ChannelFile? template, List<string> warnings)
    {
        CoordinateFrame? stated = _options.Grid.InFrame(parsed);
        if (stated?.ConflictsWith(file.Frame) == true)
        {
            warnings.Add($"{file.Path}: its header says {file.Frame}, but it is taken to be {stated}, as --in-frame says.");
        }
        else if (stated is null && file.Frame == CoordinateFrame.Unknown && template?.Frame > CoordinateFrame.Unknown)
        {
            stated = template.Frame;
            warnings.Add($"{file.Path}: it states no frame, so it is taken to be {stated} like {template.Path}. If it is not, "
                + "give --in-frame.");
        }

        return stated ?? file.Frame;
    }

    /// <summary>Warns of a Q or a U that is converted as a temperature, and of both being left behind.</summary>
    /// <exception cref="InvalidInputException">One would be rotated without the other.</exception>
    private string[] LoneColumn(ChannelFile file, CoordinateFrame frame, bool changesPixels, ConversionOptions options)
    {
        (string path, string column) = (file.Path, file.Column);
        if (!file.IsQOrU)
        {
            return file.Channel.Fits is { Column: null, Extension: null } && file.HasStokes(Context.Cancellation)
                ? [$"{path}: only its column {column} is converted. Give --pol to convert Q and U too."]
                : [];
        }

        bool isTransformed = options.Method == ConversionMethod.Harmonic
            && (options.OutputBeam is not null || options.Lmax is not null || changesPixels);
        return options.Rotation is not null || (options.Frame ?? frame) != frame
            ? throw new InvalidInputException(
                $"{path}: a rotation mixes Q and U, so {column} cannot be rotated alone. Give --pol.")
            : isTransformed ? [$"{path}: its column {column} is transformed as if it were a temperature. Give --pol."]
            : [];
    }

    /// <summary>Converted maps of either projection: what is said of them, and how they are written.</summary>
    private sealed record Result(
        int Columns, string Pixels, CoordinateFrame Frame, string? Unit, long Missing, int? Lmax, IReadOnlyList<string> Warnings,
        Action<string, FitsWriteOptions, CancellationToken> Write)
    {
        public static Result Of(HealpixMap[] maps, int? lmax, IReadOnlyList<string> warnings) => new(
            maps.Length, $"{maps[^1].Grid}", maps[^1].Frame, maps[^1].Unit, maps[^1].MissingCount, lmax, warnings,
            maps.WriteFits);

        public static Result Of(Converted<CarMap> converted)
        {
            CarMap map = converted.Map;
            int missing = map.Plane(map.PlaneCount - 1).Count(double.NaN);
            return new(
                map.PlaneCount, $"{map.Geometry}", map.Frame, map.Unit, missing, converted.Lmax, converted.Warnings,
                map.WriteFits);
        }
    }
}
