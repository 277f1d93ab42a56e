using static Hgmca.Cli.CommonOptions;

namespace Hgmca.Cli;

/// <summary>The options that ask for what goes with binned spectra: a covariance, windows, and χ² against a theory.</summary>
internal sealed class BandpowerOutputs
{
    private readonly Option<string> _covariance = Input("--covariance", "Also write the covariance of the bins' D_ell.");
    private readonly Option<string> _windows = Input("--windows", "Also write the bandpower windows.");
    private readonly Option<string> _sacc = Input("--sacc", "Also write the spectra, windows and covariance as a SACC file.");
    private readonly Option<string> _theory =
        Input("--camb", "Spectra as CAMB, CLASS or healpy write them. Their chi-squared against the bins is printed.");

    public Option<string>[] Files => [_covariance, _windows, _sacc];

    public Option[] All => [.. Files, _theory];

    /// <summary>Null if none was named.</summary>
    public IReadOnlyDictionary<string, PowerSpectrum>? ReadTheory(ParseResult parsed, CommandContext context) =>
        parsed.GetValue(_theory) is { } path
            ? context.Warned(Bandpowers.ReadTheory(path), theory => theory["TT"].Warnings)
            : null;

    /// <summary>A line for the χ² of each spectrum that the theory has, with a warning if it is of the wrong kind.</summary>
    public static string[] Compare(Bandpowers spectra, IReadOnlyDictionary<string, PowerSpectrum>? theory, CommandContext context)
    {
        if (theory is null)
        {
            return [];
        }

        context.Warn(spectra.CheckTheory(theory).Select(note => note.Message));
        return [.. spectra.CompareAllWith(theory).Select(fit => $"{fit}")];
    }

    public void Write(
        ParseResult parsed, Bandpowers spectra, bool overwrite, IEnumerable<string> comments, CommandContext context)
    {
        WriteOne(_covariance, spectra.WriteCovariance);
        WriteOne(_windows, spectra.WriteWindows);
        if (parsed.GetValue(_sacc) is { } saccPath)
        {
            spectra.WriteSacc(saccPath, overwrite, comments);
        }

        void WriteOne(Option<string> option, Action<string, bool, IEnumerable<string>> write)
        {
            if (parsed.GetValue(option) is { } path)
            {
                write(path, overwrite, comments);
                context.WarnOfTableName(path);
            }
        }
    }
}
