namespace Hgmca.Core;

/// <summary>Runs a kernel over a range of samples, a chunk at a time, and adds up the chunks' sums in a fixed order.</summary>
/// <param name="kernel">The kernel.</param>
/// <param name="range">The samples; there may be none.</param>
/// <param name="useThreads">Whether to share out the chunks. The result has the same bits either way.</param>
/// <param name="sumCount">The most sums that one pass makes.</param>
internal sealed class SamplePasses(SweepKernel kernel, BlockRange range, bool useThreads, int sumCount)
{
    private const int BlocksPerChunk = 64;

    // Single-precision sources cannot tell apart columns that are closer than this.
    private const double RankTolerance = 1e-6;

    private readonly double[] _chunkSums = new double[ChunkCount(range) * sumCount];

    /// <summary>A⁺, as far as single precision bears it.</summary>
    public static Matrix<double> Unmixing(Matrix<double> mixing) => new ColumnSpace(mixing, RankTolerance).PseudoInverse();

    public static float[] ToSingle(Matrix<double> matrix) => Array.ConvertAll(matrix.ToRowMajorArray(), entry => (float)entry);

    /// <summary>Gives each chunk and its sums to a pass, and adds the leading sums to the totals.</summary>
    public void Run(Action<BlockRange, Span<double>> pass, Span<double> totals)
    {
        ParallelLoop.ForIf(useThreads, ChunkCount(range), chunk =>
        {
            int first = range.First + chunk * BlocksPerChunk;
            pass(new(first, Math.Min(BlocksPerChunk, range.End - first)), _chunkSums.AsSpan(chunk * sumCount, sumCount));
        });
        for (int start = 0; start < _chunkSums.Length; start += sumCount)
        {
            for (int i = 0; i < totals.Length; i++)
            {
                totals[i] += _chunkSums[start + i];
            }
        }
    }

    /// <summary>S = A⁺X.</summary>
    public void ResetSources(Matrix<double> mixing)
    {
        if (range.Count > 0)
        {
            float[] unmixing = ToSingle(Unmixing(mixing));
            Run((blocks, _) => kernel.Unmix(blocks, unmixing), []);
        }
    }

    /// <summary>‖X − AS‖² + λ_S‖S‖₁.</summary>
    public double Loss(Matrix<double> mixing, double sparsityPenalty)
    {
        float[] negated = ToSingle(-mixing);
        Span<double> totals = stackalloc double[2];
        Run((blocks, sums) => (sums[0], sums[1]) = kernel.Measure(blocks, negated), totals);
        return totals[0] + sparsityPenalty * totals[1];
    }

    private static int ChunkCount(BlockRange range) => (range.Count + BlocksPerChunk - 1) / BlocksPerChunk;
}
