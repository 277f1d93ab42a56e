using MathNet.Numerics.Statistics;
using static Hgmca.Core.CalibrationTuning;

namespace Hgmca.Core;

/// <summary>Finds the CMB with no idea of its column, for channels whose gains are too far off to be refined from 1.</summary>
/// <remarks>
/// Of all weighted sums of the channels, the CMB has the most variance in the faint zones for its variance in the bright ones
/// and its noise. That is a generalised eigenproblem, and regressing the channels on its solution gives the column.
/// </remarks>
internal static class CommonComponent
{
    // A channel with no CMB is scaled up until the CMB that is assumed in it is this fraction of its unique rms, and does no
    // harm.
    private const double HarmlessAmplitude = 0.01;

    /// <returns>Each channel's response over the median's; null if no component is the same all over the sky.</returns>
    public static double[]? Find(CalibrationBin[] bins, int channelCount)
    {
        CalibrationBin[] ample = Array.FindAll(bins, candidate => candidate.FaintModes >= MinModes);
        if (ample.Length == 0)
        {
            return null;
        }

        int fullest = ample.Max(candidate => candidate.Channels.Length);
        (CalibrationBin bin, double ratio, Vector<double> column) =
            ample.Where(candidate => candidate.Channels.Length == fullest).Select(InBin).MaxBy(found => found.Ratio);
        Vector<double> rms = bin.Faint.Diagonal().PointwiseSqrt();
        bool[] isSeen = [.. column.Select((entry, i) => Math.Abs(entry) > Math.Max(1, Math.Sqrt(MinFraction) * rms[i]))];
        double[] seen = [.. column.PointwiseMultiply(bin.Unique).Where((_, i) => isSeen[i])];
        if (ratio < MinRatio || seen.Length < 2)
        {
            return null;
        }

        // The median is that of one channel, since a mean of two could lie between two units.
        double typical = seen.Select(Math.Abs).Order().ElementAt(seen.Length / 2) * (seen.Median() < 0 ? -1 : 1);
        double[] responses = [.. Enumerable.Repeat(1.0, channelCount)];
        foreach ((int i, int channel) in bin.Channels.Index())
        {
            double unit = bin.Unique[i] / typical;
            double upperLimit = Math.Abs(unit) * Math.Max(1, Math.Sqrt(MinFraction) * rms[i]);
            double ifUnseen = upperLimit < 0.5 ? HarmlessAmplitude * Math.Abs(unit) : 1;
            responses[channel] = isSeen[i] ? column[i] * unit : ifUnseen;
        }

        return responses;
    }

    private static (CalibrationBin Bin, double Ratio, Vector<double> Column) InBin(CalibrationBin bin)
    {
        Matrix<double> penalized = bin.Bright + NoisePenalty * CreateMatrix.DenseIdentity<double>(bin.Channels.Length);
        Matrix<double> whitening = new SymmetricEigen(penalized).Whitening();
        var ratios = new SymmetricEigen(whitening * bin.Faint.TransposeAndMultiply(whitening));
        Vector<double> weights = ratios.Vectors.Column(0) * whitening, cross = bin.Faint * weights;

        // The largest of many ratios is high by chance, by about three of its standard errors.
        double chance = 3 * Math.Sqrt(2 / bin.FaintModes);
        return (bin, ratios.Values[0] - chance, cross / Math.Sqrt(weights * cross));
    }
}
