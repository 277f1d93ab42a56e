namespace Hgmca.Healpix;

/// <summary>A range of multipoles.</summary>
/// <param name="Lmin">The first.</param>
/// <param name="Lmax">The last.</param>
public readonly record struct MultipoleBin(int Lmin, int Lmax)
{
    // How far above the last bin power is still solved for: this many multipoles, or half as many again as there are.
    private const int MinMargin = 64;

    // Below this a filtered bin holds little but what the mask has moved there.
    private const double MinTransfer = 0.1;

    /// <summary>The mean multipole.</summary>
    public double Center => (Lmin + Lmax) / 2.0;

    internal int Width => Lmax - Lmin + 1;

    internal IEnumerable<int> Multipoles => Enumerable.Range(Lmin, Width);

    /// <exception cref="InvalidInputException">The maps do not reach the bins, or there are too many.</exception>
    internal static MultipoleBin[] For(MasterOptions options, int nside)
    {
        int lmax = SphericalHarmonics.BandLimitFor(nside, options.BinEdges?[^1] - 1 ?? options.Lmax ?? 2 * nside);
        MultipoleBin[] bins = options.BinEdges is { } edges
            ? [.. edges.Zip(edges.Skip(1), (first, next) => new MultipoleBin(first, next - 1))]
            : Even(Math.Max(2, options.Transfer?.HalfPoint ?? 0), lmax, options.BinWidth);
        if (options.Transfer is { } transfer
            && (bins is [] || bins.Any(bin => bin.Multipoles.Max(l => transfer[l]) < MinTransfer)))
        {
            throw new InvalidInputException(
                $"{transfer.Origin ?? "The transfer function"}: it leaves too little of some of these multipoles. Choose bins "
                + $"where it passes the signal, from ell = {transfer.HalfPoint} on.");
        }

        if (options.Transfer is { Lmax: int last } table && !table.Reaches(lmax))
        {
            throw new InvalidInputException(
                $"{table.Origin ?? "The transfer function"}: it ends at ell = {last}, but the bins go on to {lmax}. Give a "
                + "longer table, or lower lmax.");
        }

        return bins.Length <= MasterEstimator.MaxBins
            ? bins
            : throw new InvalidInputException($"{bins.Length} bins are over the limit of {MasterEstimator.MaxBins}. Widen them.");
    }

    /// <summary>Some bins, with others that cover all multipoles below them and a margin above.</summary>
    /// <remarks>
    /// Pixels alias E into pure B near the limit. A margin of one wide bin would hand that on to the last bin, so it is split.
    /// </remarks>
    internal static MultipoleBin[] Surround(IReadOnlyList<MultipoleBin> bins, int limit, bool isPure)
    {
        (MultipoleBin first, MultipoleBin last) = (bins[0], bins[^1]);
        int end = Math.Min(limit, last.Lmax + Math.Max(MinMargin, last.Lmax / 2));

        // The last bin may be wider only because it took what was left over.
        int usual = bins.TakeLast(2).Min(bin => bin.Width);
        int width = isPure ? Math.Min(usual, Math.Max(MinMargin, end - last.Lmax) / 3) : usual;
        return
        [
            new(0, 0),
            new(1, 1),
            .. Even(2, first.Lmin - 1, Math.Max(first.Width, first.Lmin / MinMargin)),
            .. bins,
            .. Even(last.Lmax + 1, end, Math.Max(width, (end - last.Lmax) / MinMargin)),
        ];
    }

    /// <summary>Bins of one width, of which the last takes what is left over.</summary>
    internal static MultipoleBin[] Even(int first, int last, int width)
    {
        int count = last < first ? 0 : Math.Max(1, (last - first + 1) / width);
        return
        [
            .. Enumerable.Range(0, count)
                .Select(bin => new MultipoleBin(first + bin * width, bin == count - 1 ? last : first + (bin + 1) * width - 1)),
        ];
    }
}
