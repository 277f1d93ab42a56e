namespace Hgmca.Core;

/// <summary>What every model remembers besides what it learned. The cards hold the version, the options and the inputs.</summary>
internal sealed record FitRecord(string Method, SkyDescription Sky, CoordinateFrame Frame, IReadOnlyList<FitsCard> Cards)
{
    public const string MethodKeyword = "METHOD";
    public const string FieldKeyword = "FIELD";
    public const string PreservedKeyword = "PRESERVE";

    /// <summary>The card of a result's unit, if that is not the sky's.</summary>
    public const string UnitKeyword = "OUTUNIT";

    private const string WarningStem = "WARN";

    /// <summary>The channels' responses to the CMB; null if they were not measured.</summary>
    public ChannelCalibration? Calibration { get; init; }

    /// <summary>
    /// The rule for ℓ &lt; 2. It is null for E and B, and for a model from before format 4, whose scales take those multipoles.
    /// </summary>
    public LowMultipoleRule? LowMultipoles { get; init; }

    /// <summary>The compact sources; null if none were found.</summary>
    public SourceRemoval? Sources { get; init; }

    /// <summary>The channels' spectra; null for a model from before format 4.</summary>
    public ChannelPowers? Powers { get; init; }

    /// <summary>The field that was fitted.</summary>
    public SkyField Field => Enum.TryParse(ValueOf(FieldKeyword), out SkyField stated) ? stated : SkyField.T;

    /// <summary>Whether the result is the CMB.</summary>
    public bool KeepsCmb => (ValueOf(PreservedKeyword) ?? EmissionSpectrum.Cmb.Name) == EmissionSpectrum.Cmb.Name;

    /// <summary>What a user should know about the sky, and about the settings on that sky.</summary>
    public IEnumerable<string> Warnings => Cards
        .Where(card => card.Keyword.StartsWith(WarningStem, StringComparison.Ordinal) && card.Keyword[^1] is >= '0' and <= '9')
        .Select(card => PrintableText.FromAscii(card.Value))
        .Union(Sky.Warnings)
        .Concat(ValueOf(UnitKeyword) is null || Sky.Unit is not null ? [] :
        [
            $"the maps have no unit, so the amplitude of {ValueOf(PreservedKeyword)} is right only if they are in uK_CMB. "
            + "State their unit.",
        ]);

    /// <summary>The cards that carry warnings into a saved model, and into the header of every map that it gives.</summary>
    public static IEnumerable<FitsCard> WarningCards(IEnumerable<string> warnings) =>
        warnings.Select((warning, i) => new FitsCard($"{WarningStem}{i + 1}", warning, ""));

    /// <summary>The record of a fit, with its method's settings and its mask among the cards.</summary>
    public static FitRecord Of(string method, MultiFrequencySky sky, IEnumerable<FitsCard> settings) => new(
        method,
        sky.Description,
        sky.Frame,
        [
            SoftwareVersion.Creator, new(MethodKeyword, method, ""), .. CardsOf(sky.Field), .. settings,
            .. SkyCards(sky.Description).OfType<FitsCard>(),
        ]);

    /// <summary>The card that tells E and B from a temperature, which has none.</summary>
    public static FitsCard[] CardsOf(SkyField field) => field == SkyField.T ? [] : [new(FieldKeyword, $"{field}", "field")];

    /// <summary>The unit of what the model makes of maps in a unit.</summary>
    public string? ResultUnit(string? skyUnit) => skyUnit is null ? null : ValueOf(UnitKeyword) ?? skyUnit;

    private string? ValueOf(string keyword) => Cards.FirstOrDefault(card => card.Keyword == keyword)?.Value;

    private static FitsCard?[] SkyCards(SkyDescription sky) =>
    [
        SkyFiles.BeamCard(sky.Resolution.KnownOutput, "this map") ?? new("BEAM", "that of the inputs", ""),
        new("PIXWIN", sky.Options.PixelWindow, "whether pixel windows were allowed for"),
        new("BEAMFLR", sky.Options.BeamFloor, "relative beam below which a channel is unused"),
        new("REMOVED", sky.Options.Remove.ToString(), "multipoles taken from each channel"),
        sky.Options.Frame == default ? null : new("ROTATED", $"{sky.Options.Frame}", "frame into which the inputs were rotated"),
        .. sky.Maps.Zip(sky.Channels)
            .SelectMany((pair, i) => ChannelCards(pair.First, pair.Second, $"{i + 1}", sky.Resolution.ChannelLmax[i])),
    ];

    private static FitsCard?[] ChannelCards(MapLabel map, Channel channel, string number, int reach) =>
    [
        new($"INPUT{number}", map.Name, ""),
        channel.Fits.Extension is { } extension ? new($"EXTEN{number}", extension, "") : null,
        channel.Fits.Column is { } column ? new($"COLUMN{number}", column, "") : null,
        (channel.Unit ?? map.Unit) is { } unit ? new($"UNIT{number}", unit, "") : null,
        channel.Frequency is { } frequency ? new($"FREQ{number}", frequency.Gigahertz, "[GHz]") : null,
        channel.Bandpass is { } bandpass ? new($"BPASS{number}", bandpass.Origin ?? bandpass.ToString(), "") : null,
        channel.BadValue is double bad ? new($"BADVAL{number}", bad, "marks a missing pixel") : null,
        SkyFiles.BeamCard(channel.Beam, "the input", number),
        channel.NoiseMicrokelvinArcminutes is double noise ? new($"NOISE{number}", noise, "[uK_CMB arcmin]") : null,
        new($"REACH{number}", reach, "last multipole that the input carries"),
    ];
}
