using System.ComponentModel;

namespace Hgmca.Core;

/// <summary>A frequency as its Gigahertz, or text such as "408 MHz".</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class FrequencyJson : JsonForm<Frequency>
{
    private protected override IEnumerable<JsonField> FieldsOf(Frequency value) => [new("Gigahertz", value.Gigahertz)];

    private protected override Frequency Create(JsonFields fields) => Frequency.FromGigahertz(fields.Take<double>("Gigahertz"));

    private protected override Frequency Parse(string text) => Frequency.Parse(text, provider: null);
}

/// <summary>A bandpass as its samples.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class BandpassJson : JsonForm<Bandpass>
{
    private protected override IEnumerable<JsonField> FieldsOf(Bandpass value) =>
        [new("Gigahertz", value.Gigahertz.ToArray()), new("Transmission", value.Transmission.ToArray())];

    private protected override Bandpass Create(JsonFields fields) =>
        new(fields.Take<double[]>("Gigahertz"), fields.Take<double[]>("Transmission"));
}

/// <summary>An SED as its Kind and its Parameters, unless it is a caller's function or table.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class EmissionSpectrumJson : JsonForm<EmissionSpectrum>
{
    private protected override IEnumerable<JsonField> FieldsOf(EmissionSpectrum value) => value.Formula switch
    {
        ("values", var responses) => [new("Kind", "values"), new("Parameters", responses), new("Name", value.Name)],
        var (kind, parameters) => [new("Kind", kind), new("Parameters", parameters)],
        null => throw new NotSupportedException(
            $"The spectrum '{value}' is a function or a file, and has no JSON form. Give it by EmissionSpectrum.FromResponses."),
    };

    private protected override EmissionSpectrum Create(JsonFields fields) =>
        (fields.Take<string>("Kind"), fields.Optional<double[]>("Parameters") ?? []) switch
        {
            ("cmb", []) => EmissionSpectrum.Cmb,
            ("sz", []) => EmissionSpectrum.ThermalSz,
            ("dust", [double index, double kelvin]) => EmissionSpectrum.ModifiedBlackBody(index, kelvin),
            ("dust-beta", [double index, double kelvin]) => EmissionSpectrum.ModifiedBlackBodyMoment(index, kelvin),
            ("power-law", [double index]) => EmissionSpectrum.PowerLaw(index),
            ("values", var responses) => EmissionSpectrum.FromResponses(fields.Optional<string>("Name") ?? "values", responses),
            _ => throw new FormatException(
                "its Kind and Parameters must be cmb, sz, dust or dust-beta [beta, K], power-law [index] or values [...]."),
        };
}

/// <summary>A component as the Key of a built-in one, or as its fixed SED.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class SkyComponentJson : JsonForm<SkyComponent>
{
    private protected override IEnumerable<JsonField> FieldsOf(SkyComponent value) =>
        SkyComponent.BuiltIn.Contains(value) ? [new("Key", value.Key)]
        : value.Spectrum is { } sed ? [new("Name", value.Name), new("Spectrum", sed), new("IsPolarized", value.IsPolarized)]
        : throw new NotSupportedException($"The component '{value}' is a function, and has no JSON form. Add it after reading.");

    private protected override SkyComponent Create(JsonFields fields) => fields.Has("Key")
        ? Parse(fields.Take<string>("Key"))
        : SkyComponent.FromSpectrum(
            fields.Take<string>("Name"), fields.Take<EmissionSpectrum>("Spectrum"),
            fields.Optional<bool?>("IsPolarized") ?? true);

    private protected override SkyComponent Parse(string text) =>
        SkyComponent.BuiltIn.FirstOrDefault(component => component.Key == text)
        ?? throw new FormatException($"it must be one of {string.Join(", ", SkyComponent.BuiltIn.Select(c => c.Key))}.");
}
