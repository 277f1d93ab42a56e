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
    private readonly int _channels = mixing.RowCount;
    private readonly int _sources = mixing.ColumnCount;
    private readonly double[] _columns = mixing.AsColumnMajorArray();
    private readonly float[] _weights = new float[kernel.Samples.RowCount];
    private readonly SamplePasses _passes = new(kernel, range, useThreads, sumCount: kernel.Samples.RowCount);

    /// <summary>S = A⁺X.</summary>
    public void ResetSources() => _passes.ResetSources(mixing);

    /// <summary>
    /// Updates one row of S and then its column of A. With Rᵢ = X − Σ_{j≠i} aⱼsⱼ, which is never formed:
    /// sᵢ = soft(aᵢᵀRᵢ, threshold), and aᵢ ∝ [Rᵢsᵢᵀ + pull]₊.
    /// </summary>
    /// <param name="source">i.</param>
    /// <param name="threshold">λ_S/2.</param>
    /// <param name="pull">The sum of the priors' columns, each times its strength.</param>
    /// <param name="rule">Says whether the column is held, and whether it may be negative.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Update(int source, double threshold, ReadOnlySpan<double> pull, ColumnRule rule)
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

        Span<double> products = stackalloc double[_weights.Length];
        _passes.Run(
            (blocks, sums) => kernel.UpdateSource(blocks, source, _weights, (float)threshold, Thresholding.Soft, sums), products);
        if (rule.IsHeld)
        {
            return;
        }

        Span<double> target = products[.._channels];
        products[_channels + source] = 0;
        for (int channel = 0; channel < _channels; channel++)
        {
            for (int other = 0; other < _sources; other++)
            {
                target[channel] -= Column(other)[channel] * products[_channels + other];
            }

            // Clamping comes before normalising; the other way round would break the unit norm.
            target[channel] = Math.Max(target[channel] + pull[channel], rule.IsSigned ? double.NegativeInfinity : 0);
        }

        // With no signal and no prior, the column stays as it was.
        double norm = Math.Sqrt(Dot(target, target));
        for (int channel = 0; norm > 0 && channel < _channels; channel++)
        {
            column[channel] = target[channel] / norm;
        }
    }

    /// <summary>‖X − AS‖² + λ_S‖S‖₁.</summary>
    public double Loss(double threshold) => _passes.Loss(mixing, 2 * threshold);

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
}
