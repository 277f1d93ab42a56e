namespace Hgmca.Core;

/// <summary>The factors on the channels that keep a very bright or noisy one from ruling a sparse fit.</summary>
/// <remarks>
/// A fit spends its few sources on whatever leaves the largest misfit. What no other channel predicts, be it noise or the
/// fine structure of a very bright foreground, does not help to clean them. So each channel is scaled down until that part
/// of it is within an allowance of the median over the channels.
/// </remarks>
internal static class ChannelBalance
{
    // The sweeps are in single precision, and cannot use a smaller fraction of a channel's variance.
    private const double MinEigenvalue = 1e-10;

    /// <summary>From the covariance of a band's channels, and from any noise that was stated.</summary>
    /// <returns>A factor for each of them, of which the largest is 1.</returns>
    public static Vector<double> For(BandData band)
    {
        Matrix<double> covariance = band.Pilot.Covariance;
        Vector<double> rms = covariance.Diagonal().PointwiseSqrt(), unpredicted = Unpredicted(covariance, rms);
        Vector<double> noise = band.Noise.Stated?.Through(band.Band, band.Band.Lmax, l => band.Band.Window[l]).PointwiseSqrt()
            ?? CreateVector.Dense(rms.Count, 1.0);
        double median = unpredicted.Order().ElementAt((unpredicted.Count - 1) / 2);
        double allowance = Math.Clamp(GmcaTuning.ExtremeContrast * rms.Minimum() / rms.Maximum(), 1, GmcaTuning.MaxAllowance);
        Vector<double> levels = (noise / noise.Minimum()).PointwiseMaximum(unpredicted / (allowance * median));

        // Steps of a quarter octave keep the rounding of another unit or machine from changing the factors.
        return (levels.Minimum() / levels).Map(factor => double.Exp2(Math.Round(4 * Math.Log2(factor)) / 4));
    }

    // The rms that is left when a channel is regressed on all others: 1/√(C⁻¹)ᵢᵢ.
    private static Vector<double> Unpredicted(Matrix<double> covariance, Vector<double> rms)
    {
        var correlations = new SymmetricEigen(covariance.PointwiseDivide(rms.OuterProduct(rms)));
        return rms.PointwiseDivide(correlations.Map(value => 1 / Math.Max(value, MinEigenvalue)).Diagonal().PointwiseSqrt());
    }
}
