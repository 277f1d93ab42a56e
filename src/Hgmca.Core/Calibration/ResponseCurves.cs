using MathNet.Numerics;

namespace Hgmca.Core;

/// <summary>Turns a <see cref="ResponseFit"/> into each channel's response and its error, on one overall scale.</summary>
internal static class ResponseCurves
{
    // The errors are smooth, so they are found at this many multipoles and interpolated.
    private const int ErrorSamples = 33;

    /// <param name="fit">The fit.</param>
    /// <param name="gross">A further factor on each response.</param>
    /// <param name="ranges">
    /// The last ℓ of each response, which then stays as it is; null for a channel that was not measured.
    /// </param>
    /// <param name="reference">The channel whose response is 1, if any. One that was not measured cannot serve.</param>
    public static ChannelResponse[] Of(ResponseFit fit, double[] gross, int?[] ranges, int? reference)
    {
        int[] lasts = Array.ConvertAll(ranges, range => fit.Last == ResponseTerm.Gain ? 0 : range ?? 0);
        reference = reference is int named && ranges[named] is not null ? named : null;
        double[][] logs = [.. gross.Select((_, channel) => fit.LogResponse(channel))];
        double[] places = lasts.Max() == 0 ? [0, 1] : Generate.LinearSpaced(ErrorSamples, 0, lasts.Max());
        double[][] errors = Array.ConvertAll(places, place => RelativeErrors((int)place));
        return [.. ranges.Select((range, channel) =>
            range is null ? new([gross[channel]], [0], isMeasured: false) : Curve(channel))];

        ChannelResponse Curve(int channel)
        {
            var error = Interpolate.Linear(places, errors.Select(all => all[channel]));

            // Rounded, so that the calibrated maps do not hold the last bits of Math.NET's provider, which a descent amplifies.
            double[] values = [.. Enumerable.Range(0, lasts[channel] + 1).Select(
                l => (float)(ValueAt(channel, l) / (reference is int scale ? ValueAt(scale, l) : 1)))];
            return new(values, [.. values.Select((value, l) => Math.Abs(value) * error.Interpolate(l))], isMeasured: true);
        }

        double ValueAt(int channel, int l) =>
            gross[channel] * Math.Exp(Math.Clamp(
                logs[channel][Math.Min(l, lasts[channel])], -Calibrator.MaxLogResponse, Calibrator.MaxLogResponse));

        // The error of ln aᵢ − Σ ωⱼ·ln aⱼ, where ω are the weights of the channels in the overall scale.
        double[] RelativeErrors(int l)
        {
            Matrix<double> covariance = fit.CovarianceAt(Array.ConvertAll(lasts, last => Math.Min(l, last)));
            Vector<double> weights = CreateVector.Dense(gross.Length, channel => WeightInScale(channel, l)).Normalize(1);
            Vector<double> cross = covariance * weights;
            return [.. (covariance.Diagonal() - 2 * cross + weights * cross).PointwiseMaximum(0).PointwiseSqrt()];
        }

        // A reference channel sets the scale alone. Without one, all do that are measured at this ℓ.
        double WeightInScale(int channel, int l)
        {
            if (reference is not null)
            {
                return channel == reference ? 1 : 0;
            }

            return ranges[channel] >= l ? fit.ScaleWeight(channel) : 0;
        }
    }
}
