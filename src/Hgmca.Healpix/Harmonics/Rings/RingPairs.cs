using System.Collections.Concurrent;

namespace Hgmca.Healpix;

/// <summary>
/// All that a transform knows of a grid: its rings, paired with their mirror images, from the pole to the equator. Each
/// pair occupies one vector lane. The table is padded with pairs that have no pixels, to fill the last block of lanes.
/// </summary>
internal sealed class RingPairs
{
    /// <summary>Stands for the first pixel of a ring that does not exist.</summary>
    public const int Absent = -1;

    /// <summary>The pairs in a block of the widest vectors, and a multiple of those in every narrower block.</summary>
    public const int Padding = 24;

    private static readonly ConcurrentDictionary<int, RingPairs> s_healpix = new();

    private RingPairs(int nside)
    {
        (Count, PixelCount) = (2 * nside, 12 * nside * nside);
        Rings = new Ring[(Count + Padding - 1) / Padding * Padding];
        FirstPixels = new (int, int)[Rings.Length];
        for (int pair = 0; pair < Rings.Length; pair++)
        {
            int number = pair + 1;
            Rings[pair] = Ring.At(nside, Math.Min(number, Count));
            FirstPixels[pair] = (
                number <= Count ? (int)Rings[pair].FirstPixel : Absent,
                number < Count ? (int)Ring.Layout(nside, 4 * nside - number).FirstPixel : Absent);
        }

        Colatitudes = Colatitudes.Of(Rings);
        PixelsInPair = new double[Rings.Length];
        for (int pair = 0; pair < Count; pair++)
        {
            PixelsInPair[pair] = Rings[pair].Length * (FirstPixels[pair].South == Absent ? 1 : 2);
        }
    }

    /// <summary>The number of pairs without the padding.</summary>
    public int Count { get; }

    public int PixelCount { get; }

    /// <summary>The northern ring of each pair.</summary>
    public Ring[] Rings { get; }

    public (int North, int South)[] FirstPixels { get; }

    public Colatitudes Colatitudes { get; }

    public double[] PixelsInPair { get; }

    public static RingPairs ForHealpix(int nside) => s_healpix.GetOrAdd(nside, static nside => new(nside));

    /// <summary>
    /// The last order m that matters on a pair. Past the turning point m = ℓ·sin θ the harmonics fall like an Airy
    /// function, to 1e-17 within twelve cube roots of it.
    /// </summary>
    public int MaxOrder(int pair, int lmax, int cubeRoots = 12) => MaxOrder(Rings[pair], lmax, cubeRoots);

    /// <summary>The same on any ring.</summary>
    public static int MaxOrder(Ring ring, int lmax, int cubeRoots)
    {
        double turningPoint = (lmax + 0.5) * ring.SinTheta;
        return Math.Min(lmax, (int)(turningPoint + cubeRoots * Math.Cbrt(turningPoint)) + 8);
    }
}
