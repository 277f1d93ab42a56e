namespace Hgmca.Core;

/// <summary>What every model remembers of its fit, besides what it learned.</summary>
/// <param name="Method">The method's name.</param>
/// <param name="Sky">The fitted sky.</param>
/// <param name="Frame">Its frame.</param>
/// <param name="Cards">The version, the options and the inputs.</param>
internal sealed record FitRecord(string Method, SkyDescription Sky, CoordinateFrame Frame, IReadOnlyList<FitsCard> Cards)
{
    public const string MethodKeyword = "METHOD";
    public const string FieldKeyword = "FIELD";
    public const string PreservedKeyword = "PRESERVE";

    /// <summary>The card of a result's unit, if that is not the sky's.</summary>
    public const string UnitKeyword = "OUTUNIT";

    /// <summary>What a user should know about the sky, and about the settings on that sky.</summary>
    public IEnumerable<string> Warnings => ValueOf(UnitKeyword) is not null && Sky.Unit is null
        ? Sky.Warnings.Append(
            $"the maps have no unit, so the amplitude of {ValueOf(PreservedKeyword)} is right only if they are in uK_CMB. "
            + "State their unit.")
        : Sky.Warnings;

    public static FitRecord Of(string method, MultiFrequencySky sky, SeparationOptions options) => new(
        method,
        sky.Description,
        sky.Frame,
        [
            Product.Creator,
            new(MethodKeyword, method, ""),
            .. CardsOf(sky.Field),
            .. options.Cards(),
            .. options.Mask is null ? [] : new FitsCard[] { new("MASK", options.Mask.Origin ?? "given in memory", "") },
            .. SkyCards(sky.Description).OfType<FitsCard>(),
        ]);

    /// <summary>The card that tells E and B from a temperature, which has none.</summary>
    public static FitsCard[] CardsOf(SkyField field) => field == SkyField.T ? [] : [new(FieldKeyword, $"{field}", "field")];

    public FitRecord With(FitChoices choices) => this with { Cards = [.. Cards, .. choices.Cards] };

    /// <summary>The unit of what the model makes of maps in a unit.</summary>
    public string? ResultUnit(string? skyUnit) => skyUnit is null ? null : ValueOf(UnitKeyword) ?? skyUnit;

    private string? ValueOf(string keyword) => Cards.FirstOrDefault(card => card.Keyword == keyword)?.Value;

    private static FitsCard?[] SkyCards(SkyDescription sky) =>
    [
        BeamCard("", sky.Resolution.KnownOutput, "this map") ?? new("BEAM", "that of the inputs", ""),
        new("PIXWIN", sky.Options.PixelWindow, "whether pixel windows were allowed for"),
        new("BEAMFLR", sky.Options.BeamFloor, "relative beam at which a channel leaves"),
        new("REMOVED", sky.Options.Remove.ToString(), "multipoles taken from each channel"),
        .. sky.Maps.Zip(sky.Channels)
            .SelectMany((pair, i) => ChannelCards(pair.First, pair.Second, $"{i + 1}", sky.Resolution.Reaches[i])),
    ];

    private static FitsCard?[] ChannelCards(MapLabel map, Channel channel, string number, int reach) =>
    [
        new($"INPUT{number}", map.Name, ""),
        channel.Fits.Extension is { } extension ? new($"EXTEN{number}", extension, "") : null,
        channel.Fits.Column is { } column ? new($"COLUMN{number}", column, "") : null,
        (channel.Unit ?? map.Unit) is { } unit ? new($"UNIT{number}", unit, "") : null,
        channel.Frequency is { } frequency ? new($"FREQ{number}", frequency.Gigahertz, "[GHz]") : null,
        channel.Bandpass is { } bandpass ? new($"BPASS{number}", bandpass.Origin ?? bandpass.ToString(), "") : null,
        BeamCard(number, channel.Beam, "the input"),
        channel.NoiseMicrokelvinArcminutes is double noise ? new($"NOISE{number}", noise, "[uK_CMB arcmin]") : null,
        new($"REACH{number}", reach, "last multipole that the input carries"),
    ];

    private static FitsCard? BeamCard(string number, Beam? beam, string owner) => beam switch
    {
        null => null,
        { Lmax: null } => SkyFiles.BeamCard(beam.Fwhm, $"[arcmin] Gaussian beam of {owner}", number),
        _ => new($"BEAM{number}", beam.Origin ?? beam.ToString(), $"B(ell) of {owner}"),
    };
}
