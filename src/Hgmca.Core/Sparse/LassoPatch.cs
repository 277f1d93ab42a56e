using System.Runtime.CompilerServices;

namespace Hgmca.Core;

/// <summary>
/// Coordinate descent on ‖X − AS‖² + λ_S‖S‖₁ for the samples that share one mixing matrix, which it updates in place.
/// </summary>
/// <param name="kernel">The passes over the samples.</param>
/// <param name="range">The patch's samples; it may have none.</param>
/// <param name="mixing">A, channels × sources, with unit-norm columns.</param>
/// <param name="useThreads">Whether to share out each pass. The result has the same bits either way.</param>
internal sealed class LassoPatch(SweepKernel kernel, BlockRange range, Matrix<double> mixing, bool useThreads)
{
    private const int BlocksPerChunk = 64;

    // Single-precision sources cannot tell apart columns that are closer than this.
    private const double ResetTolerance = 1e-6;

    private readonly int _channels = mixing.RowCount;
    private readonly int _sources = mixing.ColumnCount;
    private readonly double[] _columns = mixing.AsColumnMajorArray();
    private readonly float[] _weights = new float[kernel.Samples.RowCount];
    private readonly double[] _chunkSums = new double[ChunkCount(range) * kernel.Samples.RowCount];

    /// <summary>S = A⁺X.</summary>
    public void ResetSources()
    {
        if (range.Count > 0)
        {
            double[] unmixing = new ColumnSpace(mixing, ResetTolerance).PseudoInverse().ToRowMajorArray();
            float[] rounded = Array.ConvertAll(unmixing, weight => (float)weight);
            ForEachChunk((blocks, _) => kernel.Unmix(blocks, rounded));
        }
    }

    /// <summary>
    /// Updates one row of S and then its column of A. With Rᵢ = X − Σ_{j≠i} aⱼsⱼ, which is never formed:
    /// sᵢ = soft(aᵢᵀRᵢ, threshold), and aᵢ ∝ [Rᵢsᵢᵀ + pull]₊.
    /// </summary>
    /// <param name="source">i.</param>
    /// <param name="threshold">λ_S/2.</param>
    /// <param name="pull">The sum of the priors' columns, each times its strength.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Update(int source, double threshold, ReadOnlySpan<double> pull)
    {
        Span<double> column = Column(source);
        for (int channel = 0; channel < _channels; channel++)
        {
            _weights[channel] = (float)column[channel];
        }

        for (int other = 0; other < _sources; other++)
        {
            _weights[_channels + other] = other == source ? 0 : (float)-Dot(column, Column(other));
        }

        ForEachChunk((blocks, products) => kernel.UpdateSource(blocks, source, _weights, (float)threshold, products));
        Span<double> products = stackalloc double[_weights.Length];
        AddUpChunks(products);

        Span<double> target = products[.._channels];
        products[_channels + source] = 0;
        for (int channel = 0; channel < _channels; channel++)
        {
            for (int other = 0; other < _sources; other++)
            {
                target[channel] -= Column(other)[channel] * products[_channels + other];
            }

            // Clamping comes before normalising; the other way round would break the unit norm.
            target[channel] = Math.Max(target[channel] + pull[channel], 0);
        }

        // With no signal and no prior, the column stays as it was.
        double norm = Math.Sqrt(Dot(target, target));
        for (int channel = 0; norm > 0 && channel < _channels; channel++)
        {
            column[channel] = target[channel] / norm;
        }
    }

    /// <summary>‖X − AS‖² + λ_S‖S‖₁.</summary>
    public double Loss(double threshold)
    {
        float[] negated = Array.ConvertAll(mixing.ToRowMajorArray(), entry => (float)-entry);
        ForEachChunk((blocks, sums) => (sums[0], sums[1]) = kernel.Measure(blocks, negated));
        Span<double> totals = stackalloc double[2];
        AddUpChunks(totals);
        return totals[0] + 2 * threshold * totals[1];
    }

    private static int ChunkCount(BlockRange range) => (range.Count + BlocksPerChunk - 1) / BlocksPerChunk;

    private static double Dot(ReadOnlySpan<double> first, ReadOnlySpan<double> second)
    {
        double sum = 0;
        for (int i = 0; i < first.Length; i++)
        {
            sum += first[i] * second[i];
        }

        return sum;
    }

    private Span<double> Column(int source) => _columns.AsSpan(source * _channels, _channels);

    private void ForEachChunk(Action<BlockRange, Span<double>> pass) =>
        ParallelLoop.ForIf(useThreads, ChunkCount(range), chunk =>
        {
            int first = range.First + chunk * BlocksPerChunk;
            var blocks = new BlockRange(first, Math.Min(BlocksPerChunk, range.End - first));
            pass(blocks, _chunkSums.AsSpan(chunk * _weights.Length, _weights.Length));
        });

    private void AddUpChunks(Span<double> totals)
    {
        for (int start = 0; start < _chunkSums.Length; start += _weights.Length)
        {
            for (int i = 0; i < totals.Length; i++)
            {
                totals[i] += _chunkSums[start + i];
            }
        }
    }
}
