namespace Hgmca.Core;

public sealed partial class SeparatedSky
{
    /// <summary>
    /// Takes the result out of each channel as that channel sees it: through its beam, filter, gain and polarisation angle, both
    /// stated and measured. The maps keep the channel's nside and unit, and its foregrounds, sources, offsets and noise.
    /// </summary>
    /// <exception cref="InvalidInputException">The model has no weights for the CMB, or memory is short.</exception>
    public ChannelRemainders SubtractCmb(CancellationToken cancellation = default)
    {
        CmbInChannels[] fields =
        [
            .. Fields.Zip(FieldTransforms.FieldsOf([.. Maps]), (field, maps) => new CmbInChannels(field, maps, cancellation)),
        ];
        SkyDescription sky = Fields[0].Sky.Description;
        return new("nocmb", sky, Subtracted, CardsOf, NoteLists.Once([.. fields.Select(field => field.Warning)]));

        HealpixMap[] Subtracted(int channel, CancellationToken stop) =>
        [
            .. fields.SelectMany(field => field.Subtracted(channel, stop))
                .Select(map => map.Scale(1 / sky.MicrokelvinPerUnit[channel]))
                .Select(map => map.WithUnit(sky.Channels[channel].Unit ?? sky.Maps[channel].Unit)),
        ];

        FitsCard?[] CardsOf(int channel) =>
        [
            SkyFiles.BeamCard(sky.Channels[channel].Beam, "this map"),
            new("CMBLMAX", fields.Min(field => field.WholeLmax(channel)), "up to here all of the CMB is taken out"),
        ];
    }

    /// <summary>
    /// Takes the result, any compact sources and the fitted Galactic foregrounds out of each calibrated channel. What is left is
    /// noise, and whatever the foregrounds' SEDs miss. The maps have the sky's nside and unit, the widest of its beams, and no
    /// monopole.
    /// </summary>
    /// <remarks>
    /// Most methods have no model of the foregrounds, so all get the same one: the SEDs of <see cref="MapForegrounds"/>, fitted
    /// to what the result leaves, with Wiener estimates of their amplitudes. Residuals can therefore be compared between methods.
    /// </remarks>
    /// <exception cref="InvalidInputException">
    /// The model has no weights for the CMB, a channel has no frequency or is filtered, or memory is short.
    /// </exception>
    public ChannelRemainders Residuals(CancellationToken cancellation = default)
    {
        ChannelResiduals[] fields = Array.ConvertAll(Fields, field => new ChannelResiduals(field, cancellation));
        SkyDescription sky = Fields[0].Sky.Description;
        return new(
            "residual", sky, (channel, stop) => [.. fields.SelectMany(field => field.Of(channel, stop))],
            _ => [SkyFiles.BeamCard(sky.Resolution.Widest, "this map")], notes: []);
    }
}
