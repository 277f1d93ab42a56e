using System.Text.RegularExpressions;

namespace Hgmca.Cli;

/// <summary>The cards of a converted map. One is copied only if it is known to be still true.</summary>
internal static partial class ConvertedHeader
{
    /// <param name="path">The input.</param>
    /// <param name="header">Its header.</param>
    /// <param name="channel">What is known of it, from that header or from the command line.</param>
    /// <param name="options">The conversion.</param>
    /// <param name="result">Its result.</param>
    public static FitsCard[] Of(
        string path, FitsHeader header, Channel channel, ConversionOptions options, Converted<HealpixMap[]> result)
    {
        Beam? beam = options.OutputBeam ?? channel.Beam;
        bool isOurs = Product.Wrote(header), keepsBeam = Equals(beam, channel.Beam);
        FitsCard?[] own =
        [
            Product.Creator,
            new("CONVERT", path, ""),
            channel.Frequency is { } frequency ? new(SkyFiles.FrequencyKeyword, frequency.Gigahertz, "[GHz]") : null,
            FitRecord.BeamCard("", beam, "this map"),
            result.Lmax is int lmax ? new("MAX-LPOL", lmax, "band limit") : null,
            options.PixelWindow ? new("PIXWIN", true, "whether pixel windows were allowed for") : null,
            options.Rotation is { } rotation ? new("ROTATED", rotation.ToString().Replace("°", " deg"), "") : null,
        ];
        IEnumerable<FitsCard> copied = header.Cards().Where(card => Holds(card.Keyword));
        return [.. own.OfType<FitsCard>().Concat(copied).DistinctBy(card => card.Keyword)];

        bool Holds(string keyword) => keyword switch
        {
            // A Stokes map is written in our convention, but one column keeps the sign that it had.
            "POLCCONV" => result.Map.Length == 1,
            "BEAM" => isOurs && beam is null,
            SkyFiles.NoiseKeyword or SkyFiles.PolarizationNoiseKeyword => isOurs && keepsBeam,
            _ => Provenance().IsMatch(keyword) || (isOurs && OwnProvenance().IsMatch(keyword)),
        };
    }

    [GeneratedRegex("^(TELESCOP|INSTRUME|DETNAM|OBSERVER|AUTHOR|REFERENC|RELEASE|PROCVER|DATE-OBS|DATE-END)$")]
    private static partial Regex Provenance();

    [GeneratedRegex("^(METHOD|FIELD|PRESERVE|MODEL|WARN[0-9]+)$")]
    private static partial Regex OwnProvenance();
}
