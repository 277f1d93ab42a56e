using static System.FormattableString;

namespace Hgmca.Core;

/// <summary>The weights of <c>nilc</c>. This file uses public parts alone, as a caller's would.</summary>
/// <remarks>
/// A tight tolerance on the ILC bias suits a signal that outshines what the weights leave, as the CMB's temperature does. Where
/// foregrounds outshine it, as they do B, large domains leave far more than chance would cancel in small ones. The variance
/// shows which holds: chance lowers it by no more than the bias.
/// </remarks>
internal sealed class NeedletIlc(NeedletIlcOptions options) : IWeightEstimator
{
    // A relaxed bias stays below the cosmic variance of a scale's power, √(2/modes), and below this, which is that of the
    // coarsest default needlet. More would clean better, and cancel more of the signal.
    private const double MaxBias = 0.05;

    // The tolerance is relaxed if that lowers the variance of the coarsest scale by this many times the bias. A pure signal gives
    // 1 at most, and its error breaks even at 2. The rest is a margin for scatter, and for a mask's loss of modes.
    private const double MinGainOverBias = 4;

    // The variance in windows is averaged over this many at most: those of the coarsest grid.
    private const int MaxSampledCells = 768;

    public string Method => "nilc";

    /// <summary>The FWHM of the Gaussian that holds a number of a scale's modes; null if only all the kept sky does.</summary>
    public static Angle? WindowFor(PatchedScale scale, double modes, double skyFraction)
    {
        // A Gaussian of unit height covers σ²/2 of the sphere, as long as it is small.
        double fraction = modes / scale.Modes;
        return fraction < 0.5 * skyFraction ? Angle.FromRadians(Math.Sqrt(16 * Math.Log(2) * fraction)) : null;
    }

    /// <summary>The most that the bias of a scale is relaxed to.</summary>
    public static double RelaxedBias(PatchedScale scale) => Math.Min(MaxBias, Math.Sqrt(2 / scale.Modes));

    public IEnumerable<ScaleWeights> Estimate(BandData band)
    {
        var limit = new BiasLimit(options.BiasTolerance, band.Constraints);
        IReadOnlyList<PatchedScale> scales = band.Scales(options.Kernels, minModes: limit.Modes);
        ScaleFit coarsest = Fit(band, scales[0], limit);
        ScaleFit[]? fits = options.AdaptsTolerance ? FitRelaxed(band, limit, coarsest.Weights) : null;
        if (fits is null)
        {
            band.Report(limit.Describe(scales, "scale"));
            fits = [coarsest, .. Finer(band, scales, scale => Fit(band, scale, limit))];
        }

        IEnumerable<string> widths =
            fits.Select(fit => fit.Window is { } fwhm ? Invariant($"{fwhm.Degrees:G3} deg") : "the whole sky");
        band.Report(Note.Choice("windows", $"windows of {string.Join(", ", widths)}: the smallest that hold those modes"));
        return band.ToCrossWeights(
            fits.Zip(band.FootprintShifts(fits.Select(fit => fit.WholeSky)), (fit, shift) => fit.Weights.Shifted(shift)));
    }

    private static IEnumerable<ScaleFit> Finer(
        BandData band, IReadOnlyList<PatchedScale> scales, Func<PatchedScale, ScaleFit> fit)
    {
        for (int i = 1; i < scales.Count; i++)
        {
            band.Progress?.Report(new($"Scale {i + 1}", (double)i / scales.Count));
            yield return fit(scales[i]);
        }
    }

    private static ScaleFit Fit(BandData band, PatchedScale scale, BiasLimit limit) => Fit(band, scale, limit, out _);

    private static ScaleFit Fit(BandData band, PatchedScale scale, BiasLimit limit, out ScaleCells cells)
    {
        cells = band.MeasureWindows(scale, WindowFor(scale, limit.Modes, band.SkyFraction));
        double bias = limit.BiasWith(cells.Window is null ? cells.WholeSky.Modes : limit.Modes);
        return new(cells.LeastVariance(), cells.WholeSky, cells.Window, bias);
    }

    // The variance that some weights leave in the cells, over that which others leave.
    private static double VarianceRatio(ScaleCells cells, ScaleWeights weights, ScaleWeights others)
    {
        (double variance, double otherVariance) = (0, 0);
        for (int i = 0; i < cells.Count; i += Math.Max(1, cells.Count / MaxSampledCells))
        {
            Cell cell = cells[i];
            (SkyDirection center, var covariance) = (cell.Center ?? SkyDirection.FromDegrees(0, 0), cell.Covariance);
            (variance, otherVariance) = (variance + VarianceOf(weights), otherVariance + VarianceOf(others));

            double VarianceOf(ScaleWeights field)
            {
                var local = MathNet.Numerics.LinearAlgebra.CreateVector.Dense(field.At(center));
                return local * covariance * local;
            }
        }

        return variance / otherVariance;
    }

    /// <summary>The fits of scales and windows with fewer modes than the tolerance asks; null if they would not pay.</summary>
    private ScaleFit[]? FitRelaxed(BandData band, BiasLimit limit, ScaleWeights strict)
    {
        double minModes = new BiasLimit(MaxBias, band.Constraints).Modes / band.SkyFraction;
        IReadOnlyList<PatchedScale> scales = band.Scales(options.Kernels, minModes: minModes);
        ScaleFit coarsest = Fit(band, scales[0], RelaxedLimit(scales[0]), out ScaleCells probe);
        double ratio = VarianceRatio(probe, coarsest.Weights, strict);
        if (!(coarsest.Bias > options.BiasTolerance && ratio * (1 + MinGainOverBias * coarsest.Bias) < 1))
        {
            return null;
        }

        ScaleFit[] fits = [coarsest, .. Finer(band, scales, Better)];
        string biases = string.Join(", ", fits.Select(fit => Invariant($"{fit.Bias:G2}")));
        band.Report(Note.Choice(
            "scales",
            Invariant($"{fits.Length} scales, with the modes for an ILC bias of {biases}: a bias of ")
                + Invariant($"{options.BiasTolerance} would leave {1 / ratio:G3} times the variance at the coarsest"),
            ("scales", fits.Length), ("bias", fits.Max(fit => fit.Bias))));
        return fits;

        BiasLimit RelaxedLimit(PatchedScale scale) => new(Math.Max(options.BiasTolerance, RelaxedBias(scale)), band.Constraints);

        // In a Gaussian window chance lowers the variance by half the bias, and adds as much to the error.
        ScaleFit Better(PatchedScale scale)
        {
            ScaleFit wide = Fit(band, scale, limit);
            if (RelaxedBias(scale) <= wide.Bias)
            {
                return wide;
            }

            ScaleFit narrow = Fit(band, scale, RelaxedLimit(scale), out ScaleCells cells);
            return VarianceRatio(cells, narrow.Weights, wide.Weights) * (1 + narrow.Bias - wide.Bias) < 1 ? narrow : wide;
        }
    }

    private sealed record ScaleFit(ScaleWeights Weights, Cell WholeSky, Angle? Window, double Bias);
}
