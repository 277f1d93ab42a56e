namespace Hgmca.Cli;

/// <summary>The options that ask for the debiased spectrum of a separated map, and its writing.</summary>
internal sealed class CleanedSpectrumOutputs
{
    private const string Prefix = "--spectrum-";
    private const double TaperDegrees = 1;

    private readonly Option<string> _file =
        CommonOptions.Input("--spectrum", "Also write the result's spectrum in bins, with errors and without the bias of noise.");

    private readonly Option<int?> _lmax =
        CommonOptions.Lmax($"{Prefix}lmax", "Its last multipole. Default: 2 x nside, or where the beam falls to a tenth.");

    private readonly MaskedSpectrumOptions _masked = new(
        Prefix, "Its mask. Default: the fit's, times any hits; or else where the error is below twice its median.", TaperDegrees);

    private readonly BandpowerOutputs _extras = new();

    public Option<string>[] Files => [_file, .. _extras.Files];

    public Option[] All => HelpGroup.Bins.With([_file, _lmax, .. _masked.All, .. _extras.All]);

    /// <summary>
    /// Reads the small inputs, so that a bad one is refused before the fit. It gives null if no spectrum is wanted.
    /// </summary>
    public Request? Read(ParseResult parsed, CommandContext context, Option<bool> polarized, CoordinateFrame frame)
    {
        parsed.RequireFor(_file, All[1..]);
        parsed.RequireFor(polarized, _masked.PureB);
        return parsed.Has(_file)
            ? new(
                _masked.ReadMask(parsed, context, frame), _masked.ReadBeam(parsed, null, context),
                _extras.ReadTheory(parsed, context))
            : null;
    }

    /// <returns>The spectra, and a line for the summary.</returns>
    public (Bandpowers Spectra, string Line) Write(
        ParseResult parsed, Request request, Separation result, bool overwrite, CommandContext context)
    {
        string path = parsed.GetRequiredValue(_file);
        if ((request.Beam ?? result.Model.OutputBeam) is null)
        {
            context.Warn($"{path}: the maps' beam is not known, so it is left in. Give --fwhm or {Prefix}fwhm; 0 means none.");
        }

        // A survey with hit maps is weighted by them, and its B is pure if it has an edge.
        (HealpixMap? hits, HealpixMap? fitted) = (result.Sky.HitWeights, result.Request.Options.Mask);
        bool isPure = hits is not null && result.Maps is [_, .., { MissingCount: > 0 }];
        MasterOptions options = _masked.Amend(
            parsed, CleanedSpectra.OptionsFor(result.Model, request.Beam, parsed.GetValue(_lmax)) with { PureB = isPure });
        HealpixMap mask = request.Mask
            ?? (hits is null || fitted is null
                ? hits ?? fitted
                : SkyCuts.Union([hits, SkyMask.OnGrid(fitted, hits.Frame, hits.Grid)])
                    .WithOrigin($"{fitted.Origin} x the hits"))
            ?? result.Errors.SuggestMask().WithOrigin("from the errors");
        HealpixMap weights = _masked.Weights(parsed, mask, result.Maps, options.PureB, context);
        Bandpowers spectra = result.Sky.MeasureSpectra(weights, options, context.Cancellation);
        string[] fits = request.Theory is { } theory ? [.. spectra.CompareAllWith(theory).Select(fit => $"{fit}")] : [];
        string[] comments =
        [
            $"Spectrum of the CMB by {result.Model.Method}, without the bias of noise, by hgmca {SoftwareVersion.Number}",
            PowerSpectrum.UnitNote(result.Maps[0].Unit), _masked.Describe(parsed, mask, options),
            MaskOptions.SkyFraction(weights),
        ];
        spectra.Write(path, overwrite, [.. comments, .. fits]);
        context.WarnOfTableName(path);
        _extras.Write(parsed, spectra, overwrite, comments, context);
        return (spectra, $"Measured {spectra} ({MaskOptions.SkyFraction(weights)}).");
    }

    /// <summary>What the options name, as far as they do.</summary>
    public sealed record Request(HealpixMap? Mask, Beam? Beam, IReadOnlyDictionary<string, PowerSpectrum>? Theory);
}
