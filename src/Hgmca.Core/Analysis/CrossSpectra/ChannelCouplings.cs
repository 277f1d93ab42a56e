using static System.FormattableString;

namespace Hgmca.Core;

/// <summary>The mask of each channel, and the coupling of each pair. Channels with equal masks share them.</summary>
internal sealed class ChannelCouplings
{
    // With fewer, a bin's value says next to nothing, and is mostly what the mask has moved there from its neighbours.
    private const double MinModes = 2;

    private readonly List<MaskedBins> _distinct = [];
    private readonly Dictionary<(MaskedBins, MaskedBins), BinnedCoupling> _couplings = [];

    /// <exception cref="InvalidInputException">A mask or the workspace does not suit the sky or the bins.</exception>
    public ChannelCouplings(ChannelSplits splits, HealpixMap mask, BandpowerOptions options, CancellationToken cancellation)
    {
        if (options.Weights is { Count: int count } && count != splits.ChannelCount)
        {
            throw new InvalidInputException(
                $"There are {count} maps of weights for {splits.ChannelCount} channels. Give one for each, or none for it.");
        }

        mask = SkyMask.CheckedWeights(mask, splits.Frame).WithOrigin(mask.Origin);
        MasterOptions master = options.Master with { PixelWindow = splits.Description.Options.PixelWindow };
        List<HealpixMap> maps = [];
        Masks = [.. Enumerable.Range(0, splits.ChannelCount).Select(i => Shared(splits.MaskOf(i, mask, options.Weights?[i])))];
        HarmonicCoefficients[] alms = [.. _distinct.Select(bins => bins.ToHarmonics(cancellation))];
        foreach ((int i, MaskedBins first) in _distinct.Index())
        {
            foreach ((int j, MaskedBins second) in _distinct.Index().Skip(i))
            {
                RequireOverlap(first, second, splits);
                var spectrum = PowerSpectrum.Cross(alms[i], alms[j]);
                _couplings[(first, second)] =
                    new(first, second, spectrum, cancellation, options.Workspace?.RowsFor(first, spectrum));
            }
        }

        MaskedBins Shared(HealpixMap map)
        {
            if (maps.FindIndex(earlier => earlier.Values.SequenceEqual(map.Values)) is int place and >= 0)
            {
                return _distinct[place];
            }

            maps.Add(map);
            _distinct.Add(new(map, master, splits.Fields, cancellation, splits.Description.Nside));
            return _distinct[^1];
        }
    }

    public MaskedBins[] Masks { get; }

    public IReadOnlyCollection<BinnedCoupling> All => _couplings.Values;

    /// <summary>Whether two channels are in the order of their coupling. It holds for one of their two orders.</summary>
    public bool AreInOrder(int i, int j) => (_distinct.IndexOf(Masks[i]), i).CompareTo((_distinct.IndexOf(Masks[j]), j)) <= 0;

    /// <summary>That of two channels that <see cref="AreInOrder"/>.</summary>
    public BinnedCoupling Between(int i, int j) => _couplings[(Masks[i], Masks[j])];

    private void RequireOverlap(MaskedBins first, MaskedBins second, ChannelSplits splits)
    {
        HealpixMap shared = PowerShape.Even(first.Mask).With(PowerShape.Even(second.Mask)).ToMap();
        double fraction = shared.Mean() > 0 ? Math.Pow(shared.Mean() / shared.RootMeanSquare(), 2) : 0;

        // The first bins from ℓ = 2 have few modes on any patch, and their errors say so.
        MultipoleBin bin = first.Bins[first.Bins.Count / 2];
        double modes = fraction * bin.Multipoles.Sum(l => 2.0 * l + 1);
        if (modes < MinModes)
        {
            string where = first == second ? "" : $" where {NameOf(first)} and {NameOf(second)} both have data";
            throw new InvalidInputException(
                Invariant($"{first.Name}: it keeps {100 * fraction:G2} % of the sky{where}, which is too little ")
                + Invariant($"for these bins: ell = {bin.Lmin} to {bin.Lmax} has {modes:F1} modes. ")
                + (first == second ? "Widen the bins, or the mask." : "Widen the bins, or measure those channels apart."));
        }

        string NameOf(MaskedBins bins) => splits.Description.Maps[Array.IndexOf(Masks, bins)].Name;
    }
}
