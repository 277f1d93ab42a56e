namespace Hgmca.Cli;

/// <summary>A file of maps or of coefficients whose spectrum is wanted, in µK_CMB if its unit allows.</summary>
internal sealed class SpectrumInput
{
    private readonly Channel _channel;
    private readonly bool _polarized;
    private readonly CommandContext _context;

    // For each of its columns: the factor on it, and the unit that results.
    private readonly (double Factor, string? Unit)[] _units;

    /// <exception cref="InvalidInputException">
    /// Its header cannot be read, or its unit cannot be converted as was asked.
    /// </exception>
    public SpectrumInput(string path, Channel channel, bool polarized, CommandContext context)
    {
        (Path, _channel, _polarized, _context) = (path, channel, polarized, context);
        MapDescription[] columns = SkyFile.Describe(path, channel.Fits, polarized, context.Cancellation);
        (Nside, Lmax, Frame) = (columns[0].Grid.Nside, columns[0].Lmax, columns[0].Frame);
        _units = Array.ConvertAll(columns, column => Conversion(column.Unit));
        Unit = _units.All(one => one.Unit == _units[0].Unit) ? _units[0].Unit : throw new InvalidInputException(
            $"{path}: its I is in '{_units[0].Unit}', but its Q and U in '{_units[^1].Unit}'. Give --unit or --freq.");
        context.Warn(channel.Bandpass?.Warnings ?? []);
    }

    public string Path { get; }

    public int Nside { get; }

    /// <summary>The band limit of a file of coefficients; null for one of maps.</summary>
    public int? Lmax { get; }

    public CoordinateFrame Frame { get; }

    public string? Unit { get; }

    public Frequency? Frequency => _channel.Frequency;

    /// <summary>Its RING maps. Coefficients are synthesised at an nside.</summary>
    public HealpixMap[] ReadMaps(int nside)
    {
        HealpixMap[] maps = Lmax is null
            ? SkyFile.Read(Path, _channel.Fits, _polarized, _context.Cancellation)
            : SkyFile.Synthesize(Path, ReadHarmonics(), nside, _context.Cancellation);
        (HealpixMap[] marked, string[] warnings) = MissingValues.Mark(maps, Path, _channel.BadValue);
        _context.Warn(warnings);
        return
        [
            .. marked.Zip(_units, (map, to) => map.Scale(to.Factor).WithUnit(to.Unit))
                .Select(map => map.Reorder(PixelOrdering.Ring).WithOrigin(Path)),
        ];
    }

    /// <summary>Its coefficients on the whole sky.</summary>
    public Analysis Analyze(int lmax, LowMultipoleRemoval removal)
    {
        if (Lmax is not null)
        {
            HarmonicCoefficients[] fields = ReadHarmonics();
            _context.Warn(fields.SelectMany(field => field.Warnings));
            return new(
                [.. fields.Zip(_units, (field, to) => field.Filter(Window(to.Factor)))], "Coefficients as they were read", []);
        }

        // Q and U have no monopole or dipole.
        HealpixMap[] maps = ReadMaps(Nside);
        maps[0] = maps.Length == 2 ? maps[0] : removal.ApplyTo(maps[0], mask: null);
        AnalysisOptions options = SphericalHarmonics.StableOptions(Nside, lmax);
        (HarmonicCoefficients[] sets, int iterations, double residual) =
            maps is [{ } only] ? Of(only.Analyze(lmax, options, _context.Cancellation))
            : OfStokes(StokesMap.Of(maps).Analyze(lmax, options, _context.Cancellation));
        return new(sets, $"Analysis: {iterations} iterations, relative residual {residual:G3}", [.. Doubts(maps, lmax)]);

        // The removals are in the order of the multipoles that they take.
        double[] Window(double factor) => [.. Enumerable.Range(0, lmax + 1).Select(l => l < (int)removal ? 0 : factor)];

        static (HarmonicCoefficients[], int, double) Of(HarmonicAnalysis fit) =>
            ([fit.Coefficients], fit.Iterations, fit.Residual);

        static (HarmonicCoefficients[], int, double) OfStokes(PolarizedAnalysis fit) =>
            (fit.Coefficients.Fields, fit.Iterations, fit.Residual);
    }

    private HarmonicCoefficients[] ReadHarmonics() =>
        SkyFile.ReadHarmonics(Path, _channel.Fits, _polarized, _context.Cancellation);

    private IEnumerable<string> Doubts(HealpixMap[] maps, int lmax)
    {
        if (SphericalHarmonics.DefaultLmax(Nside) is int soundLmax && lmax > soundLmax)
        {
            yield return $"above ell = {soundLmax} (2.5 x nside) the spectrum is approximate";
        }

        if (maps.Max(map => map.MissingCount) is long missing and > 0)
        {
            yield return $"{missing} missing pixels count as zero, {(_polarized ? "which leaks E into B, " : "")}and the "
                + "spectrum is not corrected for them without --bin-width";
        }
    }

    // A map keeps a unit that cannot be converted, unless that is a damaged one or the options show that the user wants it
    // converted.
    private (double, string?) Conversion(string? stated) =>
        (_channel.Unit ?? stated) is not null
        && (_channel is not { Unit: null, Frequency: null, Bandpass: null }
            || TemperatureUnits.IsThermodynamic(stated) || TemperatureUnits.Damage(stated) is not null)
            ? (SkyDescription.Conversion(new(Path, Nside, stated), _channel), TemperatureUnits.Microkelvin)
            : (1, stated);

    /// <summary>T alone, or T, E and B, or E and B; how they were found; and what is doubtful in them.</summary>
    public sealed record Analysis(HarmonicCoefficients[] Fields, string Note, string[] Warnings);
}
