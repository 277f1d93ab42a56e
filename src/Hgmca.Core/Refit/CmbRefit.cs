namespace Hgmca.Core;

/// <summary>Sets the share of the CMB column in each free foreground column by maximum likelihood.</summary>
/// <remarks>
/// Adding a multiple of the CMB column to a foreground column changes nothing in the fit to the data, yet moves that
/// foreground into the CMB map. Only the L1 term fixes this share, and it does so with a bias. So each patch keeps the
/// span of its foreground columns' channel differences, and the channel mean is regressed on the data in that span.
/// Columns with a known spectrum are set to it, and the estimate is blind to them.
/// </remarks>
internal sealed class CmbRefit
{
    private readonly ColumnRule[] _rules;
    private readonly int[] _free;
    private readonly ChannelDifferences _differences;
    private readonly Vector<double> _global;
    private readonly Matrix<double>[] _foregrounds;
    private readonly Matrix<double>[] _projectors;
    private readonly TreeRegression.Likelihood[] _likelihoods;

    /// <summary>Sets up each node's regression.</summary>
    /// <param name="mixing">For each node, channels × sources with the CMB first.</param>
    /// <param name="moments">The whitened moments of each node.</param>
    /// <param name="rules">The rule of each column. At least one foreground is free.</param>
    /// <param name="response">The CMB's amplitude in each channel.</param>
    public CmbRefit(Matrix<double>[] mixing, Matrix<double>[] moments, ColumnRule[] rules, Vector<double> response)
    {
        _rules = rules;
        _free = [.. Enumerable.Range(1, rules.Length - 1).Where(source => rules[source].Target is null)];
        Vector<double>[] known = [.. rules.Skip(1).Select(rule => rule.Target).OfType<Vector<double>>()];
        _differences = new(response, known.Length == 0 ? null : CreateMatrix.DenseOfColumnVectors(known));
        _foregrounds = new Matrix<double>[mixing.Length];
        _projectors = new Matrix<double>[mixing.Length];
        _likelihoods = new TreeRegression.Likelihood[mixing.Length];

        // Solving for the departure from one global fit keeps the marginal likelihood clear of cancellation.
        _global = _differences.Regress(moments.Aggregate((a, b) => a + b));
        ParallelLoop.For(mixing.Length, node =>
        {
            _foregrounds[node] = FreeColumns(mixing[node]);
            Matrix<double> projector =
                new ColumnSpace(_differences.Basis.TransposeThisAndMultiply(_foregrounds[node])).Projector();
            _projectors[node] = projector;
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
        return ([.. regression.Solve(usedStep, cancellation).Select(Assemble)], usedStep);
    }

    private Matrix<double> FreeColumns(Matrix<double> mixing) =>
        CreateMatrix.DenseOfColumnVectors(_free.Select(mixing.Column).Select((column, i) =>
            // A column equal to the CMB's describes no foreground, and any direction serves in its place.
            (column * _differences.Basis).L2Norm() < 1e-9 ? column + _differences.Basis.Column(i) : column));

    private Matrix<double> Assemble(Vector<double> departure, int node)
    {
        Vector<double> weights = _differences.Weights(_projectors[node] * (_global + departure));
        Vector<double>[] columns = [_differences.CmbColumn, .. _rules.Skip(1).Select(rule => rule.Target!)];
        foreach ((int i, Vector<double> column) in _differences.Hide(_foregrounds[node], weights).EnumerateColumnsIndexed())
        {
            columns[_free[i]] = column.Normalize(2);
        }

        MakeNonNegative(columns, [.. _free.Where(source => !_rules[source].IsSigned)]);
        return CreateMatrix.DenseOfColumnVectors(columns);
    }

    // The new shares push entries near zero below it. Adding a little of the columns' sum mends that and keeps their
    // span, so the CMB map is untouched. If that sum is not positive either, the data ask for negative entries.
    private static void MakeNonNegative(Vector<double>[] columns, int[] sources)
    {
        Vector<double> sum = sources.Aggregate(0 * columns[0], (total, source) => total + columns[source]);
        foreach (int source in sum.Minimum() > 0 ? sources : [])
        {
            double amount = Math.Max(0, -columns[source].PointwiseDivide(sum).Minimum());
            columns[source] = (columns[source] + amount * sum).PointwiseMaximum(0).Normalize(2);
        }
    }
}
