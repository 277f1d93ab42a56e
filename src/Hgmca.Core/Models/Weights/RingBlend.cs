using System.Runtime.CompilerServices;

namespace Hgmca.Core;

/// <summary>The weighted sum of the channels along a ring, with weights that are interpolated from a coarser grid.</summary>
/// <remarks>
/// The pixels of a vector lie among three cells to the north and three to the south. So the channels are summed with each cell's
/// own weights, and the six sums are interpolated.
/// </remarks>
internal static unsafe class RingBlend
{
    public static void Combine(BlendedWeights weights, ScaleMaps maps, Ring ring, Span<double> combined)
    {
        var stencil = new BilinearStencil(weights.Nside, ring.Theta);
        if (Suits(VectorWidth.Bits512, Lanes512<double>.Count))
        {
            Combine<Lanes512<double>>(weights, stencil, maps, ring, combined);
        }
        else if (Suits(VectorWidth.Bits256, Lanes256<double>.Count))
        {
            Combine<Lanes256<double>>(weights, stencil, maps, ring, combined);
        }
        else if (Suits(VectorWidth.Bits128, Lanes128<double>.Count))
        {
            Combine<Lanes128<double>>(weights, stencil, maps, ring, combined);
        }
        else
        {
            Combine<OneLane<double>>(weights, stencil, maps, ring, combined);
        }

        // A vector may span one cell at most.
        bool Suits(VectorWidth width, int lanes) => Compute.VectorWidth >= width && ring.Length % lanes == 0
            && (lanes - 1) * Math.Max(stencil.North.Length, stencil.South.Length) <= ring.Length;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Combine<TLanes>(
        BlendedWeights weights, BilinearStencil stencil, ScaleMaps maps, Ring ring, Span<double> combined)
        where TLanes : unmanaged, ILanes<TLanes, double>
    {
        using var scratch = new Scratch();
        Side<TLanes> north = new(weights, maps, stencil.North, stencil.IsAtNorthPole, ring, scratch);
        Side<TLanes> south = new(weights, maps, stencil.South, stencil.IsAtSouthPole, ring, scratch);
        TLanes** rows = stackalloc TLanes*[maps.ChannelCount];
        for (int channel = 0; channel < maps.ChannelCount; channel++)
        {
            rows[channel] = (TLanes*)maps.On(ring, channel);
        }

        if (maps.FirstChannel == 0)
        {
            combined.Clear();
        }

        fixed (double* sums = combined)
        {
            Add(north, south, stencil.SouthFraction, rows, maps.ChannelCount, (TLanes*)sums, combined.Length / TLanes.Count);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void Add<TLanes>(
        in Side<TLanes> north, in Side<TLanes> south, double southFraction, TLanes** rows, nint channels, TLanes* sums, int count)
        where TLanes : unmanaged, ILanes<TLanes, double>
    {
        TLanes towardsSouth = TLanes.Broadcast(southFraction);
        for (int i = 0; i < count; i++)
        {
            double* above = north.FirstCell(i, out TLanes northPlaces), below = south.FirstCell(i, out TLanes southPlaces);
            TLanes n0 = default, n1 = default, n2 = default, s0 = default, s1 = default, s2 = default;
            for (TLanes** row = rows; row < rows + channels; row++, above++, below++)
            {
                TLanes values = (*row)[i];
                n0 = TLanes.MultiplyAdd(TLanes.BroadcastAt(above, 0), values, n0);
                n1 = TLanes.MultiplyAdd(TLanes.BroadcastAt(above, channels), values, n1);
                n2 = TLanes.MultiplyAdd(TLanes.BroadcastAt(above, 2 * channels), values, n2);
                s0 = TLanes.MultiplyAdd(TLanes.BroadcastAt(below, 0), values, s0);
                s1 = TLanes.MultiplyAdd(TLanes.BroadcastAt(below, channels), values, s1);
                s2 = TLanes.MultiplyAdd(TLanes.BroadcastAt(below, 2 * channels), values, s2);
            }

            TLanes ofNorth = Interpolate(northPlaces, n0, n1, n2);
            sums[i] += TLanes.MultiplyAdd(towardsSouth, Interpolate(southPlaces, s0, s1, s2) - ofNorth, ofNorth);
        }
    }

    // Places count in cells from the middle one, and lie between −1 and 1.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static TLanes Interpolate<TLanes>(TLanes places, TLanes west, TLanes middle, TLanes east)
        where TLanes : unmanaged, ILanes<TLanes, double> =>
        TLanes.MultiplyAdd(
            TLanes.Min(places, default), middle - west, TLanes.MultiplyAdd(TLanes.Max(places, default), east - middle, middle));

    /// <summary>One of the two rings of cells around a ring of pixels, or a pole.</summary>
    private readonly struct Side<TLanes>
        where TLanes : unmanaged, ILanes<TLanes, double>
    {
        // The weights of the channels at hand in each cell, from the last cell around to the second again.
        private readonly double* _cells;
        private readonly int _channels;

        // In cells: where the first pixel lies among those, how far each vector is from the one before, and each lane from its
        // first.
        private readonly double _origin, _stride;
        private readonly TLanes _laneOffsets;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public Side(BlendedWeights weights, ScaleMaps maps, Ring cells, bool isPole, Ring ring, Scratch scratch)
        {
            (int length, int channels, double step) = ((int)cells.Length, maps.ChannelCount, (double)cells.Length / ring.Length);
            (_channels, _origin, _stride) = (channels, cells.OffsetAt(ring.PhiAt(0)) + 1, step * TLanes.Count);
            TLanes offsets = default;
            for (int lane = 0; lane < TLanes.Count; lane++)
            {
                ((double*)&offsets)[lane] = lane * step - 1;
            }

            _laneOffsets = offsets;
            double* row = _cells = scratch.Take<double>((length + 3) * channels);
            int stride = weights.Channels;
            fixed (double* first = weights.Values.AsSpan((int)cells.FirstPixel * stride, length * stride)[maps.FirstChannel..])
            {
                for (int cell = length - 1, left = length + 3; left > 0; left--, cell = cell + 1 == length ? 0 : cell + 1)
                {
                    for (int i = 0; i < channels; i++)
                    {
                        *row++ = isPole
                            ? (first[i] + first[stride + i] + first[2 * stride + i] + first[3 * stride + i]) / 4
                            : first[cell * stride + i];
                    }
                }
            }
        }

        /// <summary>The weights of the cell before a vector's pixels, and their places from the next.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public double* FirstCell(int vector, out TLanes places)
        {
            double place = _origin + _stride * vector;
            int cell = double.ConvertToIntegerNative<int>(place);
            places = TLanes.Broadcast(place - cell) + _laneOffsets;
            return _cells + cell * _channels;
        }
    }
}
