namespace Hgmca.Cli;

/// <summary>A file of maps or of coefficients whose spectrum is wanted, in µK_CMB if its unit allows.</summary>
internal sealed class SpectrumInput
{
    private readonly CommandContext _context;
    private readonly Channel _channel;
    private readonly bool _isPolarized;

    // For each of its columns: the factor on it, and the unit that results.
    private readonly (double Factor, string? Unit)[] _units;

    /// <exception cref="InvalidInputException">
    /// Its header cannot be read, or its unit cannot be converted as was asked.
    /// </exception>
    public SpectrumInput(string path, Channel channel, bool polarized, CommandContext context, bool pixelWindow)
    {
        File = new(path, channel, polarized, context.Cancellation) { PixelWindow = pixelWindow };
        (_channel, _isPolarized, _context) = (channel, polarized, context);
        _units = File.UsualUnits();
        Unit = _units.All(column => column.Unit == _units[0].Unit) ? _units[0].Unit : throw new InvalidInputException(
            $"{path}: its I is in '{_units[0].Unit}', but its Q and U in '{_units[^1].Unit}'. Give --unit or --freq.");
        context.Warn(channel.Bandpass?.Warnings ?? []);
    }

    public ChannelFile File { get; }

    public Frequency? Frequency => _channel.Frequency;

    public string? Unit { get; }

    /// <summary>The transfer function whose square the cross spectrum of two inputs has; null if neither states one.</summary>
    public static TransferFunction? TransferOf(SpectrumInput first, SpectrumInput second, int lmax) =>
        (first.File.Channel.Transfer, second.File.Channel.Transfer) is var (left, right) && (left ?? right) is not null
            ? TransferFunction.FromTable(
                [.. Enumerable.Range(0, lmax + 1).Select(l => Math.Sqrt((left?[l] ?? 1) * (right?[l] ?? 1)))])
            : null;

    /// <summary>What would spoil the spectrum of the maps of one input, or of two.</summary>
    /// <remarks>Maps of different channels are not splits, and a deep one would seem to hold the data of a shallow one.</remarks>
    public static string[] Doubts(SpectrumInput[] inputs, HealpixMap[]?[] maps, HealpixMap? weights)
    {
        IEnumerable<Note> ofPixels = inputs.Zip(maps).SelectMany(input => (input.Second ?? [])
            .Zip(input.First._units, (map, to) => SpectrumChecks.OfPixels(map, weights, to.Factor))
            .SelectMany(notes => notes).Take(1));
        IEnumerable<Note> ofCross = maps is [{ } first, { } second] && !inputs[0].IsOtherChannelThan(inputs[1])
            ? SpectrumChecks.OfCross(first, second)
            : [];
        return ofPixels.Concat(ofCross).ToWarnings();
    }

    /// <summary>Its RING maps. Coefficients and CAR maps are synthesised at an nside.</summary>
    public HealpixMap[] ReadMaps(int nside)
    {
        HealpixMap[] maps = _context.Warned(File.ReadMaps(nside, _context.Cancellation), read => read[0].Warnings);
        return [.. maps.Zip(
            _units, (map, to) => map.Scale(to.Factor).WithUnit(to.Unit).Reorder(PixelOrdering.Ring).WithOrigin(File.Path))];
    }

    /// <summary>Another file with the same columns and unit, such as a map of its noise.</summary>
    /// <exception cref="InvalidInputException">It cannot be read, or its unit is another.</exception>
    public SpectrumInput Companion(string path) =>
        new SpectrumInput(path, _channel, _isPolarized, _context, File.PixelWindow) is var other && other.Unit == Unit
            ? other
            : throw new InvalidInputException($"{path}: its unit is not that of {File.Path}. Change it with 'hgmca convert'.");

    /// <summary>Its coefficients on the whole sky, from its maps unless it holds coefficients.</summary>
    public Analysis Analyze(HealpixMap[]? columns, int lmax, LowMultipoleRemoval removal)
    {
        if (columns is null)
        {
            HarmonicCoefficients[] fields = File.ReadHarmonics(_context.Cancellation);
            _context.Warn(fields.SelectMany(field => field.Warnings));
            return new(
                [.. fields.Zip(_units, (field, to) => field.Filter(Window(to.Factor)))], "Coefficients as they were read", []);
        }

        // Q and U have no monopole or dipole.
        HealpixMap[] maps = [.. columns];
        maps[0] = maps.Length == 2 ? maps[0] : removal.ApplyTo(maps[0], mask: null);
        AnalysisOptions options = SphericalHarmonics.StableOptions(File.Nside, lmax);
        (HarmonicCoefficients[] sets, int iterations, double residual) =
            maps is [{ } only] ? Of(only.Analyze(lmax, options, _context.Cancellation))
            : OfStokes(StokesMap.Of(maps).Analyze(lmax, options, _context.Cancellation));
        return new(sets, $"Analysis: {iterations} iterations, relative residual {residual:G3}", [.. Warnings(maps, lmax)]);

        // The removals are in the order of the multipoles that they take.
        double[] Window(double factor) => [.. Enumerable.Range(0, lmax + 1).Select(l => l < (int)removal ? 0 : factor)];

        static (HarmonicCoefficients[], int, double) Of(HarmonicAnalysis fit) =>
            ([fit.Coefficients], fit.Iterations, fit.Residual);

        static (HarmonicCoefficients[], int, double) OfStokes(PolarizedAnalysis fit) =>
            (fit.Coefficients.Fields, fit.Iterations, fit.Residual);
    }

    private bool IsOtherChannelThan(SpectrumInput other) =>
        (File.Channel.Frequency, other.File.Channel.Frequency) is ({ } first, { } second) && first != second;

    private IEnumerable<string> Warnings(HealpixMap[] maps, int lmax)
    {
        if (SphericalHarmonics.DefaultLmax(File.Nside) is int soundLmax && lmax > soundLmax)
        {
            yield return $"above ell = {soundLmax} (2.5 x nside) the spectrum is approximate";
        }

        if (maps.Max(map => map.MissingCount) is long missing and > 0)
        {
            yield return $"{missing} missing pixels count as zero, {(maps.Length > 1 ? "which leaks E into B, " : "")}and the "
                + "spectrum is not corrected for them without --bin-width";
        }
    }

    /// <summary>T alone, or T, E and B, or E and B; how they were found; and what is doubtful in them.</summary>
    public sealed record Analysis(HarmonicCoefficients[] Fields, string Note, string[] Warnings);
}
