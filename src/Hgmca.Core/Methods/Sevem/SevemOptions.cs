using System.Text.Json.Serialization;

namespace Hgmca.Core;

/// <summary>
/// The settings of SEVEM. With no <see cref="SeparationOptions.Mask"/>, the brightest sky is left out of the fit.
/// </summary>
[JsonConverter(typeof(OptionsJson<SevemOptions>)), JsonRecord(typeof(SevemOptions))]
public sealed record SevemOptions : SeparationOptions
{
    /// <summary>
    /// The channels to clean, by their places from 0. The others make the templates. By default they are the quarter of the
    /// channels, and three at most, that have the least foregrounds and noise.
    /// </summary>
    public IReadOnlyList<int> Cleaned
    {
        get;
        init => field = value.Select(channel => Guard.AtLeast(channel, 0, nameof(Cleaned))).Distinct().Order().ToValueList();
    } = [];

    internal override bool GivesProducts => true;

    internal override string Method => "sevem";

    internal override bool TakesUnlikeChannels => false;

    private protected override double DefaultMaskedWeight => 0;

    internal override SeparationModel[] Solve(FieldFit field) => SevemSolver.Solve(field, this);

    internal override IEnumerable<FitsCard> Cards() =>
    [
        .. base.Cards(),
        new("CLEAN", Cleaned.Count > 0 ? string.Join(',', Cleaned.Select(i => i + 1)) : "default",
            "channels asked to be cleaned"),
    ];

    internal override IEnumerable<MethodSetting> Settings() =>
    [
        MethodSetting.Text<SevemOptions>(
            "clean", "The channels, from 1, that sevem cleans with templates from the others. Default: the quietest quarter.",
            "N,...",
            (o, list) => o with
            {
                Cleaned = [.. TypedText.ToList(list).Select(text => TypedText.ToNumber(text, "`clean`", 1, int.MaxValue) - 1)],
            }),
    ];

    internal override ChannelBand[] BandsFor(SkyDescription sky) => Cleaned.Any(channel => channel >= sky.Maps.Count)
        ? throw new InvalidInputException(
            $"Channel {Cleaned[^1] + 1} is to be cleaned, but there are {sky.Maps.Count}. Give its place in the list of maps, "
                + "not "
            + "its frequency: `clean` counts from 1, and Cleaned from 0.")
        : base.BandsFor(sky);

    internal override double BytesFor(SkyDescription sky) =>
        JobMemory.ForTransforms(sky, BandsFor(sky), band => MaskedSpectra.Bytes(sky, BandsFor(sky)[band]));

    internal override SeparationModel DecodeModel(StoredFile file, FitRecord record, ChannelBand[] bands) =>
        SevemModel.Decode(file, record, bands);
}
