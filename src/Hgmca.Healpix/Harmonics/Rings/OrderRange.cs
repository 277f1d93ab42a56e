namespace Hgmca.Healpix;

/// <summary>The orders m that a transform computes on some neighbouring ring pairs.</summary>
/// <param name="First">The first.</param>
/// <param name="Last">The last; below the first if there are none.</param>
internal readonly record struct OrderRange(int First, int Last)
{
    /// <summary>Plain quadrature errs at the poles by about 0.14ᵐ, so these first orders are computed on all rings.</summary>
    public const int PolarOrders = 8;

    /// <summary>All that matter on pairs up to a last one.</summary>
    public static OrderRange Whole(RingPairs pairs, int lastPair, int lmax) => new(0, pairs.MaxOrder(lastPair, lmax));

    /// <summary>
    /// Those that alias on a polar cap by more than 1e-5. Nearer the equator the aliases of neighbouring rings cancel, up to
    /// ℓmax = 2.5·nside.
    /// </summary>
    public static OrderRange Aliased(RingPairs pairs, int firstPair, int lastPair, int lmax)
    {
        const int CubeRoots = 5;
        int length = (int)pairs.Rings[firstPair].Length, reach = pairs.MaxOrder(firstPair, lmax, CubeRoots);
        return length == pairs.Rings[^1].Length || 2 * reach < length
            ? new(0, -1)
            : new(length - reach > PolarOrders ? length - reach : 0, pairs.MaxOrder(lastPair, lmax, CubeRoots));
    }
}
