namespace Hgmca.Core;

/// <summary>Stops a descent when an estimate made from its matrices has settled. It serves one descent.</summary>
/// <param name="maxSweeps">The most sweeps.</param>
/// <param name="tolerance">The movement that counts as settled; zero makes all the sweeps.</param>
/// <param name="estimate">What is compared, such as the CMB's weights in each patch.</param>
/// <param name="size">The movement that a change of the estimate amounts to.</param>
internal sealed class StoppingRule(
    int maxSweeps,
    double tolerance,
    Func<Matrix<double>[], Vector<double>[]> estimate,
    Func<IEnumerable<Vector<double>>, double> size)
{
    /// <summary>At each multiple of this, the rule remembers nothing but the present matrices.</summary>
    public const int SweepsPerComparison = 20;

    private Vector<double>[]? _previous;

    public int MaxSweeps => maxSweeps;

    /// <summary>No rule: a fixed number of sweeps.</summary>
    public static StoppingRule After(int sweeps) => new(sweeps, tolerance: 0, static _ => [], static _ => 0);

    /// <summary>Stops when no column has moved farther than a distance.</summary>
    public static StoppingRule OnColumns(int maxSweeps, double tolerance) =>
        new(
            maxSweeps,
            tolerance,
            static mixing => [.. mixing[0].EnumerateColumns()],
            static changes => changes.Max(c => c.L2Norm()));

    /// <summary>
    /// The share of the work that is done. With a tolerance the end is not known, and this slows as it nears it.
    /// </summary>
    public double Fraction(int sweeps) => Math.Max((double)sweeps / maxSweeps, tolerance > 0 ? sweeps / (sweeps + 100.0) : 0);

    /// <returns>Why to stop, or null to go on.</returns>
    public StopReason? Check(int sweeps, Matrix<double>[] mixing)
    {
        if (tolerance > 0 && sweeps % SweepsPerComparison == 0)
        {
            (Vector<double>[]? before, _previous) = (_previous, estimate(mixing));
            if (before is not null && size(_previous.Zip(before, (now, then) => now - then)) < tolerance)
            {
                return StopReason.Converged;
            }
        }

        return sweeps < maxSweeps ? null : tolerance > 0 ? StopReason.SweepLimit : StopReason.RequestedSweeps;
    }
}
