using System.Runtime.CompilerServices;

namespace Hgmca.Healpix;

/// <summary>One worker's passage between the modes of a group of ring pairs and their pixels.</summary>
internal sealed unsafe class FourierStage<TLanes, TWide> : IDisposable
    where TLanes : unmanaged, ILanes<TLanes>
    where TWide : unmanaged, ILanes<TWide, double>
{
    private readonly Scratch _scratch = new();
    private readonly RingSpectra<TLanes> _spectra;
    private readonly QuadrantTransform<TLanes, TWide> _transform;

    // Stands in for the rings that a pair lacks. An adjoint only reads it, so there it stays zero.
    private readonly double* _spare;
    private readonly TLanes* _square;
    private int _preparedGroup = -1;

    public FourierStage(RingSpectra<TLanes> spectra)
    {
        _spectra = spectra;
        int longest = (int)spectra.Pairs.Rings[spectra.PairOf(spectra.GroupCount) - 1].Length / 4;
        _transform = new(longest, spectra.LastOrderOf(spectra.GroupCount - 1), _scratch);
        _square = _scratch.Take<TLanes>(TLanes.Count);
        _spare = _scratch.Take<double>(longest);
        new Span<double>(_spare, longest).Clear();
    }

    public void Dispose() => _scratch.Dispose();

    public void Synthesize<TPixel>(int group, int map, Span<TPixel> pixels, RingStrip strip)
        where TPixel : unmanaged
    {
        Prepare(group);
        _transform.Synthesize(_spectra.Of(group, map));
        Exchange(group, pixels, strip, toMap: true);
    }

    public void Adjoint<TPixel>(int group, int map, Span<TPixel> pixels)
        where TPixel : unmanaged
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
            _transform.Prepare(_spectra.Pairs.Rings.AsSpan(_spectra.PairOf(group), TLanes.Count), _spectra.LastOrderOf(group));
            _preparedGroup = group;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Exchange<TPixel>(int group, Span<TPixel> pixels, RingStrip strip, bool toMap)
        where TPixel : unmanaged
    {
        TPixel** rows = stackalloc TPixel*[TLanes.Count];
        int* quarters = stackalloc int[TLanes.Count];
        fixed (TPixel* map = pixels)
        {
            for (int part = 0; part < 8; part++)
            {
                (int hemisphere, int quadrant) = Math.DivRem(part, 4);
                for (int lane = 0, pair = _spectra.PairOf(group); lane < TLanes.Count; lane++, pair++)
                {
                    int first = hemisphere == 0 ? _spectra.Pairs.FirstPixels[pair].North : _spectra.Pairs.FirstPixels[pair].South;
                    quarters[lane] = (int)_spectra.Pairs.Rings[pair].Length / 4;
                    rows[lane] =
                        first == RingPairs.Absent ? (TPixel*)_spare : map + strip.PlaceOf(first) + quadrant * quarters[lane];
                }

                var lanes = (TLanes*)(_transform.Quadrants + quadrant * _transform.Stride);
                PixelExchange<TLanes, TWide, TPixel>.Copy(lanes + hemisphere, rows, quarters, _square, toMap);
            }
        }
    }
}
