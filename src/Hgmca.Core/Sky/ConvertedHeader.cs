using System.Text.RegularExpressions;

namespace Hgmca.Core;

/// <summary>The cards of a converted map. One is copied only if it is known to be still true.</summary>
internal static partial class ConvertedHeader
{
    public static FitsCard[] Of(ChannelFile input, MapDescription[] columns, ConversionOptions options, int? bandLimit)
    {
        (Channel channel, FitsHeader header) = (input.Channel, columns[0].Header);
        Beam? beam = options.OutputBeam ?? channel.Beam;
        bool isOurs = SoftwareVersion.Wrote(header), keepsBeam = Equals(beam, channel.Beam);
        FitsCard?[] ofConversion =
        [
            SoftwareVersion.Creator,
            new("CONVERT", input.Path, ""),
            channel.Frequency is { } frequency ? new(SkyFiles.FrequencyKeyword, frequency.Gigahertz, "[GHz]") : null,
            SkyFiles.BeamCard(beam, "this map"),
            MapKinds.CardOf(options.Kind ?? MapKind.Signal, header),
            bandLimit is int lmax ? new("MAX-LPOL", lmax, "band limit") : null,
            options.PixelWindow ? new("PIXWIN", true, "whether pixel windows were allowed for") : null,
            options.Rotation is { } rotation ? new("ROTATED", rotation.ToString().Replace("°", " deg"), "") : null,
        ];
        IEnumerable<FitsCard> copied = header.Cards().Where(card => Holds(card.Keyword));
        return [.. ofConversion.OfType<FitsCard>().Concat(copied).DistinctBy(card => card.Keyword)];

        bool Holds(string keyword) => keyword switch
        {
            // A Stokes map is written in our convention, but one column keeps the sign that it had.
            "POLCCONV" => columns.Length == 1,
            "BEAM" => isOurs && beam is null,
            SkyFiles.NoiseKeyword or SkyFiles.PolarizationNoiseKeyword => isOurs && keepsBeam,
            _ => Provenance().IsMatch(keyword) || (isOurs && OwnProvenance().IsMatch(keyword)),
        };
    }

    [GeneratedRegex("^(TELESCOP|INSTRUME|DETNAM|OBSERVER|AUTHOR|REFERENC|RELEASE|PROCVER|DATE-OBS|DATE-END)$")]
    private static partial Regex Provenance();

    [GeneratedRegex("^(METHOD|MIN-LPOL|FIELD|PRESERVE|MODEL|WARN[0-9]+)$")]
    private static partial Regex OwnProvenance();
}
