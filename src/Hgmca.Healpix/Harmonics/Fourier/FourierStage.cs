using System.Runtime.CompilerServices;

namespace Hgmca.Healpix;

/// <summary>One worker's passage between the modes of a group of ring pairs and their pixels.</summary>
internal sealed unsafe class FourierStage<TLanes> : IDisposable
    where TLanes : unmanaged, ILanes<TLanes, double>
{
    private readonly Scratch _scratch = new();
    private readonly RingSpectra<TLanes> _spectra;
    private readonly QuadrantTransform<TLanes> _transform;

    // Stands in for the rings that a pair lacks. An adjoint only reads it, so there it stays zero.
    private readonly double* _spare;
    private int _preparedGroup = -1;

    public FourierStage(RingSpectra<TLanes> spectra)
    {
        _spectra = spectra;
        int longest = (int)spectra.Pairs.Rings[spectra.PairOf(spectra.GroupCount) - 1].Length / 4;
        _transform = new(longest, spectra.OrdersOf(spectra.GroupCount - 1).Last, _scratch);
        _spare = _scratch.Take<double>(longest);
        new Span<double>(_spare, longest).Clear();
    }

    public void Dispose() => _scratch.Dispose();

    public void Synthesize(int group, int map, Span<double> pixels, RingStrip strip)
    {
        Prepare(group);
        _transform.Synthesize(_spectra.Of(group, map));
        Exchange(group, pixels, strip, toMap: true);
    }

    public void Adjoint(int group, int map, Span<double> pixels)
    {
        Prepare(group);
        _transform.ClearPadding();
        Exchange(group, pixels[.._spectra.Pairs.PixelCount], RingStrip.Whole(_spectra.Pairs.Count / 2), toMap: false);
        _transform.Adjoint(_spectra.Of(group, map));
    }

    private void Prepare(int group)
    {
        if (group != _preparedGroup)
        {
            _transform.Prepare(_spectra.Pairs.Rings.AsSpan(_spectra.PairOf(group), TLanes.Count), _spectra.OrdersOf(group).Last);
            _preparedGroup = group;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Exchange(int group, Span<double> pixels, RingStrip strip, bool toMap)
    {
        double** rows = stackalloc double*[TLanes.Count];
        int* quarters = stackalloc int[TLanes.Count];
        fixed (double* map = pixels)
        {
            for (int part = 0; part < 8; part++)
            {
                (int quadrant, int hemisphere) = Math.DivRem(part, 2);
                for (int lane = 0, pair = _spectra.PairOf(group); lane < TLanes.Count; lane++, pair++)
                {
                    int first = hemisphere == 0 ? _spectra.Pairs.FirstPixels[pair].North : _spectra.Pairs.FirstPixels[pair].South;
                    quarters[lane] = (int)_spectra.Pairs.Rings[pair].Length / 4;
                    rows[lane] = first == RingPairs.Absent ? _spare : map + strip.PlaceOf(first) + quadrant * quarters[lane];
                }

                var lanes = (TLanes*)(_transform.Quadrants + quadrant * _transform.Stride);
                PixelExchange<TLanes>.Copy(lanes + hemisphere, rows, quarters, toMap);
            }
        }
    }
}
