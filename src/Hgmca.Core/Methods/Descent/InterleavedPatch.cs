namespace Hgmca.Core;

/// <summary>The paper's order: a row of S, then its column of A, and so on. Each row takes a pass over the samples.</summary>
internal sealed class InterleavedPatch(SampleBlocks samples, BlockRange range, Matrix<double> mixing, LassoSettings settings)
    : LassoPatch(mixing, settings)
{
    private readonly float _threshold = settings.Threshold;
    private readonly bool _isCopied = settings.Storage == SourceStorage.PerVisit;
    private readonly float[] _weights = new float[mixing.RowCount + mixing.ColumnCount];
    private readonly SamplePasses _passes = new(
        settings.Storage == SourceStorage.PerVisit ? range with { First = 0 } : range,
        sumCount: mixing.RowCount + mixing.ColumnCount);

    private SweepKernel _kernel = SweepKernel.For(samples);

    public override void ResetSources()
    {
        if (range.Count == 0)
        {
            return;
        }

        if (_isCopied && _kernel.Samples == samples)
        {
            _kernel = SweepKernel.For(new(samples.Channels, Mixing.ColumnCount, range.Count));
        }

        float[] unmixing = SamplePasses.ToSingle(SamplePasses.Unmixing(Mixing));
        _passes.Run(
            (blocks, _) => _kernel.Unmix(samples, _isCopied ? range.First + blocks.First : blocks.First, blocks, unmixing), []);
    }

    public override void Sweep(int[] order, ReadOnlySpan<double> pulls)
    {
        Span<double> products = stackalloc double[RowCount];
        foreach (int source in order)
        {
            FindRowWeights(source, products);
            for (int row = 0; row < _weights.Length; row++)
            {
                _weights[row] = (float)products[row];
            }

            products.Clear();
            _passes.Run(
                (blocks, sums) => _kernel.UpdateSource(blocks, source, _weights, _threshold, Thresholding.Soft, sums), products);
            UpdateColumn(source, products, pulls);
        }
    }

    public override double Loss() => _passes.Loss(Mixing, Sparsity, _kernel.Measure);

    public override void EndVisit()
    {
        if (_kernel.Samples != samples)
        {
            _kernel.Samples.Dispose();
            _kernel = SweepKernel.For(samples);
        }
    }
}
