namespace Hgmca.Core;

/// <summary>The weights of <c>nilc</c>. This file uses public parts alone, as a caller's would.</summary>
internal sealed class NeedletIlc(NeedletIlcOptions options) : IWeightEstimator
{
    public string Method => "nilc";

    /// <summary>The FWHM of the Gaussian that holds a number of a scale's modes; null if only all the kept sky does.</summary>
    public static Angle? WindowFor(PatchedScale scale, double modes, double skyFraction)
    {
        // A Gaussian of unit height covers σ²/2 of the sphere, as long as it is small.
        double fraction = modes / scale.Modes;
        return fraction < 0.5 * skyFraction ? Angle.FromRadians(Math.Sqrt(16 * Math.Log(2) * fraction)) : null;
    }

    public IEnumerable<ScaleWeights> Estimate(BandData band)
    {
        var limit = new BiasLimit(options.BiasTolerance, band.Constraints);
        IReadOnlyList<PatchedScale> scales = band.Scales(options.Kernels, minModes: limit.Modes);
        band.Report(limit.Describe(scales, "scale"));
        (ScaleWeights Weights, Cell WholeSky, Angle? Window)[] fits = [.. scales.Select((scale, i) =>
        {
            band.Progress?.Report(new($"Scale {i + 1}", (double)i / scales.Count));
            ScaleCells cells = band.MeasureWindows(scale, WindowFor(scale, limit.Modes, band.SkyFraction));
            return (cells.LeastVariance(), cells.WholeSky, cells.Window);
        })];

        IEnumerable<string> widths =
            fits.Select(fit => fit.Window is { } fwhm ? FormattableString.Invariant($"{fwhm.Degrees:G3} deg") : "the whole sky");
        band.Report(Note.Choice("windows", $"windows of {string.Join(", ", widths)}: the smallest that hold those modes"));
        return band.ToCrossWeights(
            fits.Zip(band.FootprintShifts(fits.Select(fit => fit.WholeSky)), (fit, shift) => fit.Weights.Shifted(shift)));
    }
}
