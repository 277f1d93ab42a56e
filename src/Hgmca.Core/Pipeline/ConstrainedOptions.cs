using System.Text.Json.Serialization;

namespace Hgmca.Core;

/// <summary>The settings that all ILC methods share: what the weights must keep, and what they must remove.</summary>
[JsonConverter(typeof(OptionsJson<ConstrainedOptions>)), JsonRecord(typeof(ConstrainedOptions))]
public abstract record ConstrainedOptions : SeparationOptions
{
    private protected ConstrainedOptions()
    {
    }

    /// <summary>The component that the result holds with unit response, as its amplitude. By default the CMB.</summary>
    public EmissionSpectrum Preserved { get; init => field = Guard.NotNull(value, nameof(Preserved)); } = EmissionSpectrum.Cmb;

    /// <summary>Components of which the result holds nothing. Each takes one channel's freedom, and so adds noise.</summary>
    public IReadOnlyList<EmissionSpectrum> Nulled
    {
        get;
        init => field = value.Select(spectrum => Guard.NotNull(spectrum, nameof(Nulled))).ToValueList();
    } = [];

    // Where the result is as faint as y, the Galactic plane outweighs the kept sky at any weight. The fit then spends its freedom
    // there, and lets the CMB through everywhere else. A CMB map's own variance keeps the two in proportion.
    private protected override double DefaultMaskedWeight => Preserved == EmissionSpectrum.Cmb ? base.DefaultMaskedWeight : 0;

    internal override IEnumerable<FitsCard> Cards() =>
    [
        .. base.Cards(),
        new(FitRecord.PreservedKeyword, Preserved.Name, "component with unit response"),
        .. Nulled.Select(
            (spectrum, i) => new FitsCard(FitsCard.Numbered("NULLED", i + 1), spectrum.Name, "component with no response")),
        .. Preserved.Unit is { } unit ? new FitsCard[] { new(FitRecord.UnitKeyword, unit, "unit of the result") } : [],
    ];

    internal override IEnumerable<MethodSetting> Settings() =>
    [
        MethodSetting.Text<ConstrainedOptions>(
            "preserve",
            $"What an ILC recovers: {SpectrumRecipes.Forms}. Default: cmb.",
            "SPECTRUM",
            (o, text) => o with { Preserved = SpectrumRecipes.Read("`preserve`", text) },
            refusal: NeedsAnIlc),
        MethodSetting.Text<ConstrainedOptions>(
            "deproject",
            "What an ILC nulls, in the forms of `preserve`.",
            "SPECTRUM,...",
            (o, list) => o with { Nulled = SpectrumRecipes.ReadAll("`deproject`", list) },
            alias: "null",
            NeedsAnIlc),
    ];

    /// <exception cref="InvalidInputException">Some band's channels cannot meet the constraints.</exception>
    internal override ChannelBand[] BandsFor(SkyDescription sky)
    {
        ChannelBand[] bands = base.BandsFor(sky);
        if (Nulled.Count >= MultiFrequencySky.MaxChannels)
        {
            throw new InvalidInputException($"{Nulled.Count} spectra are more than any sky's channels can null. Null fewer.");
        }

        return Array.FindIndex(bands, band => !ConstraintsIn(sky, band).CanBeMet) is int failed and >= 0
            ? throw new InvalidInputException(
                $"No weights keep {Preserved} and null {string.Join(" and ", Nulled)}: "
                + (failed == 0
                    ? $"in these {sky.Maps.Count} channels it is a combination of them. Null fewer spectra, or add channels."
                    : $"only {bands[failed].Channels.Count} channels are usable beyond ell = {bands[failed - 1].Lmax}. "
                        + "Lower lmax to that, or null fewer spectra."))
            : bands;
    }

    internal sealed override bool HasKnownSpectra => Nulled.Count > 0 || Preserved != EmissionSpectrum.Cmb;

    internal sealed override IEnumerable<EmissionSpectrum> Spectra => Nulled.Prepend(Preserved);

    // Another method would give the map of something else.
    private static string NeedsAnIlc(string method) => $"needs an ILC, not {method}. Give `method = hierarchical-ilc`.";
}
