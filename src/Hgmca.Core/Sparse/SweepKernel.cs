using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;
using static Hgmca.Core.SampleBlocks;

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

    /// <summary>S = W·X, for W stored source by source.</summary>
    public abstract void Unmix(BlockRange range, ReadOnlySpan<float> unmixing);

    /// <summary>‖X + B·S‖² and ‖S‖₁, for B stored channel by channel.</summary>
    public abstract (double Misfit, double Magnitude) Measure(BlockRange range, ReadOnlySpan<float> negatedMixing);

    private sealed class Vectorized<TLanes>(SampleBlocks samples) : SweepKernel(samples)
        where TLanes : unmanaged, ILanes<TLanes, float>
    {
        private static int RowStride => BlockLength / TLanes.Count;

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
                for (TLanes* column = block; column < block + RowStride; column += Quad.Length)
                {
                    Quad updated = Quad.Combine(default, column, weights);
                    updated = kind == Thresholding.Soft ? updated.Shrink(low, high) : updated.KeepAbove(high);
                    updated.Store(column + target);
                    TLanes* row = column;
                    for (TLanes* sum = sums; sum < sums + rows; sum++, row += RowStride)
                    {
                        *sum = updated.AddProducts(row, *sum);
                    }
                }
            }

            for (int row = 0; row < rows; row++)
            {
                products[row] = TLanes.Sum(sums[row]);
            }
        }

        [MethodImpl(AggressiveOptimization)]
        public override void Unmix(BlockRange range, ReadOnlySpan<float> unmixing)
        {
            int channels = Samples.Channels, sources = Samples.Sources;
            for (int index = range.First; index < range.End; index++)
            {
                for (TLanes* column = (TLanes*)Samples[index], end = column + RowStride; column < end; column += Quad.Length)
                {
                    for (int source = 0; source < sources; source++)
                    {
                        Quad.Combine(default, column, unmixing.Slice(source * channels, channels))
                            .Store(column + (channels + source) * RowStride);
                    }
                }
            }
        }

        [MethodImpl(AggressiveOptimization)]
        public override (double Misfit, double Magnitude) Measure(BlockRange range, ReadOnlySpan<float> negatedMixing)
        {
            int channels = Samples.Channels, sources = Samples.Sources;
            TLanes misfit = default, magnitude = default;
            for (int index = range.First; index < range.End; index++)
            {
                for (TLanes* column = (TLanes*)Samples[index], end = column + RowStride; column < end; column += Quad.Length)
                {
                    TLanes* sourceRows = column + channels * RowStride;
                    for (int channel = 0; channel < channels; channel++)
                    {
                        misfit += Quad.Combine(
                            Quad.Load(column + channel * RowStride),
                            sourceRows,
                            negatedMixing.Slice(channel * sources, sources)).SumOfSquares();
                    }

                    for (int source = 0; source < sources; source++)
                    {
                        magnitude += Quad.Load(sourceRows + source * RowStride).SumOfMagnitudes();
                    }
                }
            }

            return (TLanes.Sum(misfit), TLanes.Sum(magnitude));
        }

        /// <summary>Four vectors of one row, held in registers so that each weight is loaded once for all four.</summary>
        [method: MethodImpl(AggressiveInlining)]
        private readonly struct Quad(TLanes a, TLanes b, TLanes c, TLanes d)
        {
            public const int Length = 4;

            private readonly TLanes _a = a, _b = b, _c = c, _d = d;

            [MethodImpl(AggressiveInlining)]
            public static Quad Load(TLanes* row) => new(row[0], row[1], row[2], row[3]);

            /// <summary>start + Σ weight · row, over consecutive rows.</summary>
            [MethodImpl(AggressiveInlining)]
            public static Quad Combine(Quad start, TLanes* row, ReadOnlySpan<float> weights)
            {
                TLanes a = start._a, b = start._b, c = start._c, d = start._d;
                for (int i = 0; i < weights.Length; i++, row += RowStride)
                {
                    TLanes weight = TLanes.Broadcast(weights[i]);
                    a = TLanes.MultiplyAdd(weight, row[0], a);
                    b = TLanes.MultiplyAdd(weight, row[1], b);
                    c = TLanes.MultiplyAdd(weight, row[2], c);
                    d = TLanes.MultiplyAdd(weight, row[3], d);
                }

                return new(a, b, c, d);
            }

            /// <summary>The soft threshold, which is a value less its clamp.</summary>
            [MethodImpl(AggressiveInlining)]
            public Quad Shrink(TLanes low, TLanes high) =>
                new(
                    _a - TLanes.Min(TLanes.Max(_a, low), high),
                    _b - TLanes.Min(TLanes.Max(_b, low), high),
                    _c - TLanes.Min(TLanes.Max(_c, low), high),
                    _d - TLanes.Min(TLanes.Max(_d, low), high));

            [MethodImpl(AggressiveInlining)]
            public Quad KeepAbove(TLanes level) =>
                new(
                    TLanes.KeepAbove(_a, level),
                    TLanes.KeepAbove(_b, level),
                    TLanes.KeepAbove(_c, level),
                    TLanes.KeepAbove(_d, level));

            [MethodImpl(AggressiveInlining)]
            public void Store(TLanes* row)
            {
                row[0] = _a;
                row[1] = _b;
                row[2] = _c;
                row[3] = _d;
            }

            [MethodImpl(AggressiveInlining)]
            public TLanes AddProducts(TLanes* row, TLanes sum)
            {
                sum = TLanes.MultiplyAdd(_c, row[2], TLanes.MultiplyAdd(_d, row[3], sum));
                return TLanes.MultiplyAdd(_a, row[0], TLanes.MultiplyAdd(_b, row[1], sum));
            }

            [MethodImpl(AggressiveInlining)]
            public TLanes SumOfSquares() => TLanes.MultiplyAdd(_a, _a, _b * _b) + TLanes.MultiplyAdd(_c, _c, _d * _d);

            [MethodImpl(AggressiveInlining)]
            public TLanes SumOfMagnitudes() => TLanes.Abs(_a) + TLanes.Abs(_b) + (TLanes.Abs(_c) + TLanes.Abs(_d));
        }
    }
}
