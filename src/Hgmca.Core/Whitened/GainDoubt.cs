namespace Hgmca.Core;

/// <summary>Keeps a fit from using errors in the channels' gains to cancel the signal.</summary>
/// <remarks>
/// If a gain is off by ε, a channel difference holds ε times the signal, and on clean data weights near 1/ε remove it. That
/// lowers the variance as much in the faint sky as in the bright, which removing a foreground does not. Where a scale shows
/// this, each channel is taken to have independent noise of ρ times the signal's variance, which limits the loss to ε²/ρ.
/// </remarks>
/// <param name="Level">ρ; zero if nothing is amiss.</param>
/// <param name="Signal">The signal's whole-sky moment at each scale; zero where that is unknown.</param>
internal sealed record GainDoubt(double Level, double[] Signal)
{
    // The share of the variance that may be lost, besides what chance takes.
    private const double MostLoss = 0.002;
    private const double ChanceAllowance = 10;

    // Removing a foreground gains at least this many times more in the brighter sky.
    private const double LeastContrast = 1.3;

    // The first allows for gains that are off by a per cent.
    private static readonly double[] s_levels = [1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 0];

    public static GainDoubt Find(WhitenedBand band)
    {
        (double Level, double Signal)[] scales = ParallelLoop.Select(band.Coverage.Length, scale => InScale(band, scale));
        return new(scales.Max(scale => scale.Level), [.. scales.Select(scale => scale.Signal)]);
    }

    /// <summary>The moments of a scale's patches, with that noise added, and the diagonal raised by a share.</summary>
    public MomentTable Guarded(WhitenedBand band, int scale, double loading)
    {
        (MomentTable patches, double[] coverage) = (band.Moments[scale], band.Coverage[scale]);
        double[] noise = [.. Level * Signal[scale] * band.Constraints.Preserved.PointwisePower(2)];

        // The pilot has lost signal too, so its whitening would make every χ² too large.
        double excess = Level > 0 ? Math.Max(1, Signal[scale] / Math.Max(1, band.Layout.Scales[scale].Modes)) : 1;
        return MomentTable.Tabulate(patches.Count, patches.Size, (patch, guarded) =>
        {
            patches.AddTo(guarded, patch, 1 / excess);
            for (int i = 0; i < noise.Length; i++)
            {
                ref double diagonal = ref guarded[i * noise.Length + i];
                diagonal += coverage[patch] * noise[i] / excess;
                diagonal += loading * diagonal;
            }
        });
    }

    private static (double Level, double Signal) InScale(WhitenedBand band, int scale)
    {
        (MomentTable patches, double[] coverage) = (band.Moments[scale], band.Coverage[scale]);
        Vector<double> squares = band.Constraints.Preserved.PointwisePower(2);
        double[] scaling = [.. 1 / band.Pilot.Covariance.Diagonal()];
        int[] ranked = WhitenedBand.Ranked(coverage, patch => patches.Trace(patch, patches.Size, scaling));
        (int[] faint, int[] brighter) = (Ranks(0.05, 0.3), Ranks(0.45, 0.7));
        if (faint.Length == 0 || brighter.Length == 0)
        {
            return (0, 0);
        }

        (Matrix<double> both, Matrix<double> inFaint, Matrix<double> inBrighter) =
            (Pool([.. faint, .. brighter]), Pool(faint), Pool(brighter));

        // The signal is no brighter than any estimate of it, and a guarded estimate is not far above it.
        double signal = both.Diagonal().Zip(squares, (moment, square) => square > 0 ? moment / square : double.MaxValue).Min();
        signal = Variance(both, WeightsAt(s_levels[0]));
        Vector<double> guarded = WeightsAt(s_levels[0]);
        double modes = band.Layout.Scales[scale].Modes * faint.Sum(patch => coverage[patch]);
        double allowed = (MostLoss + ChanceAllowance * squares.Count / modes) * Variance(inFaint, guarded);
        int firstUnsafe = Array.FindIndex(s_levels, level => Cancels(WeightsAt(level)));
        return (firstUnsafe > 0 ? s_levels[firstUnsafe - 1] : 0, signal);

        int[] Ranks(double from, double to) => ranked[(int)(from * ranked.Length)..(int)(to * ranked.Length)];

        Matrix<double> Pool(int[] some) => patches.Sum(some) / some.Sum(patch => coverage[patch]);

        Vector<double> WeightsAt(double level) =>
            band.Constraints.LeastVariance(both + CreateMatrix.DenseOfDiagonalVector(level * signal * squares));

        bool Cancels(Vector<double> weights) =>
            Variance(inFaint, guarded) - Variance(inFaint, weights) is var fall
            && fall > allowed
            && LeastContrast * fall > Variance(inBrighter, guarded) - Variance(inBrighter, weights);
    }

    private static double Variance(Matrix<double> moments, Vector<double> weights) => weights * moments * weights;
}
