using System.Text.Json.Serialization;
using static System.FormattableString;
using static Hgmca.Core.ParametricTuning;

namespace Hgmca.Core;

/// <summary>The settings of the parametric fit. The channels need frequencies.</summary>
[JsonConverter(typeof(OptionsJson<ParametricOptions>)), JsonRecord(typeof(ParametricOptions))]
public sealed record ParametricOptions : SeparationOptions
{
    /// <summary>
    /// The foregrounds to fit beside the CMB. By default they are dust, synchrotron, free-free and spinning dust, as far as the
    /// channels tell them apart. Those that are not polarised are left out of E and B.
    /// </summary>
    public IReadOnlyList<SkyComponent> Components { get; init => field = value.Select(Checked).ToValueList(); } = [];

    /// <summary>Foregrounds to fit beside those. One that has the name of a default component takes its place.</summary>
    public IReadOnlyList<SkyComponent> ExtraComponents { get; init => field = value.Select(Checked).ToValueList(); } = [];

    /// <summary>
    /// Priors by name, such as "beta_dust". For any other parameter, the component's own holds only for the mean over the sky,
    /// and the spread about that mean is learned.
    /// </summary>
    public IReadOnlyDictionary<string, ParameterPrior> Priors
    {
        get;
        init => field = new ValueDictionary<string, ParameterPrior>(
            value.ToDictionary(prior => prior.Key, prior => Guard.NotNull(prior.Value), StringComparer.OrdinalIgnoreCase));
    } = new ValueDictionary<string, ParameterPrior>([]);

    /// <summary>
    /// The most Gauss-Newton iterations; the default is 60. A fit needs at least 14, and warns if it is cut short.
    /// </summary>
    public int MaxIterations { get; init => field = Guard.AtLeast(value, 1, nameof(MaxIterations)); } = 60;

    /// <summary>
    /// Whether free SEDs take up what the physical ones miss, by as much as the data ask for; the default is true. Without them
    /// the map is independent of the ILCs', and may be far worse.
    /// </summary>
    public bool FreeSeds { get; init; } = true;

    internal override bool FitsLowMultipoles => true;

    internal override bool NeedsZeroLevels => true;

    internal override bool GivesProducts => true;

    internal override string Method => "parametric";

    internal override bool TakesUnlikeChannels => false;

    internal override SeparationModel[] Solve(FieldFit field) => ParametricSolver.Solve(field, this);

    internal override IEnumerable<FitsCard> Cards() =>
    [
        .. base.Cards(), new("LAWS", Listed(Components.Select(Label), "default"), "foregrounds asked for"),
        new("EXTRALAW", Listed(ExtraComponents.Select(Label), "none"), "foregrounds beside those"),
        new("PRIORS", Listed(
            Priors.Select(prior => Invariant($"{prior.Key}:{prior.Value.Mean}:{prior.Value.Spread}")), "default"), ""),
        new("MAXITER", MaxIterations, "most Gauss-Newton iterations"),
        new("FREESEDS", FreeSeds, "free SEDs may take up a misfit"),
    ];

    internal override IEnumerable<MethodSetting> Settings() =>
    [
        MethodSetting.Text<ParametricOptions>(
            "fit-foregrounds",
            $"The foregrounds that parametric fits, among {ComponentRecipes.Keys}. Default: from the channels.",
            "NAME,...", (o, list) => o with { Components = ComponentRecipes.BuiltIn("`fit-foregrounds`", list) }),
        MethodSetting.Text<ParametricOptions>(
            "own-law", "Further foregrounds of fixed spectra for parametric, in the forms of `preserve`.", "SPECTRUM,...",
            (o, list) => o with { ExtraComponents = ComponentRecipes.Own("`own-law`", list) }),
        MethodSetting.Text<ParametricOptions>(
            "prior",
            "Priors for parametric, such as beta_dust:1.55:0.1. A value with no sigma fixes the parameter. Default: learned.",
            "NAME:MEAN[:SIGMA],...", (o, list) => o with { Priors = ComponentRecipes.Priors("`prior`", list) }),
        MethodSetting.Number<ParametricOptions, int>(
            "max-iterations", "The most iterations of parametric. Default: 60.", (1, 10_000), (o, max) =>
                o with { MaxIterations = max }),
        MethodSetting.Flag<ParametricOptions>(
            "no-free-seds", "Keep parametric to its physical SEDs, even where they miss the data.",
            o => o with { FreeSeds = false }),
    ];

    internal override ChannelBand[] BandsFor(SkyDescription sky) =>
        sky.Maps.Zip(sky.Channels).FirstOrDefault(input => input.Second.Frequency is null).First is { } map
            ? throw new InvalidInputException(
                $"{map.Name}: a parametric fit needs its frequency. Give it (`Channel.Frequency`).")
        : sky.Nside < 2 ? throw new InvalidInputException("A parametric fit needs an nside of at least 2. Use finer maps.")
        : base.BandsFor(sky);

    // Components that cannot be fitted are refused before any transform.
    internal override SeparationOptions For(MultiFrequencySky sky)
    {
        _ = (BandsFor(sky.Description), new ComponentChoice(this, sky.Description, sky.Field));
        return this;
    }

    /// <summary>
    /// The scales of each band. The first of the first band is fitted in each of its pixels, which are the leaves.
    /// </summary>
    internal PatchLayout[] LayoutsFor(SkyDescription sky)
    {
        ChannelBand[] bands = BandsFor(sky);
        int reach =
            Enumerable.Range(0, bands[0].Lmax + 1).TakeWhile(l => l <= 2 || sky.Resolution.ToWidest(l) > MinBeam).Last();
        int nside =
            Math.Clamp(PatchLayout.PowerOfTwo((2 * reach + 4) / 5), 2, Math.Min(MaxNside, PatchLayout.PowerOfTwo(sky.Nside)));
        ChannelBand[] parts =
            [.. RegionChannels.SplitAt(Math.Min(reach, SphericalHarmonics.DefaultLmax(nside)), bands[0].Lmax)
            .Select(
                part => new ChannelBand(
                    [.. part.Window.ToArray().Select((fade, l) => fade * bands[0].Window[l])], [.. bands[0].Channels]))];
        PatchedScale leaves = new(new([.. parts[0].Window], nside), level: 0);
        return [new(bands[0], [leaves, .. parts.Skip(1).SelectMany(part => Fine(part).Scales)]), .. bands.Skip(1).Select(Fine)];

        PatchLayout Fine(ChannelBand band) =>
            PatchLayout.For(new ScaleDiscretizedKernels(), sky.Nside, [band], FineDepth)[0].Merged(FineModes);
    }

    internal override double BytesFor(SkyDescription sky)
    {
        PatchLayout[] layouts = LayoutsFor(sky);
        int parameters = ComponentChoice.Chosen(this, sky, SkyField.T).Sum(component => component.Parameters.Count);
        int copies = FreeSeds ? 2 : 1;
        return copies * JobMemory.ForHarmonics(sky, layouts[^1].Band.Lmax) + JobMemory.ForTransforms(
            sky, [.. layouts.Select(layout => layout.Band)],
            band => JobMemory.ForScale(sky, layouts[band].Band)
                + LeafFit.Bytes(layouts[0].Scales[0].PixelCount, sky.Maps.Count, parameters));
    }

    internal override SeparationModel DecodeModel(StoredFile file, FitRecord record, ChannelBand[] bands) =>
        ParametricModel.Decode(file, record, bands);

    private static string Label(SkyComponent component) => component.Key ?? component.Spectrum?.Name ?? component.Name;

    private static string Listed(IEnumerable<string> items, string otherwise) =>
        string.Join(',', items.DefaultIfEmpty(otherwise));

    private static SkyComponent Checked(SkyComponent component) => Guard.NotNull(component);
}
