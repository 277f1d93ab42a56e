namespace Hgmca.Cli;

/// <summary><c>hgmca spectrum</c>: writes a map's angular power spectrum as text.</summary>
internal sealed class SpectrumCommand : Command
{
    private readonly CommandContext _context;
    private readonly Argument<string> _map = new("MAP") { Description = "A HEALPix FITS map." };
    private readonly Option<string> _out = CommonOptions.Out("The text file to write, with columns ell and C_ell.");
    private readonly Option<int?> _lmax =
        CommonOptions.Number("--lmax", "The last multipole. Default: 2.5 x nside.", 0, HarmonicCoefficients.MaxLmax);

    private readonly Option<string> _column =
        new("--column") { Description = "The column, by name or by number from 1. Default: the first.", HelpName = "NAME" };

    private readonly Option<int?> _threads = CommonOptions.Threads();
    private readonly Option<bool> _overwrite = CommonOptions.Overwrite();

    public SpectrumCommand(CommandContext context)
        : base("spectrum", "Write the angular power spectrum of a map.")
    {
        _context = context;
        Add(_map);
        Array.ForEach<Option>([_out, _lmax, _column, _threads, _overwrite], Add);
        SetAction(Run);
    }

    private void Run(ParseResult parsed)
    {
        (string path, string output) = (parsed.GetRequiredValue(_map), parsed.GetRequiredValue(_out));
        AtomicFile.CheckDestination(output, parsed.GetValue(_overwrite));
        using IDisposable threads = parsed.UseThreads(_threads);
        HealpixMap map = HealpixMap.ReadFits(path, new() { Column = parsed.GetValue(_column) }, _context.Cancellation);
        map = TemperatureUnits.IsThermodynamic(map.Unit) ? map.ToMicrokelvin() : map;
        int soundLmax = SphericalHarmonics.DefaultLmax(map.Nside);
        int lmax = SphericalHarmonics.CheckedAnalysisLmax(path, map.Nside, parsed.GetValue(_lmax) ?? soundLmax);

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
            $"Angular power spectrum of {path} ({map.Grid}), by hgmca {Application.Version}",
            map.Unit is null ? "C_ell is in the square of the map's unstated unit" : $"C_ell is in ({map.Unit})^2",
            $"Analysis: {analysis.Iterations} iterations, relative residual {analysis.Residual:G3}",
            "No beam or pixel window is removed",
            .. warnings.Select(warning => $"warning: {warning}"),
        ];
        PowerSpectrum.Of(analysis.Coefficients).WriteText(output, comments, parsed.GetValue(_overwrite));
        warnings.ForEach(warning => _context.Warn($"{warning}."));
    }
}
