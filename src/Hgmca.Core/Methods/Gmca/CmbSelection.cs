namespace Hgmca.Core;

/// <summary>Turns the matrices of a descent into those of a model: with the CMB first, and refitted if that is wanted.</summary>
/// <param name="options">The settings of the fit.</param>
/// <param name="columns">The rule of each source.</param>
/// <param name="response">The CMB's amplitude in each channel.</param>
internal sealed class CmbSelection(SparseOptions options, ColumnRule[] columns, Vector<double> response)
{
    // With every spectrum known, the refit has no column to work on.
    private bool Refits => options.Refit && columns.Any(rule => rule.Target is null);

    private CmbFractions Fractions => field ??= new(columns, response);

    /// <returns>The matrix of each node of a tree, and the step of the refit if there was one.</returns>
    public (Matrix<double>[] Mixing, double? Step) Finish(
        Matrix<double>[] mixing, Matrix<double>[] moments, PatchTree tree, double? step, CancellationToken cancellation) =>
        Refits
            ? new CmbRefit(CmbFirst(mixing), moments, Fractions).Solve(tree, step, cancellation)
            : (CmbFirst(mixing), null);

    /// <summary><see cref="Finish"/> for CMB weights that were found without the matrices, one set for each node.</summary>
    public Matrix<double>[] WithWeights(Matrix<double>[] mixing, Vector<double>[] weights)
    {
        Func<Vector<double>, Vector<double>>?[] seds = [.. columns.Select(rule => rule.Named?.Nearest(rule.Target!))];
        mixing = Refits ? [.. CmbFirst(mixing).Zip(weights, Fractions.Assemble)] : mixing;
        return seds.All(sed => sed is null) ? mixing : Array.ConvertAll(mixing, matrix =>
            CreateMatrix.DenseOfColumnVectors(
                matrix.EnumerateColumns().Select((column, i) => seds[i]?.Invoke(column) ?? column)));
    }

    /// <summary><see cref="Finish"/> for one matrix that is tied to no other.</summary>
    public Matrix<double> FinishAlone(Matrix<double> mixing, Matrix<double> moments, CancellationToken cancellation) =>
        Finish([mixing], [moments], new(Depth: 0), step: null, cancellation).Mixing[0];

    /// <summary>A quick estimate of the CMB's channel weights in each node, were the descent to end here.</summary>
    public Vector<double>[] Weights(Matrix<double>[] mixing, Matrix<double>[] moments) => Refits
        ? new CmbRefit(CmbFirst(mixing), moments, Fractions).WeightsWithoutSteps()
        : [.. CmbFirst(mixing).Select(matrix => new ColumnSpace(matrix).PseudoInverse().Row(0) / response.L2Norm())];

    private Matrix<double>[] CmbFirst(Matrix<double>[] mixing) =>
        options.FreesCmbSed ? Array.ConvertAll(mixing, NearestFirst) : mixing;

    // Of unit-norm columns, the one with the largest product is nearest to the CMB's. Fast GMCA's may have either sign.
    private Matrix<double> NearestFirst(Matrix<double> matrix)
    {
        Vector<double>[] fitted = [.. matrix.EnumerateColumns()];
        int nearest = Enumerable.Range(0, fitted.Length)
            .Where(source => source == 0 || columns[source].Target is null)
            .MaxBy(source => Math.Abs(fitted[source] * response));
        (fitted[0], fitted[nearest]) = (fitted[nearest], fitted[0]);
        fitted[0] *= fitted[0] * response < 0 ? -1 : 1;
        return CreateMatrix.DenseOfColumnVectors(fitted);
    }
}
