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
    public const int Padding = 48;

    private static readonly ConcurrentDictionary<int, RingPairs> s_healpix = new();

    // Stands for −ln sin θ at a pole: any positive power of such a sine counts as zero, and the power 0 as one.
    private const double PoleLog = 700;

    private readonly Colatitudes _forNegativePowers;

    private RingPairs(IReadOnlyList<(Ring Ring, int North, int South)> pairs, int pixelCount)
    {
        (Count, PixelCount) = (pairs.Count, pixelCount);
        Rings = new Ring[(Count + Padding - 1) / Padding * Padding];
        (FirstPixels, PixelsInPair) = (new (int, int)[Rings.Length], new double[Rings.Length]);
        for (int pair = 0; pair < Rings.Length; pair++)
        {
            (Rings[pair], int north, int south) = pair < Count ? pairs[pair] : (pairs[^1].Ring, Absent, Absent);
            FirstPixels[pair] = (north, south);
            PixelsInPair[pair] = Rings[pair].Length * ((north == Absent ? 0 : 1) + (south == Absent ? 0 : 1));
        }

        var exact = Colatitudes.Of(Rings);
        (Colatitudes, _forNegativePowers) = (WithPoleAt(-PoleLog), WithPoleAt(PoleLog));

        Colatitudes WithPoleAt(double log) =>
            exact with { LogSinTheta = Array.ConvertAll(exact.LogSinTheta, value => double.IsFinite(value) ? value : log) };
    }

    /// <summary>That of a HEALPix grid, and zero for any other.</summary>
    public int Nside { get; private init; }

    /// <summary>The number of pairs without the padding.</summary>
    public int Count { get; }

    public int PixelCount { get; }

    /// <summary>The northern ring of each pair.</summary>
    public Ring[] Rings { get; }

    public (int North, int South)[] FirstPixels { get; }

    public Colatitudes Colatitudes { get; }

    public double[] PixelsInPair { get; }

    public static RingPairs ForHealpix(int nside) => s_healpix.GetOrAdd(nside, static nside => new(
        [
            .. from number in Enumerable.Range(1, 2 * nside)
               let ring = Ring.At(nside, number)
               let south = number < 2 * nside ? (int)Ring.Layout(nside, 4 * nside - number).FirstPixel : Absent
               select (ring, (int)ring.FirstPixel, south),
        ],
        12 * nside * nside)
    { Nside = nside });

    /// <summary>Rings of one length that lie in memory one after another, and start at longitude 0.</summary>
    /// <param name="latitudes">That of each, in degrees. A ring need not have a mirror image.</param>
    /// <param name="length">The pixels of each, a multiple of four.</param>
    public static RingPairs ForRows(double[] latitudes, int length) => new(
        [
            .. from row in Enumerable.Range(0, latitudes.Length)
               group row by Math.Abs(latitudes[row]) into mirrored
               orderby mirrored.Key descending
               let ring = new Ring(0, length, false, double.SinPi(mirrored.Key / 180), double.CosPi(mirrored.Key / 180))
               select (
                   ring,
                   mirrored.Where(row => latitudes[row] >= 0).Select(row => row * length).FirstOrDefault(Absent),
                   mirrored.Where(row => latitudes[row] < 0).Select(row => row * length).FirstOrDefault(Absent)),
        ],
        latitudes.Length * length);

    /// <summary>
    /// The rings for a recurrence that starts from a power of sin θ. The negative ones belong to the orders 0 and 1 of spin 2,
    /// which vanish at a pole.
    /// </summary>
    public Colatitudes ColatitudesFor(int sinePower) => sinePower < 0 ? _forNegativePowers : Colatitudes;

    /// <summary>
    /// Past the turning point m = ℓ·sin θ the harmonics fall like an Airy function: to 1e-17 within twelve cube roots of it, and
    /// to 3e-8 within seven.
    /// </summary>
    public static int CubeRootsFor(bool isSingle) => isSingle ? 7 : 12;

    /// <summary>The last order m that matters on a pair. See <see cref="CubeRootsFor"/>.</summary>
    public int MaxOrder(int pair, int lmax, bool isSingle = false) => MaxOrder(Rings[pair], lmax, CubeRootsFor(isSingle));

    /// <summary>The same on any ring.</summary>
    public static int MaxOrder(Ring ring, int lmax, int cubeRoots)
    {
        double turningPoint = (lmax + 0.5) * ring.SinTheta;
        return Math.Min(lmax, (int)(turningPoint + cubeRoots * Math.Cbrt(turningPoint)) + 8);
    }
}
