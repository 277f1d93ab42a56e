namespace Hgmca.Core;

/// <summary>Runs a kernel over a range of samples, a chunk at a time, and adds up the chunks' sums in a fixed order.</summary>
/// <param name="range">The samples; there may be none.</param>
/// <param name="sumCount">The most sums that one pass makes.</param>
internal sealed class SamplePasses(BlockRange range, int sumCount)
{
    // One task. Fewer cost more scheduling, and more leave threads idle. It fixes the order of the sums, and so their last bits.
    public const int BlocksPerChunk = 64;

    // Single-precision sources cannot tell apart columns that are closer than this.
    private const double RankTolerance = 1e-6, MaxNormalCondition = 1e7;

    private readonly double[] _chunkSums = new double[ChunkCount(range) * sumCount];

    /// <summary>A⁺, as far as single precision bears it.</summary>
    public static Matrix<double> Unmixing(Matrix<double> mixing)
    {
        // The normal equations need no iterations, and keep nine digits unless the columns are close.
        Matrix<double> transposed = mixing.Transpose(), gram = FixedRounding.Multiply(transposed, mixing);
        Matrix<double> inverse = PositiveDefinite.Inverse(gram);
        return gram.Trace() * inverse.Trace() < MaxNormalCondition
            ? FixedRounding.Multiply(inverse, transposed)
            : FixedRounding.PseudoInverse(mixing, RankTolerance);
    }

    public static float[] ToSingle(Matrix<double> matrix) => Array.ConvertAll(matrix.ToRowMajorArray(), entry => (float)entry);

    /// <summary>Gives each chunk and its sums to a pass, and adds the leading sums to the totals.</summary>
    public void Run(Action<BlockRange, Span<double>> pass, Span<double> totals)
    {
        ParallelLoop.For(ChunkCount(range), chunk =>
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

    /// <summary>‖X − AS‖² + λ_S‖S‖₁, through a kernel's <see cref="SweepKernel.Measure"/>.</summary>
    public double Loss(Matrix<double> mixing, double sparsityPenalty, Func<BlockRange, float[], (double, double)> measure)
    {
        float[] negated = ToSingle(-mixing);
        Span<double> totals = stackalloc double[2];
        Run((blocks, sums) => (sums[0], sums[1]) = measure(blocks, negated), totals);
        return totals[0] + sparsityPenalty * totals[1];
    }

    public static int ChunkCount(BlockRange range) => (range.Count + BlocksPerChunk - 1) / BlocksPerChunk;
}
