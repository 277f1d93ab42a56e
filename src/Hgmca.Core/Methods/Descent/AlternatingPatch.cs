namespace Hgmca.Core;

/// <summary>
/// The same updates in another order: every row of S, and then every column of A. A sweep then takes one pass over the samples.
/// S is not stored; each pass repeats the updates since the last reset.
/// </summary>
internal sealed class AlternatingPatch(SampleBlocks samples, BlockRange range, Matrix<double> mixing, LassoSettings settings)
    : LassoPatch(mixing, settings)
{
    /// <summary>The most sweeps between resets for which repeating the updates is quicker than storing S.</summary>
    public const int LongestHistory = 4;

    private readonly int _channels = samples.Channels;
    private readonly ReplayKernel _kernel = ReplayKernel.For(samples, mixing.ColumnCount, settings.Threshold);
    private readonly SamplePasses _passes = new(range, sumCount: mixing.ColumnCount * (samples.Channels + mixing.ColumnCount));

    // The rows of S lie in the order of the first sweep since the reset, in which each then needs only those before it.
    private int[] _sourceOfRow = [];
    private RowUpdate[] _history = [];

    public override void ResetSources() => _history = [];

    public override void Sweep(int[] order, ReadOnlySpan<double> pulls)
    {
        _sourceOfRow = _history.Length == 0 ? order : _sourceOfRow;
        double[]? unmixing = _history.Length == 0 && range.Count > 0 ? SamplePasses.Unmixing(Mixing).ToRowMajorArray() : null;
        _history = [.. _history, .. Array.ConvertAll(order, source => UpdateOf(source, unmixing))];

        double[] products = new double[order.Length * RowCount];
        _passes.Run((blocks, sums) => _kernel.Products(blocks, _history, sums), products);
        Span<double> bySource = stackalloc double[RowCount];
        foreach (int source in order)
        {
            ReadOnlySpan<double> byRow = products.AsSpan(Array.IndexOf(_sourceOfRow, source) * RowCount, RowCount);
            byRow.CopyTo(bySource);
            for (int row = 0; row < order.Length; row++)
            {
                bySource[_channels + _sourceOfRow[row]] = byRow[_channels + row];
            }

            UpdateColumn(source, bySource, pulls);
        }
    }

    public override double Loss() => _passes.Loss(
        CreateMatrix.Dense(_channels, _sourceOfRow.Length, (channel, row) => Mixing[channel, _sourceOfRow[row]]),
        Sparsity,
        (blocks, negated) => _kernel.Measure(blocks, _history, negated));

    // Just after a reset, the rows that have not been updated yet are A⁺X, so their terms go into the weights on X.
    private RowUpdate UpdateOf(int source, double[]? unmixing)
    {
        Span<double> weights = stackalloc double[RowCount];
        FindRowWeights(source, weights);
        int sourceRow = Array.IndexOf(_sourceOfRow, source), known = unmixing is null ? _sourceOfRow.Length : sourceRow;
        foreach (int later in _sourceOfRow.AsSpan(known))
        {
            SpanMath.AddScaled(unmixing.AsSpan(later * _channels, _channels), weights[_channels + later], weights);
        }

        float[] byRow = new float[_channels + known];
        for (int row = 0; row < byRow.Length; row++)
        {
            byRow[row] = (float)weights[row < _channels ? row : _channels + _sourceOfRow[row - _channels]];
        }

        return new(_channels + sourceRow, byRow);
    }
}
