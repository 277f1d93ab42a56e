using static Hgmca.Core.ClassTuning;

namespace Hgmca.Core;

/// <summary>A class of one scale, as the <see cref="ClassTree"/> takes it.</summary>
/// <param name="Tier">Its tier of brightness.</param>
/// <param name="Own">The likelihood of its departure.</param>
/// <param name="Covariance">That of z within it, where the whole band's is the identity.</param>
/// <param name="Modes">The number of its modes.</param>
internal sealed record ClassNode(int Tier, Likelihood Own, Matrix<double> Covariance, double Modes);

/// <summary>
/// How each class's coefficients depart from the band's. A Gaussian prior ties a class to its tier, which all scales share, and
/// the tiers to the band. Both steps have the size of highest marginal likelihood (equation 8 of docs/methods/hgmca.md).
/// </summary>
/// <param name="Departures">That of each class; zero unless they are significant.</param>
/// <param name="LogGain">The log marginal likelihood over that of no departures.</param>
internal sealed record ClassTree(Vector<double>[] Departures, double LogGain)
{
    public bool IsSignificant => LogGain >= AdaptiveTuning.LeastLogGain;

    public static ClassTree Fit(ClassNode[] classes, CancellationToken cancellation)
    {
        int size = classes[0].Own.Gradient.Count;
        int[][] tiers = [.. classes.Index().GroupBy(one => one.Item.Tier, one => one.Index).Select(tier => tier.ToArray())];
        GaussianStep[] leaves =
            ParallelLoop.Select(classes.Length, i => new GaussianStep(classes[i].Own, Shape([classes[i]])), cancellation);
        (Matrix<double>, Matrix<double>)[] tierShapes = [.. tiers.Select(tier => Shape([.. tier.Select(i => classes[i])]))];
        Matrix<double> identity = CreateMatrix.DenseIdentity<double>(size);

        double[] sizes =
            [.. Enumerable.Range(2 * FirstDecade, 2 * (LastDecade - FirstDecade) + 1).Select(i => double.Exp10(i / 2.0))];
        (double ofClass, double ofTier, double best) = ParallelLoop.Select(sizes.Length, i => BestWith(sizes[i]), cancellation)
            .MaxBy(trial => trial.LogGain);
        double gain = best - Root(TiersWith(0), 0).Up(1).LogGain;

        Vector<double> zero = CreateVector.Dense<double>(size);
        Vector<double>[] departures = [.. classes.Select(_ => zero)];
        GaussianStep[] steps = TiersWith(ofClass);
        Vector<double> root = Root(steps, ofTier).Down(1, zero);
        foreach ((int[] members, GaussianStep step) in gain < AdaptiveTuning.LeastLogGain ? [] : tiers.Zip(steps))
        {
            Vector<double> tier = step.Down(ofTier, root);
            Array.ForEach(members, i => departures[i] = leaves[i].Down(ofClass, tier));
        }

        return new(departures, gain);

        GaussianStep[] TiersWith(double t) =>
            [.. tiers.Zip(tierShapes, (own, shape) => new GaussianStep(Likelihood.Sum(own.Select(i => leaves[i].Up(t))), shape))];

        // As for the patches, the root stays within a standard error of the whole-sky fit.
        GaussianStep Root(GaussianStep[] below, double t) =>
            new(Likelihood.Sum(below.Select(step => step.Up(t))), (identity, identity));

        (double OfClass, double OfTier, double LogGain) BestWith(double t)
        {
            GaussianStep[] below = TiersWith(t);
            return sizes.Select(own => (t, own, LogGain: Root(below, own).Up(1).LogGain)).MaxBy(trial => trial.LogGain);
        }
    }

    // Steps are smallest along what is brightest in a class, where they would let most through.
    private static (Matrix<double> Root, Matrix<double> Inverse) Shape(ClassNode[] classes)
    {
        var eigen = new SymmetricEigen(
            classes.Select(one => one.Modes * one.Covariance).Aggregate((a, b) => a + b) / classes.Sum(one => one.Modes));
        double mean = eigen.Values.Average();
        return (eigen.Map(Deviation), eigen.Map(value => 1 / Deviation(value)));

        double Deviation(double value) =>
            Math.Pow(Math.Max(value, 1e-8 * mean), -ShapePower / 2) * Math.Sqrt(mean);
    }
}
