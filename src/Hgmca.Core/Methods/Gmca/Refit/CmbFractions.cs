namespace Hgmca.Core;

/// <summary>
/// Writes CMB weights back into a mixing matrix, as the fraction of the CMB column in each free foreground column.
/// </summary>
internal sealed class CmbFractions
{
    private readonly ColumnRule[] _rules;
    private readonly int[] _free;

    /// <param name="rules">The rule of each column. At least one foreground is free.</param>
    /// <param name="response">The CMB's amplitude in each channel.</param>
    public CmbFractions(ColumnRule[] rules, Vector<double> response)
    {
        _rules = rules;
        _free = [.. Enumerable.Range(1, rules.Length - 1).Where(source => rules[source].Target is null)];
        Vector<double>[] known = [.. rules.Skip(1).Select(rule => rule.Known).OfType<Vector<double>>()];
        Differences = known.Length == 0
            ? new(response)
            : new Constraints([response, .. known]).DifferencesFor(CreateMatrix.DenseIdentity<double>(response.Count));
    }

    /// <summary>The differences that are blind to the CMB and to every known spectrum.</summary>
    public ChannelDifferences Differences { get; }

    /// <summary>The free foreground columns of a matrix whose first column is the CMB's.</summary>
    public Matrix<double> FreeColumns(Matrix<double> mixing) =>
        CreateMatrix.DenseOfColumnVectors(_free.Select(mixing.Column).Select((column, i) =>
            // A column equal to the CMB's describes no foreground, and any direction serves in its place.
            (column * Differences.Basis).L2Norm() < 1e-9 ? column + Differences.Basis.Column(i) : column));

    /// <summary>The matrix with the known columns set, and with free ones to which an estimate is blind.</summary>
    public Matrix<double> Assemble(Matrix<double> mixing, Vector<double> weights)
    {
        Vector<double>[] columns =
            [Differences.CmbColumn, .. _rules.Index().Skip(1).Select(rule => rule.Item.Known ?? mixing.Column(rule.Index))];
        foreach ((int i, Vector<double> column) in Differences.Deproject(FreeColumns(mixing), weights).EnumerateColumnsIndexed())
        {
            // A spare column can drift towards the CMB's, and then turns over when it loses that share.
            columns[_free[i]] = column.Normalize(2) * (column.Sum() < 0 && !_rules[_free[i]].IsSigned ? -1 : 1);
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
