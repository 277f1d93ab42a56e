namespace Hgmca.Cli;

/// <summary>A finished fit, and how it is described to a user and in a header.</summary>
/// <param name="Request">What was asked for, with the seed that was chosen.</param>
/// <param name="Model">The result.</param>
internal sealed record FitOutcome(FitRequest Request, ISeparationModel Model)
{
    public string Summary => $"{Model.Method}, " + Model switch
    {
        MixingModel mixing =>
            $"{mixing.SourceCount} sources in {mixing.ChannelCount} channels, depth {mixing.Depth}, lmax {mixing.Lmax}, "
            + $"{mixing.Convergence.Sweeps} sweeps{Choice}",
        WaveletIlcModel wavelet =>
            $"{wavelet.Scales.Count} scales, window {wavelet.Window.Degrees:G4} degrees, lmax {wavelet.Lmax}",
        _ => $"weights {string.Join(' ', ((IlcModel)Model).Weights.Select(weight => $"{weight:G6}"))}",
    };

    private string Choice =>
        Request is { Seeds: > 1, Options: SparseOptions sparse } ? $", seed {sparse.Seed} chosen among {Request.Seeds}" : "";

    public void Warn(CommandContext context)
    {
        foreach (string warning in Request.Warnings)
        {
            context.Warn(warning);
        }

        if (Model is MixingModel { Convergence: { Reason: StopReason.SweepLimit } convergence })
        {
            context.Warn($"the CMB was still changing after {convergence.Sweeps} sweeps. Try other --sources, or more --sweeps.");
        }
    }

    /// <summary>The cards that record how the map was made.</summary>
    public IReadOnlyList<FitsCard> Provenance(IEnumerable<string> inputs) =>
    [
        new("CREATOR", $"hgmca {Application.Version}", ""),
        new("METHOD", Model.Method, ""),
        new("PRESET", Request.Preset ?? "none", ""),
        .. ModelCards(),
        .. OptionCards(),
        .. inputs.Select((path, i) => new FitsCard($"INPUT{i + 1}", path, "")),
    ];

    private static FitsCard BandLimit(int lmax) => new("MAX-LPOL", lmax, "band limit");

    private FitsCard[] ModelCards() => Model switch
    {
        MixingModel mixing =>
        [
            new("DEPTH", mixing.Depth, "deepest level of patches"),
            new("NSOURCES", mixing.SourceCount, "sources, with the CMB"),
            BandLimit(mixing.Lmax),
            new("SWEEPS", mixing.Convergence.Sweeps, ""),
            new("STOPPED", mixing.Convergence.Reason.ToString(), "why the fit ended"),
        ],
        WaveletIlcModel wavelet => [new("WINDOW", wavelet.Window.Degrees, "[deg] FWHM of the window"), BandLimit(wavelet.Lmax)],
        _ =>
        [
            .. ((IlcModel)Model).Weights.Select((weight, i) => new FitsCard($"WEIGHT{i + 1}", weight, "")),
            .. Request.Options.Lmax is int lmax ? [BandLimit(lmax)] : Array.Empty<FitsCard>(),
        ],
    };

    private IEnumerable<FitsCard> OptionCards()
    {
        if (Request.Options is SparseOptions sparse)
        {
            yield return new("SEED", sparse.Seed, "");
            yield return new("NSEEDS", Request.Seeds, "seeds among which it was chosen");
            yield return new("REFIT", sparse.Refit, "");
            yield return new("START", sparse.RandomStart ? "random" : "data", "");
        }

        if (Request.Options is LassoOptions lasso)
        {
            yield return new("CMBPRIOR", lasso.CmbPenalty != 0, "");
            yield return new("SIGNED", lasso.ForegroundPriors.Count > 0, "whether one column may be negative");
        }

        if (Request.Options is FastGmcaOptions fast)
        {
            yield return new("THRESHLD", fast.Thresholds.Kind.ToString(), "");
        }

        if (Request.Options.Mask?.Origin is { } mask)
        {
            yield return new("MASK", mask, "");
            yield return new("MASKWGT", Request.Options.MaskedWeight, "factor on masked data in the fit");
        }
    }
}
