namespace Hgmca.Benchmarks;

/// <summary>Judges 68 % intervals by how often they hold the truth.</summary>
internal static class Coverage
{
    /// <summary>The target. Over 100 independent skies it is 2.6 times what chance does to the fraction.</summary>
    public const double MaxError = 0.12;

    private const double Nominal = 0.68;

    /// <summary>The fraction of fits whose interval holds the true r, once it is stretched about the best fit.</summary>
    public static double Of(IEnumerable<(TensorLikelihood Fit, double TrueR)> trials, double stretch = 1) =>
        trials.Average(trial =>
        {
            (double low, double high) = trial.Fit.Interval;
            double shrunkTruth = trial.Fit.BestFit + (trial.TrueR - trial.Fit.BestFit) / stretch;
            return low <= shrunkTruth && shrunkTruth <= high ? 1.0 : 0;
        });

    public static double Error(IEnumerable<(TensorLikelihood Fit, double TrueR)> trials, double stretch = 1) =>
        Math.Abs(Of(trials, stretch) - Nominal);

    /// <summary>Controls: intervals that are too narrow, and too wide.</summary>
    public static (string Name, double Result, double Max)[] Controls(
        string name, IEnumerable<(TensorLikelihood Fit, double TrueR)> trials) =>
    [
        ($"{name}: coverage of halved intervals is off by", Error(trials, stretch: 0.5), MaxError),
        ("that of doubled ones", Error(trials, stretch: 2), MaxError),
    ];
}
