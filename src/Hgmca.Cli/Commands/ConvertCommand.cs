using System.Numerics.Tensors;
using System.Text.RegularExpressions;

namespace Hgmca.Cli;

/// <summary><c>hgmca convert</c>: brings a map to another frame, nside, beam, unit or ordering.</summary>
internal sealed partial class ConvertCommand : Command
{
    private readonly CommandContext _context;
    private readonly Argument<string> _map =
        new("MAP") { Description = "A HEALPix FITS map or mask, or a file of coefficients." };
    private readonly Option<string> _out = CommonOptions.Out("The map to write.");
    private readonly ConvertOptions _options = new();
    private readonly Option<bool> _polarized = CommonOptions.Polarized("Convert I, Q and U, or Q and U, together.");
    private readonly Option<bool> _single = CommonOptions.SinglePrecision();
    private readonly Option<int?> _threads = CommonOptions.Threads();
    private readonly Option<bool> _overwrite = CommonOptions.Overwrite();
    private readonly Option<bool> _quiet = CommonOptions.Quiet();

    public ConvertCommand(CommandContext context)
        : base("convert", "Bring a map or a mask to another frame, nside, beam, unit or ordering.")
    {
        _context = context;
        Add(_map);
        Array.ForEach([_out, .. _options.All, _polarized, _single, _threads, _overwrite, _quiet], Add);
        SetAction(Run);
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
            || ((least, most) is (0, byte.MaxValue) && !Array.Exists(map.Storage, value => value is > 0 and < byte.MaxValue));
        return least >= 0 && HitsName().IsMatch(column) ? ConversionMethod.Hits
            : isMask ? ConversionMethod.Mask
            : ConversionMethod.Harmonic;
    }

    private static string Summary(Converted<HealpixMap[]> result, ConversionOptions options)
    {
        HealpixMap map = result.Map[^1];
        string?[] parts =
        [
            result.Map.Length switch { 3 => "I, Q and U", 2 => "Q and U", _ => null },
            options.Method switch { ConversionMethod.Mask => "a mask", ConversionMethod.Hits => "hit counts", _ => null },
            map.Grid.ToString(),
            map.Frame == CoordinateFrame.Unknown ? "no frame" : $"{map.Frame}",
            map.Unit,
            (options.OutputBeam ?? options.Beam) is { } beam ? $"beam {beam}" : null,
            result.Lmax is int lmax ? $"lmax {lmax}" : null,
            map.MissingCount > 0 ? $"{map.MissingCount} pixels missing" : null,
        ];
        return string.Join(", ", parts.OfType<string>());
    }

    [GeneratedRegex("^(N_?)?HITS?($|[_ ]|MAP|COUNT)|^N_?OBS$", RegexOptions.IgnoreCase)]
    private static partial Regex HitsName();

    private void Run(ParseResult parsed)
    {
        (string path, string output) = (parsed.GetRequiredValue(_map), parsed.GetRequiredValue(_out));
        Destinations.Check(parsed, [_out], parsed.GetValue(_overwrite));
        using IDisposable threads = parsed.UseThreads(_threads);
        Channel given = _options.ReadChannel(parsed);
        MapDescription[] columns = SkyFile.Describe(path, given.Fits, parsed.GetValue(_polarized), _context.Cancellation);
        Channel own = SkyFiles.ChannelIn(columns[0].Header);
        Channel channel = given with { Frequency = given.Frequency ?? own.Frequency, Beam = given.Beam ?? own.Beam };
        ConversionOptions options = _options.Read(parsed, channel.Beam);

        // A unit that cannot be converted is refused before the long work.
        string? unit = parsed.GetValue(_options.OutUnit)?.Trim();
        double[] factors = Array.ConvertAll(columns, column => unit is null
            ? 1
            : UnitConversion.Factor(path, channel.Unit ?? column.Unit, unit, channel.Frequency, channel.Bandpass));
        List<string> warnings = [.. HeaderChecks.Of([path], [given], columns[..1], [own])];
        warnings.AddRange(
            [.. given.Beam?.Warnings ?? [], .. given.Bandpass?.Warnings ?? [], .. options.OutputBeam?.Warnings ?? []]);
        HealpixMap[] maps = Read(parsed, path, channel, options.Nside, warnings);
        options = options with { Method = _options.MethodOf(parsed) ?? MethodFor(maps, columns[0].Column, options) };
        warnings.AddRange(columns[0].Lmax is not null ? [] : LoneColumn(path, maps, columns[0].Column, channel.Fits, options));

        Converted<HealpixMap[]> result = MapConversion.Run(maps, options, _context.Cancellation);
        result = result.With<HealpixMap[]>(
            [.. result.Map.Zip(factors, (map, factor) => map.Scale(factor).WithUnit(unit ?? channel.Unit ?? map.Unit))]);
        var writing = new FitsWriteOptions
        {
            Overwrite = parsed.GetValue(_overwrite),
            SinglePrecision = parsed.GetValue(_single),
            Cards = ConvertedHeader.Of(path, columns[0].Header, channel, options, result),
        };
        bool keepsName = maps.Length == 1 && columns[0].Column.Length is > 0 and <= 64;
        FitsMapWriter.Write(
            result.Map, output, keepsName ? writing with { ColumnName = columns[0].Column } : writing, _context.Cancellation);
        _context.Warn(warnings.Concat(result.Warnings).Distinct());
        _context.WarnOfName(output, OutputNames.Fits);
        if (!parsed.GetValue(_quiet))
        {
            _context.Output.WriteLine(PrintableText.ToOneLine($"Wrote {output}: {Summary(result, options)}."));
        }
    }

    private HealpixMap[] Read(ParseResult parsed, string path, Channel channel, int? nside, List<string> warnings)
    {
        HealpixMap[] maps = SkyFile.Read(path, channel.Fits, parsed.GetValue(_polarized), _context.Cancellation, nside);
        warnings.AddRange(maps[0].Warnings);
        if (_options.Grid.InFrame(parsed) is CoordinateFrame stated && stated.ConflictsWith(maps[0].Frame))
        {
            warnings.Add($"{path}: its header says {maps[0].Frame}, but it is taken to be {stated}, as --in-frame says.");
            maps = Array.ConvertAll(maps, map => map.WithFrame(stated));
        }

        return Array.ConvertAll(maps, map =>
        {
            (HealpixMap marked, string? warning) = MissingValues.Mark(map, path, channel.BadValue);
            warnings.AddRange(warning is null ? [] : [warning]);
            return _options.Grid.WithFrame(parsed, marked, path);
        });
    }

    /// <summary>Warns of a Q or a U that is converted as a temperature, and of both being left behind.</summary>
    /// <exception cref="InvalidInputException">One would be rotated without the other.</exception>
    private string[] LoneColumn(string path, HealpixMap[] maps, string column, FitsReadOptions choice, ConversionOptions options)
    {
        if (maps is not [HealpixMap map])
        {
            return [];
        }

        if (StokesColumns.ParameterOf(column) is not ('Q' or 'U'))
        {
            return choice is { Column: null, Extension: null } && FitsMapReader.HasStokes(path, _context.Cancellation)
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
