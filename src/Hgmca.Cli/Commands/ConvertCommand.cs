namespace Hgmca.Cli;

/// <summary><c>hgmca convert</c>: brings a map to other pixels, or to another frame, beam or unit.</summary>
internal sealed class ConvertCommand : WritingCommand
{
    // A map that only looks like a mask may be a coverage, so it gets a warning if it keeps less than this of its area.
    private const double MinAreaKept = 0.97;
    private const string ByValues = "its values";

    private readonly Argument<string> _map =
        new("MAP") { Description = "A HEALPix or CAR map of any --kind, or a file of coefficients." };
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

    // The kind in a sentence, and the name of a column that had none.
    private static (string? Words, string Column) NamesOf(MapKind? kind) => kind switch
    {
        MapKind.Variance => ("a variance", "VARIANCE"),
        MapKind.Covariance => ("a covariance", "COVARIANCE"),
        MapKind.Rms => ("an rms", "RMS"),
        MapKind.InverseVariance => ("an inverse variance", "IVAR"),
        MapKind.Hits => ("hit counts", "HITS"),
        MapKind.Weight => ("weights", "WEIGHT"),
        MapKind.Mask => ("a mask", "MASK"),
        MapKind.Coverage => ("a coverage", "COVERAGE"),
        _ => (null, ""),
    };

    private static string Summary(Result result, ConversionOptions options, string? evidence)
    {
        string?[] parts =
        [
            result.Columns switch { 3 => "I, Q and U", 2 => "Q and U", _ => null },
            NamesOf(options.Kind).Words is { } kind ? kind + (evidence is null ? "" : $" (by {evidence})") : null,
            result.Pixels,
            result.Frame == CoordinateFrame.Unknown ? "no frame" : $"{result.Frame}",
            result.Unit,
            (options.OutputBeam ?? options.Beam) is { } beam ? $"beam {beam}" : null,
            result.Lmax is null ? null : $"lmax {result.Lmax}",
            result.Missing > 0 ? $"{result.Missing} pixels missing" : null,
        ];
        return string.Join(", ", parts.OfType<string>());
    }

    protected override void Run(ParseResult parsed, bool overwrite)
    {
        (string path, string output) = (parsed.GetRequiredValue(_map), parsed.GetRequiredValue(_out));
        Destinations.Check(parsed, [_out], overwrite);
        Channel stated = _options.ReadChannel(parsed);
        var file = new ChannelFile(path, stated, parsed.GetValue(_polarized), Context.Cancellation);
        ChannelFile? template = _options.ReadTemplate(parsed, Context.Cancellation);
        ConversionOptions options = _options.Read(parsed, file.Channel.Beam);

        (string? unit, string? evidence) = (stated.Unit, null);
        double[]? factors = null;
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
        string column = file.Geometry is null || file.IsQOrU ? file.Column : NamesOf(options.Kind).Column;
        bool keepsName = result.Columns == 1 && column.Length is > 0 and <= 64;
        result.Write(output, keepsName ? writing with { ColumnName = column } : writing, Context.Cancellation);
        Context.Warn(warnings.Concat(result.Warnings).Distinct());
        Context.WarnOfName(output, OutputNames.Fits);
        Say(parsed, $"Wrote {output}: {Summary(result, options, evidence)}.");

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
                (HealpixMap[] results, int? lmax, IReadOnlyList<string> losses) = maps.Convert(options, Context.Cancellation);
                warnings.AddRange(options.Kind == MapKind.Mask && evidence == ByValues ? LostArea(maps[0], results[0]) : []);
                return Result.Of(InUnit(results), lmax, losses);
            }

            return Result.Of(InUnit(maps) is var scaled && scaled is [{ } only]
                ? only.WithOrigin(path).ToCar(geometry, options, Context.Cancellation)
                : StokesMap.Of(scaled).Select(map => map.WithOrigin(path)).ToCar(geometry, options, Context.Cancellation));
        }

        Result FromCar()
        {
            CarMap map = file.ReadCar(Context.Cancellation).WithFrame(frame);
            map = stated.BadValue is null ? map : map.MarkUnobserved(stated.BadValue);
            Choose(map.Plane(0), map.PlaneCount);
            map = options.Kind == MapKind.Signal && stated.BadValue is null ? map.MarkUnobserved() : map;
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
            (MapKind kind, evidence) = KindOf(parsed, file, values, warnings);
            options = options with { Method = _options.MethodOf(parsed) ?? default, Kind = kind };
            if (parsed.GetValue(_options.OutUnit)?.Trim() is { } wanted)
            {
                (factors, unit) = file.FactorsTo(wanted, kind);
            }

            bool changesPixels = (file.Geometry ?? template?.Geometry) is not null || (options.Nside ?? file.Nside) != file.Nside;
            bool rotates = options.Rotation is not null || (options.Frame ?? frame) != frame;
            warnings.AddRange(
                kind != MapKind.Signal ? RotatedNoise(file, columns, rotates)
                : file.Lmax is null && columns == 1 ? LoneColumn(file, rotates, changesPixels, options)
                : []);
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

    private static string[] LostArea(HealpixMap mask, HealpixMap result) =>
        result.FillMissing(0).Mean() / mask.FillMissing(0).Mean() is var kept and < MinAreaKept
            ? [
                $"{mask.Origin}: by its values it is a mask, so each pixel that is partly cut is cut, "
                + FormattableString.Invariant($"which costs {100 * (1 - kept):F0}% of its area. Give --kind mask if that is ")
                + "right, or --kind coverage to keep the area.",
            ]
            : [];

    /// <summary>Warns that the noise of Q and U is moved over the sky, but not turned.</summary>
    /// <exception cref="InvalidInputException">It is a covariance between two Stokes parameters.</exception>
    private static string[] RotatedNoise(ChannelFile file, int columns, bool rotates) => (file.StokesPair, columns) switch
    {
        _ when !rotates => [],
        ([char first, char second], _) when first != second => throw new InvalidInputException(
            $"{file.Path}: a rotation mixes Q and U, and so the terms of their covariance, of which {file.Column} is one. "
            + "Leave it in its frame."),
        ("QQ" or "UU", _) or (_, > 1) =>
            [$"{file.Path}: a rotation mixes Q and U, so the result holds only where their noise is equal and uncorrelated."],
        _ => [],
    };

    /// <summary>The kind that was typed, or else the file's with what shows it.</summary>
    private (MapKind Kind, string? Evidence) KindOf(
        ParseResult parsed, ChannelFile file, ReadOnlySpan<double> values, List<string> warnings)
    {
        if (_options.KindOf(parsed) is MapKind typed)
        {
            bool isCross = file.StokesPair is [char first, char second] && first != second;
            return (typed == MapKind.Variance && isCross ? MapKind.Covariance : typed, null);
        }

        (MapKind kind, string evidence, string? doubt) = file.KindOf(values);
        warnings.AddRange(doubt is null ? [] : [doubt]);

        // A typed method says how to treat weights, but noise and hits would be wrong by the ratio of the pixels' areas.
        bool isWeight = kind is MapKind.Weight or MapKind.Mask or MapKind.Coverage;
        bool isOverruled = _options.MethodOf(parsed) is not null || (evidence == ByValues && parsed.Has(_options.OutUnit));
        return isWeight && isOverruled ? (MapKind.Signal, null) : (kind, evidence);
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
    private string[] LoneColumn(ChannelFile file, bool rotates, bool changesPixels, ConversionOptions options)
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
        return rotates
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
