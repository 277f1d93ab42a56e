namespace Hgmca.Cli;

/// <summary><c>hgmca spectrum</c>: writes a map's angular power spectrum.</summary>
internal sealed class SpectrumCommand : Command
{
    private readonly CommandContext _context;
    private readonly Argument<string> _map = new("MAP") { Description = "A HEALPix FITS map." };
    private readonly Option<string> _out =
        CommonOptions.Out("The text file to write, with columns ell and C_ell; or a .fits table.");
    private readonly Option<int?> _lmax =
        CommonOptions.Number("--lmax", "The last multipole. Default: 2.5 x nside.", 0, HarmonicCoefficients.MaxLmax);

    private readonly ChannelOptions _channel = new(withResolution: false);
    private readonly Option<int?> _threads = CommonOptions.Threads();
    private readonly Option<bool> _overwrite = CommonOptions.Overwrite();

    public SpectrumCommand(CommandContext context)
        : base("spectrum", "Write the angular power spectrum of a map.")
    {
        _context = context;
        Add(_map);
        Array.ForEach([_out, _lmax, .. _channel.All, _threads, _overwrite], Add);
        SetAction(Run);
    }

    private void Run(ParseResult parsed)
    {
        (string path, string output) = (parsed.GetRequiredValue(_map), parsed.GetRequiredValue(_out));
        Destinations.Check([output], parsed.GetValue(_overwrite), [path]);
        using IDisposable threads = parsed.UseThreads(_threads);
        Channel channel = ChannelOptions.Amend(new(), _channel.Read(parsed, count: 1, entries: [])[0]);
        int nside = FitsMapReader.Describe(path, channel.Fits, _context.Cancellation).Grid.Nside;
        int soundLmax = SphericalHarmonics.DefaultLmax(nside);
        int lmax = SphericalHarmonics.CheckedAnalysisLmax(path, nside, parsed.GetValue(_lmax) ?? soundLmax);
        double bytes = 2 * MemoryBudget.MapBytes(nside) + MemoryBudget.HarmonicBytes(lmax)
            + SphericalHarmonics.AnalysisBytes(nside, lmax, maps: 1) + HarmonicEngine.PooledBytes(nside, lmax, maps: 1);
        MemoryBudget.Require(bytes, $"{path}: its spectrum", "Downgrade the map");
        HealpixMap map = ReadInMicrokelvin(path, channel);

        // Where the pixels barely determine the coefficients, a converged fit would amplify whatever lies beyond them.
        HarmonicAnalysis analysis = map.Analyze(lmax, lmax > soundLmax ? AnalysisOptions.Healpy() : null, _context.Cancellation);
        List<string> warnings = [];
        if (lmax > soundLmax)
        {
            warnings.Add($"above ell = {soundLmax} (2.5 x nside) the spectrum is approximate");
        }

        if (map.MissingCount > 0)
        {
            warnings.Add($"{map.MissingCount} missing pixels count as zero, and the spectrum is not corrected for them");
        }

        string[] comments =
        [
            $"Angular power spectrum of {path} ({map.Grid}), by hgmca {Product.Version}",
            map.Unit is null ? "C_ell is in the square of the map's unstated unit" : $"C_ell is in ({map.Unit})^2",
            $"Analysis: {analysis.Iterations} iterations, relative residual {analysis.Residual:G3}",
            "No beam or pixel window is removed",
            .. warnings.Select(warning => $"warning: {warning}"),
        ];
        Write(PowerSpectrum.Of(analysis.Coefficients), output, comments, parsed.GetValue(_overwrite));
        warnings.ForEach(warning => _context.Warn($"{warning}."));
    }

    private static void Write(PowerSpectrum spectrum, string path, string[] comments, bool overwrite)
    {
        if (path.EndsWith(".fits", StringComparison.OrdinalIgnoreCase)
            || path.EndsWith(".fits.gz", StringComparison.OrdinalIgnoreCase))
        {
            FitsCard[] notes = [.. comments.Select((text, i) => new FitsCard($"NOTE{i + 1}", text, ""))];
            spectrum.WriteFits(path, new() { Overwrite = overwrite, Cards = notes });
        }
        else
        {
            spectrum.WriteText(path, comments, overwrite);
        }
    }

    // A map keeps a unit that cannot be converted, unless the options show that the user wants it converted.
    private HealpixMap ReadInMicrokelvin(string path, Channel channel)
    {
        HealpixMap map = _context.ReadMap(path, channel.Fits);
        bool isWanted =
            channel is not { Unit: null, Frequency: null, Bandpass: null } || TemperatureUnits.IsThermodynamic(map.Unit);
        return isWanted && (channel.Unit ?? map.Unit) is not null
            ? map.Scale(SkyDescription.Conversion(MapLabel.Of(map, 0), channel)).WithUnit(TemperatureUnits.Microkelvin)
            : map;
    }
}
