namespace Hgmca.Core;

/// <summary>
/// Stops a fit when its CMB estimate has settled. The loss is no guide: it goes on changing long after that,
/// while foreground columns drift within one span, which leaves the refitted CMB as it is.
/// </summary>
/// <param name="options">The tolerance and the most sweeps.</param>
/// <param name="moments">The whitened moments of each node, with which estimates are compared without making maps.</param>
internal sealed class StoppingRule(HgmcaOptions options, Matrix<double>[] moments)
{
    private const int SweepsPerComparison = 20;

    private Vector<double>[]? _previous;

    /// <returns>Why to stop, or null to go on.</returns>
    public StopReason? Check(int sweeps, Matrix<double>[] mixing)
    {
        bool hasRule = options.Tolerance > 0;
        if (hasRule && sweeps % SweepsPerComparison == 0 && Movement(mixing) < options.Tolerance)
        {
            return StopReason.Converged;
        }

        return sweeps < options.MaxSweeps ? null : hasRule ? StopReason.SweepLimit : StopReason.RequestedSweeps;
    }

    /// <summary>The change of the CMB estimate since the last call, in standard errors of its weights: √Δχ².</summary>
    private double Movement(Matrix<double>[] mixing)
    {
        Vector<double>[] weights = options.Refit
            ? new CmbRefit(mixing, moments).WeightsWithoutSteps()
            : [.. mixing.Select(matrix => new ColumnSpace(matrix).PseudoInverse().Row(0) / Math.Sqrt(matrix.RowCount))];
        double chiSquare = _previous?.Zip(weights, (before, now) => now - before)
            .Zip(moments, (change, moment) => change * moment * change)
            .Sum() ?? double.PositiveInfinity;
        _previous = weights;
        return Math.Sqrt(Math.Abs(chiSquare));
    }
}
