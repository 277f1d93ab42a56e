using System.Runtime.CompilerServices;
using static System.Runtime.CompilerServices.MethodImplOptions;

namespace Hgmca.Healpix;

/// <summary>One worker's passage between the modes of a group of ring pairs and their pixels in each map.</summary>
internal sealed unsafe class FourierStage<TLanes> : IDisposable
    where TLanes : unmanaged, ILanes<TLanes, double>
{
    // Lanes are taken apart in runs that stay in the first-level cache.
    private const int RunLength = 128;

    private readonly Scratch _scratch = new();
    private readonly RingSpectra<TLanes> _spectra;
    private readonly QuadrantTransform<TLanes> _transform;

    public FourierStage(RingSpectra<TLanes> spectra)
    {
        _spectra = spectra;
        Ring longest = spectra.Pairs.Rings[spectra.PairOf(spectra.GroupCount) - 1];
        _transform = new((int)longest.Length / 4, spectra.MaxOrder(spectra.GroupCount - 1), _scratch);
    }

    public void Dispose() => _scratch.Dispose();

    public void Synthesize(int group, double[][] maps)
    {
        Prepare(group);
        for (int map = 0; map < maps.Length; map++)
        {
            _transform.Synthesize(_spectra[map, group]);
            Exchange(group, maps[map], toMap: true);
        }
    }

    public void Adjoint(int group, double[][] maps)
    {
        Prepare(group);
        for (int map = 0; map < maps.Length; map++)
        {
            new Span<ComplexLanes<TLanes>>(_transform.Quadrants, 4 * _transform.Stride).Clear();
            Exchange(group, maps[map], toMap: false);
            _transform.Adjoint(_spectra[map, group]);
        }
    }

    [MethodImpl(AggressiveInlining)]
    private static void Exchange(double* lane, Span<double> pixels, bool toMap)
    {
        if (toMap)
        {
            for (int i = 0; i < pixels.Length; i++, lane += 2 * TLanes.Count)
            {
                pixels[i] = *lane;
            }
        }
        else
        {
            for (int i = 0; i < pixels.Length; i++, lane += 2 * TLanes.Count)
            {
                *lane = pixels[i];
            }
        }
    }

    private void Prepare(int group) =>
        _transform.Prepare(_spectra.Pairs.Rings.AsSpan(_spectra.PairOf(group), TLanes.Count), _spectra.MaxOrder(group));

    [MethodImpl(AggressiveOptimization)]
    private void Exchange(int group, double[] map, bool toMap)
    {
        int firstPair = _spectra.PairOf(group);
        for (int quadrant = 0; quadrant < 4; quadrant++)
        {
            for (int start = 0; start < _transform.Quarter; start += RunLength)
            {
                double* run = (double*)(_transform.Quadrants + quadrant * _transform.Stride + start);
                for (int lane = 0; lane < TLanes.Count; lane++)
                {
                    int quarter = (int)_spectra.Pairs.Rings[firstPair + lane].Length / 4;
                    int count = Math.Min(RunLength, quarter - start), offset = quadrant * quarter + start;
                    (int north, int south) = _spectra.Pairs.FirstPixels[firstPair + lane];
                    if (count > 0 && north != RingPairs.Absent)
                    {
                        Exchange(run + lane, map.AsSpan(north + offset, count), toMap);
                    }

                    if (count > 0 && south != RingPairs.Absent)
                    {
                        Exchange(run + TLanes.Count + lane, map.AsSpan(south + offset, count), toMap);
                    }
                }
            }
        }
    }
}
