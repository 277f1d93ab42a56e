using System.Runtime.CompilerServices;

namespace Hgmca.Core;

/// <summary>The weighted sum of the channels along a ring, with weights that are interpolated from a coarser grid.</summary>
/// <remarks>The pixels of a vector lie between few cells, so their weights are one load and a permutation of its lanes.</remarks>
internal static unsafe class RingBlend
{
    public static void Combine(BlendedWeights weights, ScaleMaps maps, Ring ring, Span<double> combined)
    {
        var stencil = new BilinearStencil(weights.Nside, ring.Theta);
        bool isCoarser = Math.Max(stencil.North.Length, stencil.South.Length) < ring.Length;
        switch (isCoarser ? Compute.VectorWidth : VectorWidth.Scalar)
        {
            case VectorWidth.Bits512 when ring.Length > Lanes512<double>.Count:
                Combine<Lanes512<double>>(weights, stencil, maps, ring, combined);
                break;
            case VectorWidth.Bits256:
                Combine<Lanes256<double>>(weights, stencil, maps, ring, combined);
                break;
            case VectorWidth.Bits128:
                Combine<Lanes128<double>>(weights, stencil, maps, ring, combined);
                break;
            default:
                Combine<OneLane<double>>(weights, stencil, maps, ring, combined);
                break;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Combine<TLanes>(
        BlendedWeights weights, BilinearStencil stencil, ScaleMaps maps, Ring ring, Span<double> combined)
        where TLanes : unmanaged, ILanes<TLanes, double>
    {
        using var scratch = new Scratch();
        Side<TLanes> north = new(weights, stencil.North, 1 - stencil.SouthFraction, stencil.IsAtNorthPole, ring, scratch);
        Side<TLanes> south = new(weights, stencil.South, stencil.SouthFraction, stencil.IsAtSouthPole, ring, scratch);
        if (maps.FirstChannel == 0)
        {
            combined.Clear();
        }

        for (int channel = 0; channel < maps.ChannelCount; channel++)
        {
            north.Load(maps.FirstChannel + channel);
            south.Load(maps.FirstChannel + channel);
            Add(north, south, maps.On(ring, channel), combined);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void Add<TLanes>(Side<TLanes> north, Side<TLanes> south, ReadOnlySpan<double> map, Span<double> sums)
        where TLanes : unmanaged, ILanes<TLanes, double>
    {
        fixed (double* values = map, total = sums)
        {
            // The last vector ends with the ring, so it may overlap the one before, and is taken first.
            int last = (sums.Length - 1) / TLanes.Count, start = sums.Length - TLanes.Count;
            TLanes end =
                TLanes.MultiplyAdd(north.At(last) + south.At(last), *(TLanes*)(values + start), *(TLanes*)(total + start));
            for (int i = 0; i < last; i++)
            {
                ((TLanes*)total)[i] = TLanes.MultiplyAdd(north.At(i) + south.At(i), ((TLanes*)values)[i], ((TLanes*)total)[i]);
            }

            *(TLanes*)(total + start) = end;
        }
    }

    /// <summary>One of the two rings of cells around a ring of pixels, or a pole.</summary>
    private readonly struct Side<TLanes>
        where TLanes : unmanaged, ILanes<TLanes, double>
    {
        private readonly BlendedWeights _weights;
        private readonly (int First, int Length, double Share, bool IsPole) _cells;

        // A channel's weights times this side's share, from the last cell around to the first again.
        private readonly double* _row;

        // For each vector of pixels: its first cell in the row, and how far past that each pixel lies.
        private readonly int* _starts;
        private readonly TLanes* _places;

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public Side(BlendedWeights weights, Ring cells, double weight, bool isPole, Ring ring, Scratch scratch)
        {
            (_weights, _cells) = (weights, ((int)cells.FirstPixel, (int)cells.Length, weight, isPole));
            int vectors = ((int)ring.Length - 1) / TLanes.Count + 1;
            _row = scratch.Take<double>(cells.Length + 2 + TLanes.Count);
            _starts = scratch.Take<int>(vectors);
            _places = scratch.Take<TLanes>(vectors);
            (double origin, double step) = (cells.OffsetAt(ring.PhiAt(0)) + 1, (double)cells.Length / ring.Length);
            TLanes steps = default;
            for (int lane = 0; lane < TLanes.Count; lane++)
            {
                ((double*)&steps)[lane] = lane * step;
            }

            for (int i = 0; i < vectors; i++)
            {
                double place = origin + step * Math.Min(i * TLanes.Count, ring.Length - TLanes.Count);
                _starts[i] = (int)place;
                _places[i] = TLanes.Broadcast(place - _starts[i]) + steps;
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Load(int channel)
        {
            (double[] values, int channels, (int first, int length, double weight, _)) =
                (_weights.Values, _weights.Channels, _cells);
            for (int cell = 0, at = first * channels + channel; cell < length; cell++, at += channels)
            {
                _row[cell + 1] = weight * values[at];
            }

            if (_cells.IsPole)
            {
                new Span<double>(_row + 1, length).Fill((_row[1] + _row[2] + _row[3] + _row[4]) / 4);
            }

            (_row[0], _row[length + 1]) = (_row[length], _row[1]);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public TLanes At(int vector)
        {
            TLanes place = _places[vector], cell = TLanes.Floor(place);
            double* row = _row + _starts[vector];
            TLanes west = TLanes.Permute(*(TLanes*)row, cell), east = TLanes.Permute(*(TLanes*)(row + 1), cell);
            return TLanes.MultiplyAdd(place - cell, east - west, west);
        }
    }
}
