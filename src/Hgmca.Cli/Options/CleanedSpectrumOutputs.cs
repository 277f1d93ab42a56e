namespace Hgmca.Cli;

/// <summary>The options that ask for the debiased spectrum of a separated map, and its writing.</summary>
internal sealed class CleanedSpectrumOutputs
{
    private readonly Option<string> _file =
        CommonOptions.Input("--spectrum", "Also write the result's spectrum in bins, with errors and without the bias of noise.");

    private readonly CleanedSpectrumOptions _options =
        new("Its mask. Default: the fit's, times any hits; or else where the error is below twice its median.");

    private readonly BandpowerOutputs _extras = new();

    public Option<string>[] Files => [_file, .. _extras.Files];

    public Option[] All => HelpGroup.Bins.With([_file, .. _options.All, .. _extras.All]);

    /// <summary>
    /// Reads the small inputs, so that a bad one is refused before the fit. It gives null if no spectrum is wanted.
    /// </summary>
    public Request? Read(ParseResult parsed, CommandContext context, Option<bool> polarized, CoordinateFrame frame)
    {
        parsed.RequireFor(_file, All[1..]);
        parsed.RequireFor(polarized, _options.PureB);
        if (!parsed.Has(_file))
        {
            return null;
        }

        (HealpixMap? mask, Beam? beam) = _options.Read(parsed, context, frame);
        return new(mask, beam, _extras.ReadTheory(parsed, context));
    }

    /// <summary>The weights and the bins of a result's spectra: as any request has them, and otherwise the usual ones.</summary>
    public Binning Plan(ParseResult parsed, Request? request, Separation result, CommandContext context)
    {
        // A survey with hit maps is weighted by them, and its B is pure if it has an edge.
        (HealpixMap? hits, HealpixMap? fitted) = (result.Sky.HitWeights, result.Request.Options.Mask);
        bool isPure = hits is not null && result.Maps is [_, .., { MissingCount: > 0 }];
        MasterOptions options = _options.Bins(parsed, result.Model, request?.Beam, isPure);
        HealpixMap mask = request?.Mask
            ?? (hits is null || fitted is null
                ? hits ?? fitted
                : SkyCuts.Union([hits, SkyMask.OnGrid(fitted, hits.Frame, hits.Grid)])
                    .WithOrigin($"{fitted.Origin} x the hits"))
            ?? result.Errors.SuggestMask().WithOrigin("from the errors");
        (HealpixMap weights, string[] comments) = _options.Weigh(parsed, mask, result.Maps, options, context);
        return new(weights, options, comments);
    }

    /// <returns>The spectra, and a line for the summary.</returns>
    public (Bandpowers Spectra, string Line) Write(
        ParseResult parsed, Request request, Binning binning, Separation result, bool overwrite, CommandContext context)
    {
        string path = parsed.GetRequiredValue(_file);
        context.Warn([CleanedSpectrumOptions.BeamWarning(path, request.Beam, result.Model, canRefit: true)]);
        Bandpowers spectra = result.Sky.MeasureSpectra(binning.Weights, binning.Options, context.Cancellation);
        string[] fits = request.Theory is { } theory ? [.. spectra.CompareAllWith(theory).Select(fit => $"{fit}")] : [];
        string subject = result.Request.Options is ConstrainedOptions { Preserved: var kept } ? kept.Name : "CMB";
        string[] comments =
        [
            $"Spectrum of the {subject} by {result.Model.Method}, without the bias of noise, by hgmca {SoftwareVersion.Number}",
            .. binning.Comments,
        ];
        spectra.Write(path, overwrite, [.. comments, .. fits]);
        context.WarnOfTableName(path);
        _extras.Write(parsed, spectra, overwrite, comments, context);
        string measured = result.Maps[0].Unit == EmissionSpectrum.ComptonY ? $"yy in {spectra.Bins.Count} bins" : $"{spectra}";
        return (spectra, $"Measured {measured} ({MaskOptions.SkyFraction(binning.Weights)}).");
    }

    /// <summary>What the options name, as far as they do.</summary>
    public sealed record Request(HealpixMap? Mask, Beam? Beam, IReadOnlyDictionary<string, PowerSpectrum>? Theory);

    /// <summary>How spectra are measured, and the same in words.</summary>
    public sealed record Binning(HealpixMap Weights, MasterOptions Options, string[] Comments);
}
