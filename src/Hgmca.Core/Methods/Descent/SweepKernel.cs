using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Hgmca.Core;

/// <summary>
/// The passes over <see cref="SampleBlocks"/>. Sums are kept in single precision, so a caller gives a short range at a
/// time and adds up the results in double.
/// </summary>
internal abstract unsafe class SweepKernel(SampleBlocks samples)
{
    public SampleBlocks Samples => samples;

    public static SweepKernel For(SampleBlocks samples) => Compute.VectorWidth switch
    {
        VectorWidth.Bits512 => new Vectorized<Lanes512<float>>(samples),
        VectorWidth.Bits256 => new Vectorized<Lanes256<float>>(samples),
        VectorWidth.Bits128 => new Vectorized<Lanes128<float>>(samples),
        _ => new Vectorized<OneLane<float>>(samples),
    };

    /// <summary>
    /// Sets a source to a thresholded, weighted sum of the leading rows, and in the same pass finds its scalar product
    /// with every row.
    /// </summary>
    public abstract void UpdateSource(
        BlockRange range, int source, ReadOnlySpan<float> weights, float threshold, Thresholding kind, Span<double> products);

    /// <summary>Takes X from these or other samples, and sets S = W·X.</summary>
    /// <param name="data">The samples that hold X.</param>
    /// <param name="firstData">The block of theirs at which the range starts.</param>
    /// <param name="range">The blocks to set.</param>
    /// <param name="unmixing">W, source by source.</param>
    public abstract void Unmix(SampleBlocks data, int firstData, BlockRange range, ReadOnlySpan<float> unmixing);

    /// <summary>‖X + B·S‖² and ‖S‖₁, for B stored channel by channel.</summary>
    public abstract (double Misfit, double Magnitude) Measure(BlockRange range, float[] negatedMixing);

    private sealed class Vectorized<TLanes>(SampleBlocks samples) : SweepKernel(samples)
        where TLanes : unmanaged, ILanes<TLanes, float>
    {
        private static int RowStride => RegisterTile<TLanes>.RowStride;

        [MethodImpl(AggressiveOptimization)]
        public override void UpdateSource(
            BlockRange range, int source, ReadOnlySpan<float> weights, float threshold, Thresholding kind, Span<double> products)
        {
            int rows = Samples.RowCount, target = (Samples.Channels + source) * RowStride;
            TLanes* sums = stackalloc TLanes[rows + 1];

            // The spare vector lets the sums start on a register boundary, where no access straddles cache lines.
            sums = (TLanes*)(((nint)(sums + 1)) & -sizeof(TLanes));
            TLanes high = TLanes.Broadcast(threshold), low = TLanes.Broadcast(-threshold);
            var end = (TLanes*)Samples[range.End];
            for (var block = (TLanes*)Samples[range.First]; block < end; block += rows * RowStride)
            {
                for (TLanes* column = block; column < block + RowStride; column += RegisterTile<TLanes>.Length)
                {
                    var updated = RegisterTile<TLanes>.Combine(default, column, weights);
                    updated = kind == Thresholding.Soft ? updated.Shrink(low, high) : updated.KeepAbove(high);
                    updated.Store(column + target);
                    updated.AddProducts(column, rows, sums);
                }
            }

            for (int row = 0; row < rows; row++)
            {
                products[row] = TLanes.Sum(sums[row]);
            }
        }

        [MethodImpl(AggressiveOptimization)]
        public override void Unmix(SampleBlocks data, int firstData, BlockRange range, ReadOnlySpan<float> unmixing)
        {
            int channels = Samples.Channels, sources = Samples.Sources;
            for (int index = range.First; index < range.End; index++)
            {
                var block = (TLanes*)Samples[index];
                RegisterTile<TLanes>.Fetch((TLanes*)data[firstData + index - range.First], data.RowCount, channels, block);
                for (TLanes* column = block; column < block + RowStride; column += RegisterTile<TLanes>.Length)
                {
                    for (int source = 0; source < sources; source++)
                    {
                        RegisterTile<TLanes>.Combine(default, column, unmixing.Slice(source * channels, channels))
                            .Store(column + (channels + source) * RowStride);
                    }
                }
            }
        }

        [MethodImpl(AggressiveOptimization)]
        public override (double Misfit, double Magnitude) Measure(BlockRange range, float[] negatedMixing)
        {
            int channels = Samples.Channels, sources = Samples.Sources;
            TLanes misfit = default, magnitude = default;
            for (int index = range.First; index < range.End; index++)
            {
                var block = (TLanes*)Samples[index];
                for (TLanes* column = block; column < block + RowStride; column += RegisterTile<TLanes>.Length)
                {
                    TLanes* sourceRows = column + channels * RowStride;
                    for (int channel = 0; channel < channels; channel++)
                    {
                        misfit += RegisterTile<TLanes>.Combine(
                            RegisterTile<TLanes>.Load(column + channel * RowStride),
                            sourceRows,
                            negatedMixing.AsSpan(channel * sources, sources)).SumOfSquares();
                    }

                    for (int source = 0; source < sources; source++)
                    {
                        magnitude += RegisterTile<TLanes>.Load(sourceRows + source * RowStride).SumOfMagnitudes();
                    }
                }
            }

            return (TLanes.Sum(misfit), TLanes.Sum(magnitude));
        }
    }
}
