using System.Numerics.Tensors;
using System.Text.RegularExpressions;

namespace Hgmca.Cli;

/// <summary><c>hgmca convert</c>: brings a map to another frame, nside, beam, unit or ordering.</summary>
internal sealed partial class ConvertCommand : WritingCommand
{
    private readonly Argument<string> _map =
        new("MAP") { Description = "A HEALPix FITS map or mask, or a file of coefficients." };
    private readonly Option<string> _out = CommonOptions.Out("The map to write.");
    private readonly ConvertOptions _options = new();
    private readonly Option<bool> _polarized = CommonOptions.Polarized("Convert I, Q and U, or Q and U, together.");
    private readonly Option<bool> _single = CommonOptions.SinglePrecision();

    public ConvertCommand(CommandContext context)
        : base("convert", "Bring a map or a mask to another frame, nside, beam, unit or ordering.", context)
    {
        Add(_map);
        Define([_out, .. _options.All, _polarized, _single]);
    }

    // A transform would spoil masks and hit counts, so they get one only if a beam or a band limit asks for it.
    private static ConversionMethod MethodFor(HealpixMap[] maps, string column, ConversionOptions options)
    {
        if (maps is not [HealpixMap map] || options.OutputBeam is not null || options.Lmax is not null)
        {
            return ConversionMethod.Harmonic;
        }

        (double least, double most) = (TensorPrimitives.MinNumber(map.Values), TensorPrimitives.MaxNumber(map.Values));
        bool isMask = (least, most) is (0 or 1, 1) || column.Contains("MASK", StringComparison.OrdinalIgnoreCase)
            || ((least, most) is (0, byte.MaxValue) && !map.Values.ToArray().Any(value => value is > 0 and < byte.MaxValue));
        return least >= 0 && HitsName().IsMatch(column) ? ConversionMethod.Hits
            : isMask ? ConversionMethod.Mask
            : ConversionMethod.Harmonic;
    }

    private static string Summary(HealpixMap[] maps, int? lmax, ConversionOptions options)
    {
        HealpixMap map = maps[^1];
        string?[] parts =
        [
            maps.Length switch { 3 => "I, Q and U", 2 => "Q and U", _ => null },
            options.Method switch { ConversionMethod.Mask => "a mask", ConversionMethod.Hits => "hit counts", _ => null },
            map.Grid.ToString(),
            map.Frame == CoordinateFrame.Unknown ? "no frame" : $"{map.Frame}",
            map.Unit,
            (options.OutputBeam ?? options.Beam) is { } beam ? $"beam {beam}" : null,
            lmax is null ? null : $"lmax {lmax}",
            map.MissingCount > 0 ? $"{map.MissingCount} pixels missing" : null,
        ];
        return string.Join(", ", parts.OfType<string>());
    }

    [GeneratedRegex("^(N_?)?HITS?($|[_ ]|MAP|COUNT)|^N_?OBS$", RegexOptions.IgnoreCase)]
    private static partial Regex HitsName();

    protected override void Run(ParseResult parsed, bool overwrite)
    {
        (string path, string output) = (parsed.GetRequiredValue(_map), parsed.GetRequiredValue(_out));
        Destinations.Check(parsed, [_out], overwrite);
        Channel given = _options.ReadChannel(parsed);
        var file = new ChannelFile(path, given, parsed.GetValue(_polarized), Context.Cancellation);
        ConversionOptions options = _options.Read(parsed, file.Channel.Beam);

        // A unit that cannot be converted is refused before the long work.
        string? unit = parsed.GetValue(_options.OutUnit)?.Trim();
        double[]? factors = unit is null ? null : file.FactorsTo(unit);
        List<string> warnings =
        [
            .. file.Warnings, .. given.Beam?.Warnings ?? [], .. given.Bandpass?.Warnings ?? [],
            .. options.OutputBeam?.Warnings ?? [],
        ];
        HealpixMap[] maps = Read(parsed, file, options.Nside, warnings);
        options = options with { Method = _options.MethodOf(parsed) ?? MethodFor(maps, file.Column, options) };
        warnings.AddRange(file.Lmax is not null ? [] : LoneColumn(file, maps, options));

        (maps, int? lmax, IReadOnlyList<string> losses) = maps.Convert(options, Context.Cancellation);
        maps = [.. maps.Select((map, i) => map.Scale(factors?[i] ?? 1).WithUnit(unit ?? given.Unit ?? map.Unit))];
        FitsWriteOptions writing =
            new() { Overwrite = overwrite, SinglePrecision = parsed.GetValue(_single), Cards = file.CardsAfter(options, lmax) };
        bool keepsName = maps.Length == 1 && file.Column.Length is > 0 and <= 64;
        maps.WriteFits(output, keepsName ? writing with { ColumnName = file.Column } : writing, Context.Cancellation);
        Context.Warn(warnings.Concat(losses).Distinct());
        Context.WarnOfName(output, OutputNames.Fits);
        Say(parsed, $"Wrote {output}: {Summary(maps, lmax, options)}.");
    }

    private HealpixMap[] Read(ParseResult parsed, ChannelFile file, int? nside, List<string> warnings)
    {
        HealpixMap[] maps = file.ReadMaps(Math.Max(file.Nside, nside ?? 1), Context.Cancellation);
        warnings.AddRange(maps[0].Warnings);
        if (_options.Grid.InFrame(parsed) is CoordinateFrame stated && stated.ConflictsWith(maps[0].Frame))
        {
            warnings.Add($"{file.Path}: its header says {maps[0].Frame}, but it is taken to be {stated}, as --in-frame says.");
            maps = Array.ConvertAll(maps, map => map.WithFrame(stated));
        }

        return Array.ConvertAll(maps, map => _options.Grid.WithFrame(parsed, map, file.Path));
    }

    /// <summary>Warns of a Q or a U that is converted as a temperature, and of both being left behind.</summary>
    /// <exception cref="InvalidInputException">One would be rotated without the other.</exception>
    private string[] LoneColumn(ChannelFile file, HealpixMap[] maps, ConversionOptions options)
    {
        (string path, string column) = (file.Path, file.Column);
        if (maps is not [HealpixMap map])
        {
            return [];
        }

        if (!file.IsQOrU)
        {
            return file.Channel.Fits is { Column: null, Extension: null } && file.HasStokes(Context.Cancellation)
                ? [$"{path}: only its column {column} is converted. Give --pol to convert Q and U too."]
                : [];
        }

        bool isTransformed = options.Method == ConversionMethod.Harmonic
            && (options.OutputBeam is not null || options.Lmax is not null || (options.Nside ?? map.Nside) != map.Nside);
        return options.Rotation is not null || (options.Frame ?? map.Frame) != map.Frame
            ? throw new InvalidInputException(
                $"{path}: a rotation mixes Q and U, so {column} cannot be rotated alone. Give --pol.")
            : isTransformed ? [$"{path}: its column {column} is transformed as if it were a temperature. Give --pol."]
            : [];
    }
}
