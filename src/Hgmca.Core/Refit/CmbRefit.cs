namespace Hgmca.Core;

/// <summary>Sets the share of the CMB column in each foreground column by maximum likelihood.</summary>
/// <remarks>
/// Adding a multiple of the CMB column to a foreground column changes nothing in the fit to the data, yet moves that
/// foreground into the CMB map. Only the L1 term fixes this share, and it does so with a bias. So each patch keeps the
/// span of its foreground columns' channel differences, and the channel mean is regressed on the data in that span.
/// </remarks>
internal sealed class CmbRefit
{
    private readonly ChannelDifferences _differences;
    private readonly Vector<double> _global;
    private readonly Matrix<double>[] _foregrounds;
    private readonly Matrix<double>[] _projectors;
    private readonly TreeRegression.Likelihood[] _likelihoods;

    /// <summary>Sets up each node's regression.</summary>
    /// <param name="mixing">For each node, channels × sources with the CMB first.</param>
    /// <param name="moments">The whitened moments of each node.</param>
    public CmbRefit(Matrix<double>[] mixing, Matrix<double>[] moments)
    {
        _differences = new(mixing[0].RowCount);
        _foregrounds = new Matrix<double>[mixing.Length];
        _projectors = new Matrix<double>[mixing.Length];
        _likelihoods = new TreeRegression.Likelihood[mixing.Length];

        // Solving for the departure from one global fit keeps the marginal likelihood clear of cancellation.
        _global = _differences.Regress(moments.Aggregate((a, b) => a + b));
        ParallelLoop.For(mixing.Length, node =>
        {
            _foregrounds[node] = ForegroundDifferences(mixing[node], _differences);
            Matrix<double> projector = _projectors[node] = new ColumnSpace(_foregrounds[node]).Projector();
            _likelihoods[node] = new(
                projector * _differences.MomentsOf(moments[node]) * projector,
                projector * _differences.CrossMoments(moments[node], _differences.Weights(projector * _global)));
        });
    }

    /// <summary>Each node's channel weights if all share their coefficients: a quick stand-in for <see cref="Solve"/>.</summary>
    public Vector<double>[] WeightsWithoutSteps()
    {
        TreeRegression.Likelihood total = _likelihoods.Aggregate((a, b) => a + b);
        Vector<double> beta = _global + new SymmetricEigen(total.Precision).Solve(total.Score);
        return [.. _projectors.Select(projector => _differences.Weights(projector * beta))];
    }

    /// <summary>Finds new matrices, whose pseudo-inverses have the refitted estimate as their first row.</summary>
    /// <param name="tree">The tree.</param>
    /// <param name="step">The deviation of a patch's coefficients from its parent's; null to learn it.</param>
    /// <param name="cancellation">Stops the work.</param>
    public (Matrix<double>[] Mixing, double Step) Solve(PatchTree tree, double? step, CancellationToken cancellation)
    {
        var regression = new TreeRegression(tree, _likelihoods);
        double usedStep = tree.Depth == 0 ? 0 : step ?? regression.BestStep(cancellation);
        IEnumerable<Matrix<double>> mixing = _foregrounds.Zip(
            regression.Solve(usedStep, cancellation),
            (foregrounds, departure) => MakeNonNegative(_differences.Lift(foregrounds, _global + departure).NormalizeColumns(2))
                .InsertColumn(0, _differences.CmbColumn));
        return ([.. mixing], usedStep);
    }

    private static Matrix<double> ForegroundDifferences(Matrix<double> mixing, ChannelDifferences differences)
    {
        Matrix<double> columns = differences.Basis.TransposeThisAndMultiply(mixing.RemoveColumn(0));
        foreach ((int column, double norm) in columns.ColumnNorms(2).Index())
        {
            // A column equal to the CMB's describes no foreground, and any direction serves in its place.
            columns[column, column] += norm < 1e-9 ? 1 : 0;
        }

        return columns;
    }

    // The new shares push entries near zero below it. Adding a little of the columns' sum mends that and keeps their
    // span, so the CMB map is untouched. If that sum is not positive either, the data ask for negative entries.
    private static Matrix<double> MakeNonNegative(Matrix<double> columns)
    {
        Vector<double> sum = columns.RowSums();
        if (sum.Minimum() <= 0)
        {
            return columns;
        }

        Vector<double> amounts = CreateVector.Dense(
            columns.ColumnCount, column => Math.Max(0, -columns.Column(column).PointwiseDivide(sum).Minimum()));
        return (columns + sum.OuterProduct(amounts)).PointwiseMaximum(0).NormalizeColumns(2);
    }
}
