namespace Hgmca.Core;

/// <summary>Sets the fraction of the CMB column in each free foreground column by maximum likelihood.</summary>
/// <remarks>
/// Adding a multiple of the CMB column to a foreground column changes nothing in the fit to the data, yet moves that
/// foreground into the CMB map. Only the L1 term fixes this share, and it does so with a bias. So each patch keeps the
/// span of its foreground columns' channel differences, and the channel mean is regressed on the data in that span.
/// Columns with a known spectrum are set to it, and the estimate is blind to them.
/// </remarks>
internal sealed class CmbRefit
{
    // The root's prior is all but flat; it only settles directions of which the data say nothing.
    private const double RootDeviation = 1e3;

    private readonly CmbFractions _shares;
    private readonly ChannelDifferences _differences;
    private readonly Vector<double> _global;
    private readonly Matrix<double>[] _mixing;
    private readonly Matrix<double>[] _projectors;
    private readonly MomentTable _regressions;

    /// <summary>Sets up each node's regression.</summary>
    /// <param name="mixing">For each node, channels × sources with the CMB first.</param>
    /// <param name="moments">The whitened moments of each node.</param>
    /// <param name="fractions">What is known of the columns.</param>
    public CmbRefit(Matrix<double>[] mixing, Matrix<double>[] moments, CmbFractions fractions)
    {
        (_mixing, _shares, _differences) = (mixing, fractions, fractions.Differences);
        _projectors = new Matrix<double>[mixing.Length];

        // Solving for the departure from one global fit keeps the marginal likelihood clear of cancellation.
        _global = _differences.Regress(moments.Aggregate((a, b) => a + b));
        _regressions = MomentTable.Tabulate(mixing.Length, _global.Count + 1, (node, regression) =>
        {
            Matrix<double> projector =
                new ColumnSpace(_differences.Basis.TransposeThisAndMultiply(fractions.FreeColumns(mixing[node]))).Projector();
            _projectors[node] = projector;
            Regression.Write(
                projector * _differences.MomentsOf(moments[node]) * projector,
                projector * _differences.CrossMoments(moments[node], _differences.Weights(projector * _global)),
                regression);
        });
    }

    /// <summary>Each node's channel weights if all share their coefficients: a quick stand-in for <see cref="Solve"/>.</summary>
    public Vector<double>[] WeightsWithoutSteps()
    {
        (Matrix<double> precision, Vector<double> score) = Regression.Read(_regressions.Sum());
        Vector<double> beta = _global + new SymmetricEigen(precision).Solve(score);
        return [.. _projectors.Select(projector => _differences.Weights(projector * beta))];
    }

    /// <summary>New matrices, whose pseudo-inverses have the refit as first row. A null step is learned.</summary>
    public (Matrix<double>[] Mixing, double Step) Solve(PatchTree tree, double? step, CancellationToken cancellation)
    {
        var regression = new TreeRegression(tree, _regressions, static (level, sigma) => level == 0 ? RootDeviation : sigma);
        double usedStep = tree.Depth == 0 ? 0 : step ?? regression.BestStep(firstDecade: -8, lastDecade: 0, cancellation);
        return ([.. regression.Solve(usedStep, cancellation).Select(Assemble)], usedStep);
    }

    private Matrix<double> Assemble(Vector<double> departure, int node) =>
        _shares.Assemble(_mixing[node], _differences.Weights(_projectors[node] * (_global + departure)));
}
