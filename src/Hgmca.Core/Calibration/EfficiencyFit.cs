using static Hgmca.Core.CalibrationTuning;

namespace Hgmca.Core;

/// <summary>Measures the channels' responses in Q and U where the CMB is too faint for the <see cref="Calibrator"/>.</summary>
/// <remarks>
/// B has the noise of E and much the same foregrounds, but hardly any CMB. So the weights w of its ILC clean E too, and no wrong
/// response can make them cancel the CMB. Regressing the channels' differences on that estimate gives Qᵀ·EE·w = C·Qᵀδ.
/// </remarks>
internal static class EfficiencyFit
{
    // What w leaves of E's foregrounds may correlate this much with a difference, where they are brighter than B's.
    private const double Misfit = 0.2;

    // No efficiency is trusted better than this: maps with no noise are limited by their pixels.
    private const double MinError = 3e-4;

    // Each linearises about the last responses. Fewer leave a large error partly uncorrected, and each measures all bins again.
    private const int Steps = 3;

    /// <summary>Fits the responses, once some angles are undone.</summary>
    /// <returns>As <see cref="Calibrator.Measure"/>; null unless they differ significantly from 1.</returns>
    public static (ChannelResponse[] Responses, double LogEvidence)? Measure(
        SkyDescription sky, IReadOnlyList<HarmonicCoefficients> harmonics, IEnumerable<WeightedBin> bins, Vector<double> angles,
        int? reference, CancellationToken cancellation)
    {
        var basis = new ResponseBasis(sky, harmonics.Max(channel => channel.Lmax));
        (WeightedBin Data, AngleBin Turned)[] turned =
            [.. bins.Select(bin => (bin, new AngleBin(bin, angles, measuresCommon: false)))];
        ResponseFit? fit = null;
        for (int step = 1; ; step++)
        {
            (WeightedBin Data, BinMeasurement? Measurement)[] all =
                [.. turned.Select(bin => (bin.Data, InBin(bin.Data, bin.Turned, basis, fit)))];
            BinMeasurement[] measurements = [.. all.Select(bin => bin.Measurement).OfType<BinMeasurement>()];
            fit = measurements is [] ? null : ResponseFit.Significant(basis, measurements, cancellation);
            if (fit is null)
            {
                return null;
            }

            if (step == Steps)
            {
                int?[] ranges = [.. harmonics.Select((_, channel) => all
                    .Where(bin => bin.Measurement?.Channels.Contains(channel) == true)
                    .Max(bin => (int?)bin.Data.Patches.Scale.Wavelet.Lmax))];
                return (ResponseCurves.Of(fit, [.. harmonics.Select(_ => 1.0)], ranges, reference), fit.LogEvidence);
            }
        }
    }

    // Null if the CMB does not stand out from what B shows to be left.
    private static BinMeasurement? InBin(WeightedBin bin, AngleBin turned, ResponseBasis basis, ResponseFit? earlier)
    {
        double[] modes = BinPatches.ModesOf(bin.Patches.Scale.Wavelet.Window);
        Vector<double> logs = CreateVector.DenseOfEnumerable(
            bin.Patches.Channels.Select(channel => earlier is null ? 0 : MeanOf(earlier.LogResponse(channel))));
        Matrix<double> gains = logs.PointwiseExp().OuterProduct(logs.PointwiseExp());
        (Matrix<double> ee, Matrix<double> bb) = (turned.EE.PointwiseDivide(gains), turned.BB.PointwiseDivide(gains));
        Matrix<double> inverseB = PositiveDefinite.Inverse(bb);
        Vector<double> weights = inverseB.RowSums() / inverseB.RowSums().Sum();
        (double varianceE, double varianceB) = (weights * ee * weights, weights * bb * weights);
        double cmb = varianceE - varianceB;
        if (!(cmb > MinSignalToNoise * varianceB))
        {
            return null;
        }

        // In B the foregrounds that w leaves balance its noise, N·w. In E they are brighter, and leave about as much again.
        Vector<double> imbalance = weights.PointwiseDivide(inverseB.Diagonal());
        Matrix<double> errors = varianceE / bin.Modes * ee + Misfit * Misfit * varianceB * bb + imbalance.OuterProduct(imbalance)
            + CreateMatrix.DenseDiagonal(logs.Count, Math.Pow(MinError * cmb, 2));

        // Q(QᵀΣQ)⁻¹Qᵀ, which is blind to a change that all channels share.
        Matrix<double> inverse = PositiveDefinite.Inverse(errors);
        Vector<double> common = inverse.RowSums();
        Matrix<double> precision = cmb * cmb * (inverse - common.OuterProduct(common) / common.Sum());
        Vector<double> change = (ee * weights - varianceE) / cmb;
        return new(bin.Patches.Channels, Array.ConvertAll(basis.Functions, MeanOf), precision, precision * (change + logs));

        double MeanOf(double[] values) => SpanMath.Dot(modes, values) / modes.Sum();
    }
}
