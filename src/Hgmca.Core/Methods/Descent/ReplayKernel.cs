using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Hgmca.Core;

/// <summary>One step from a sample's channels to its sources: a row is set to soft(weights · the leading rows).</summary>
/// <param name="Row">The row, among those of X and then S.</param>
/// <param name="Weights">The weights. They end before any row that has not been set yet.</param>
internal sealed record RowUpdate(int Row, float[] Weights);

/// <summary>
/// Passes over samples that hold X alone. Each block's sources are made again in the first-level cache, which is quicker than
/// to fetch them. As in <see cref="SweepKernel"/>, a caller gives a short range at a time.
/// </summary>
internal abstract unsafe class ReplayKernel
{
    public static ReplayKernel For(SampleBlocks samples, int sources, float threshold) => Compute.VectorWidth switch
    {
        VectorWidth.Bits512 => new Vectorized<Lanes512<float>>(samples, sources, threshold),
        VectorWidth.Bits256 => new Vectorized<Lanes256<float>>(samples, sources, threshold),
        VectorWidth.Bits128 => new Vectorized<Lanes128<float>>(samples, sources, threshold),
        _ => new Vectorized<OneLane<float>>(samples, sources, threshold),
    };

    /// <summary>For each row of S in turn, its scalar product with every row of X and S.</summary>
    public abstract void Products(BlockRange range, RowUpdate[] history, Span<double> products);

    /// <inheritdoc cref="SweepKernel.Measure"/>
    public abstract (double Misfit, double Magnitude) Measure(BlockRange range, RowUpdate[] history, float[] negatedMixing);

    private sealed class Vectorized<TLanes>(SampleBlocks samples, int sources, float threshold) : ReplayKernel
        where TLanes : unmanaged, ILanes<TLanes, float>
    {
        private static int RowStride => RegisterTile<TLanes>.RowStride;

        [MethodImpl(AggressiveOptimization)]
        public override void Products(BlockRange range, RowUpdate[] history, Span<double> products)
        {
            int channels = samples.Channels, rows = channels + sources;
            using var scratch = new Scratch();
            TLanes* block = scratch.Take<TLanes>(rows * (RowStride + sources)), sums = block + rows * RowStride;
            new Span<TLanes>(sums, sources * rows).Clear();
            for (int index = range.First; index < range.End; index++)
            {
                Replay((TLanes*)samples[index], history, block);
                AddProducts(block, sums);
            }

            for (int source = 0; source < sources; source++)
            {
                for (int row = 0; row < rows; row++)
                {
                    int other = row - channels;
                    products[source * rows + row] =
                        TLanes.Sum(other <= source ? sums[source * rows + row] : sums[other * rows + channels + source]);
                }
            }
        }

        public override (double Misfit, double Magnitude) Measure(BlockRange range, RowUpdate[] history, float[] negatedMixing)
        {
            using var whole = new SampleBlocks(samples.Channels, sources, range.Count);
            for (int index = 0; index < range.Count; index++)
            {
                Replay((TLanes*)samples[range.First + index], history, (TLanes*)whole[index]);
            }

            return SweepKernel.For(whole).Measure(whole.All, negatedMixing);
        }

        [MethodImpl(AggressiveOptimization | NoInlining)]
        private void Replay(TLanes* data, RowUpdate[] history, TLanes* block)
        {
            RegisterTile<TLanes>.Fetch(data, samples.RowCount, samples.Channels, block);
            TLanes high = TLanes.Broadcast(threshold), low = TLanes.Broadcast(-threshold);
            for (TLanes* end = block + RowStride; block < end; block += RegisterTile<TLanes>.Length)
            {
                foreach (RowUpdate update in history)
                {
                    RegisterTile<TLanes>.Combine(default, block, update.Weights).Shrink(low, high)
                        .Store(block + update.Row * RowStride);
                }
            }
        }

        // SSᵀ is symmetric, so a source is multiplied only by the rows up to its own.
        [MethodImpl(AggressiveOptimization | NoInlining)]
        private void AddProducts(TLanes* block, TLanes* sums)
        {
            int channels = samples.Channels, rows = channels + sources;
            for (TLanes* column = block; column < block + RowStride; column += RegisterTile<TLanes>.Length)
            {
                for (int row = channels; row < rows; row++)
                {
                    RegisterTile<TLanes>.Load(column + row * RowStride)
                        .AddProducts(column, row + 1, sums + (row - channels) * rows);
                }
            }
        }
    }
}
