namespace Hgmca.Core;

/// <summary>The paper's order: a row of S, then its column of A, and so on. Each row takes a pass over the samples.</summary>
/// <param name="samples">X and S.</param>
/// <param name="range">The patch's samples; it may have none.</param>
/// <param name="mixing">A.</param>
/// <param name="settings">The constants.</param>
internal sealed class InterleavedPatch(SampleBlocks samples, BlockRange range, Matrix<double> mixing, LassoSettings settings)
    : LassoPatch(mixing, settings)
{
    private readonly SweepKernel _kernel = SweepKernel.For(samples);
    private readonly SamplePasses _passes = new(range, sumCount: samples.RowCount);
    private readonly float _threshold = settings.Threshold;
    private readonly float[] _weights = new float[samples.RowCount];

    public override void ResetSources()
    {
        if (range.Count > 0)
        {
            float[] unmixing = SamplePasses.ToSingle(SamplePasses.Unmixing(Mixing));
            _passes.Run((blocks, _) => _kernel.Unmix(blocks, unmixing), []);
        }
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
}
