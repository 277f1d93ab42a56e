namespace Hgmca.Core;

/// <summary>What every model remembers besides its weights. The cards hold the version, the options and the inputs.</summary>
internal sealed record FitRecord(
    string Method, SkyDescription Sky, CoordinateFrame Frame, StageChain Stages, IReadOnlyList<FitsCard> Cards)
{
    public const string MethodKeyword = "METHOD", FieldKeyword = "FIELD", PreservedKeyword = "PRESERVE", UnitKeyword = "OUTUNIT";

    /// <summary>The field that was fitted.</summary>
    public SkyField Field { get; init; }

    /// <summary>The name of what the result holds.</summary>
    public string Preserved { get; init; } = EmissionSpectrum.Cmb.Name;

    /// <summary>The unit of the result, if that is not the sky's.</summary>
    public string? Unit { get; init; }

    /// <summary>What was chosen and doubted, of the sky and of the settings on that sky.</summary>
    public IReadOnlyList<Note> Notes { get; init; } = [];

    /// <summary>
    /// The rule for ℓ &lt; 2. It is null for E and B, and for a model from before format 4, whose scales take those multipoles.
    /// </summary>
    public LowMultipoleRule? LowMultipoles { get; init; }

    /// <summary>What is taken out of E and B before they are weighted; null for nothing.</summary>
    public SedVariation? SedVariation { get; init; }

    /// <summary>The channels' spectra; null for a model from before format 4.</summary>
    public ChannelPowers? Powers { get; init; }

    /// <summary>Whether its scalar B of a patch is pure. Before format 6 it is that of the filled maps.</summary>
    public bool PurifiesB { get; init; }

    public bool KeepsCmb => Preserved == EmissionSpectrum.Cmb.Name;

    /// <summary>The warning of a result with a unit of its own, from maps with none.</summary>
    public Note? UnitWarning => Unit is null || Sky.Unit is not null ? null : Note.Warning(
        "unit-assumed", null,
        $"the maps have no unit, so the amplitude of {Preserved} is right only if they are in uK_CMB. State their unit.");

    /// <summary>The cards of a fit, with its method's settings among them.</summary>
    public static FitsCard[] CardsOf(string method, MultiFrequencySky sky, IEnumerable<FitsCard> settings) =>
    [
        SoftwareVersion.Creator, new(MethodKeyword, method, ""), .. CardsOf(sky.Field), .. settings,
        .. SkyCards(sky.Description).OfType<FitsCard>(),
    ];

    /// <summary>The card that tells E and B from a temperature, which has none.</summary>
    public static FitsCard[] CardsOf(SkyField field) => field == SkyField.T ? [] : [new(FieldKeyword, $"{field}", "field")];

    /// <summary>The unit of what the model makes of maps in a unit.</summary>
    public string? ResultUnit(string? skyUnit) => skyUnit is null ? null : Unit ?? skyUnit;

    private static FitsCard?[] SkyCards(SkyDescription sky) =>
    [
        SkyFiles.BeamCard(sky.Resolution.KnownOutput, "this map") ?? new("BEAM", "that of the inputs", ""),
        sky.Resolution.Lmin is int lmin and > 0
            ? new(SkyFiles.FirstMultipoleKeyword, lmin, "the map fades in from this ell")
            : null,
        new("PIXWIN", sky.Options.PixelWindow, "whether pixel windows were allowed for"),
        new("BEAMFLR", sky.Options.BeamFloor, "relative beam below which a channel is unused"),
        new("REMOVED", sky.Options.Remove.ToString(), "multipoles taken from each channel"),
        sky.Options.Frame == default ? null : new("ROTATED", $"{sky.Options.Frame}", "frame into which the inputs were rotated"),
        .. sky.Maps.SelectMany((map, i) => ChannelCards(map, sky.Channels[i], i + 1, sky.Resolution.ChannelLmax[i])),
    ];

    /// <summary>The cards of a channel, whose number counts from 1.</summary>
    public static FitsCard?[] ChannelCards(MapLabel map, Channel channel, int number, int reach)
    {
        return
        [
            new(Keyword("INPUT"), map.Name, ""),
            channel.Fits.Extension is { } extension ? new(Keyword("EXTEN"), extension, "") : null,
            channel.Fits.Column is { } column ? new(Keyword("COLUMN"), column, "") : null,
            (channel.Unit ?? map.Unit) is { } unit ? new(Keyword("UNIT"), unit, "") : null,
            channel.Frequency is { } frequency ? new(Keyword("FREQ"), frequency.Gigahertz, "[GHz]") : null,
            channel.Bandpass is { } bandpass ? new(Keyword("BPASS"), bandpass.Origin ?? bandpass.ToString(), "") : null,
            channel.BadValue is double bad ? new(Keyword("BADVAL"), bad, "marks a missing pixel") : null,
            SkyFiles.BeamCard(channel.Beam, "the input", $"{number}"),
            channel.Transfer is { } transfer ? new(Keyword("TRANS"), transfer.Origin ?? $"{transfer}", "") : null,
            channel.Lmin is int lmin ? new(Keyword("LMIN"), lmin, "first multipole that is trusted") : null,
            channel.PolarizationAngle is { } angle ? new(Keyword("POLANG"), angle.Degrees, "[deg] known angle, undone") : null,
            channel.NoiseMicrokelvinArcminutes is double noise ? new(Keyword("NOISE"), noise, "[uK_CMB arcmin]") : null,
            new(Keyword("REACH"), reach, "last multipole that the input carries"),
        ];

        string Keyword(string stem) => FitsCard.Numbered(stem, number);
    }
}
