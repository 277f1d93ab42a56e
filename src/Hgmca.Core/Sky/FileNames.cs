using System.Globalization;
using System.Text.RegularExpressions;

namespace Hgmca.Core;

/// <summary>What the names of files suggest of their frequencies. That is only ever used to check what a user states.</summary>
internal static partial class FileNames
{
    /// <summary>The frequency of a name such as sky_090GHz.fits or haslam_408MHz.fits; null if it has no one such part.</summary>
    public static double? Gigahertz(string path)
    {
        if (WithUnit().Matches(Path.GetFileName(path)) is not [Match match])
        {
            return null;
        }

        bool isMegahertz = char.ToUpperInvariant(match.Groups[2].Value[0]) == 'M';
        double gigahertz = Parse(match.Groups[1].Value) * (isMegahertz ? 1e-3 : 1);
        return Frequency.IsAllowed(gigahertz) ? gigahertz : null;
    }

    /// <summary>The numbers in a name that may be its frequency in GHz.</summary>
    public static double[] Candidates(string path) => Gigahertz(path) is double known
        ? [known]
        : [.. Number().Matches(Path.GetFileName(path)).Select(match => Parse(match.Value))];

    private static double Parse(string text) => double.Parse(text.Replace('p', '.'), CultureInfo.InvariantCulture);

    [GeneratedRegex(@"([0-9]{1,6}(?:[.p][0-9]{1,12})?)[ _-]?((?i:[GM]Hz))")]
    private static partial Regex WithUnit();

    [GeneratedRegex(@"[0-9]{1,9}(?:\.[0-9]{1,12})?")]
    private static partial Regex Number();
}
