using System.Text.Json.Serialization;

namespace Hgmca.Core;

/// <summary>The settings of GNILC.</summary>
[JsonConverter(typeof(OptionsJson<GnilcOptions>)), JsonRecord(typeof(GnilcOptions))]
public sealed record GnilcOptions : SeparationOptions
{
    /// <summary>
    /// A theory of the CMB, as C_ℓ in µK² with no beam. A field that it lacks, and multipoles beyond its end, take the spectrum
    /// of our own CMB estimate less its noise, as all do by default.
    /// </summary>
    public IReadOnlyDictionary<SkyField, PowerSpectrum> Theory
    {
        get;
        init => field = new ValueDictionary<SkyField, PowerSpectrum>(value.ToDictionary());
    } = new ValueDictionary<SkyField, PowerSpectrum>([]);

    internal override bool GivesProducts => true;

    internal override string Method => "gnilc";

    internal override bool TakesUnlikeChannels => false;

    internal override SeparationModel[] Solve(FieldFit field) => GnilcSolver.Solve(field, this);

    internal override IEnumerable<FitsCard> Cards() =>
        [.. base.Cards(), new("THEORY", Theory.Count == 0 ? "none" : Theory.First().Value.Origin ?? "given in memory", "")];

    internal override IEnumerable<MethodSetting> Settings() =>
    [
        MethodSetting.Text<GnilcOptions>(
            "theory",
            "The CMB's spectra for gnilc; for chi-squared see `Bandpowers.ReadTheory`. Default: those of our own CMB estimate.",
            "FILE",
            (o, path) => o with { Theory = ReadTheory(path) }),
    ];

    internal override double BytesFor(SkyDescription sky)
    {
        PatchLayout[] layouts = ForegroundFilter.LayoutsFor(BandsFor(sky), sky);
        return JobMemory.ForTransforms(
            sky,
            [.. layouts.Select(layout => layout.Band)],
            band => JobMemory.ForScale(sky, layouts[band].Band) + AdaptiveWeights.Bytes(layouts[band]));
    }

    internal override SeparationModel DecodeModel(StoredFile file, FitRecord record, ChannelBand[] bands) =>
        GnilcModel.Decode(file, record, bands);

    private static Dictionary<SkyField, PowerSpectrum> ReadTheory(string path)
    {
        var file = new TheoryFile(path);
        return Enum.GetValues<SkyField>().Where(field => field == SkyField.T || file.Has($"{field}{field}"))
            .ToDictionary(field => field, field => file.Spectrum($"{field}{field}"));
    }
}
