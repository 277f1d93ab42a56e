using MathNet.Numerics.LinearAlgebra;

namespace Hgmca.Core;

/// <summary>
/// The binned spectra of every pair of a sky's channels, from its splits, with masks, beams and filters undone. It is immutable.
/// </summary>
public sealed class ChannelBandpowers
{
    private readonly ChannelSplits _splits;
    private readonly MaskedBins[] _masks;
    private readonly SplitProducts _products;
    private readonly Dictionary<(int, int), MasterEngine> _engines = [];
    private readonly bool[][] _carried;

    internal ChannelBandpowers(ChannelSplits splits, HealpixMap mask, BandpowerOptions options, CancellationToken cancellation)
    {
        _splits = splits;
        int count = splits.ChannelCount;
        mask = SkyMask.CheckedWeights(mask, splits.Frame).WithOrigin(mask.Origin);
        MasterOptions master = options.Master with { PixelWindow = Description.Options.PixelWindow };
        List<(HealpixMap Map, MaskedBins Bins, HarmonicCoefficients Alm)> distinct = [];
        int[] places = new int[count];
        for (int channel = 0; channel < count; channel++)
        {
            HealpixMap map = splits.MaskOf(channel, mask, options.Weights?[channel]);
            places[channel] = distinct.FindIndex(entry => entry.Map.Values.SequenceEqual(map.Values));
            if (places[channel] < 0)
            {
                var bins = new MaskedBins(map, master, splits.Fields, cancellation, Description.Nside);
                places[channel] = distinct.Count;
                distinct.Add((map, bins, bins.ToHarmonics(cancellation)));
            }
        }

        _masks = Array.ConvertAll(places, place => distinct[place].Bins);
        Bins = [.. _masks[0].Bins];
        _carried = [.. _masks.Select((_, channel) => Bins.Select(bin => splits.Carries(channel, bin)).ToArray())];
        FieldResponse[] responses = [.. _masks.Select((bins, channel) => splits.ResponseOf(channel, bins))];
        Dictionary<(int, int), BinnedCoupling> couplings = [];
        for (int i = 0; i < count; i++)
        {
            for (int j = 0; j < count; j++)
            {
                if ((places[i], i).CompareTo((places[j], j)) <= 0)
                {
                    BinnedCoupling coupling = couplings.GetValueOrDefault((places[i], places[j])) ?? (couplings[(places[i], places[j])] = new(
                        _masks[i], _masks[j], PowerSpectrum.Cross(distinct[places[i]].Alm, distinct[places[j]].Alm), cancellation));
                    _engines[(i, j)] = new(coupling, responses[i], responses[j], isShared: true, cancellation);
                }
            }
        }

        _products = new(
            splits.Count,
            split => ParallelLoop.Select(count, i => _masks[i].Masked(splits.Columns(split, i), cancellation), cancellation),
            cancellation);
    }

    /// <summary>The bins of every spectrum.</summary>
    public IReadOnlyList<MultipoleBin> Bins { get; }

    /// <summary>The number of splits.</summary>
    public int SplitCount => _splits.Count;

    /// <inheritdoc cref="ChannelSplits.Polarized"/>
    internal ObservedMaps[] PolarizedSplits => _splits.Polarized;

    /// <summary>That of Q and U, if there are any.</summary>
    internal SkyDescription Description => _splits.Description;

    /// <summary>
    /// D_ℓ in µK_CMB² of two fields, as the mean over all pairs of different splits. It is NaN in bins that a channel's beam,
    /// filter or pixels do not carry.
    /// </summary>
    /// <param name="name">Such as "TE": a field of the first channel, and then one of the second.</param>
    /// <param name="i">The first channel, from 0.</param>
    /// <param name="j">The second, which may be the same.</param>
    public BinnedSpectrum Signal(string name, int i, int j) => Estimate(name, i, j, _products.Signal);

    /// <summary>
    /// The noise of the mean of the splits, from their differences. With the <see cref="Signal"/> it adds up to the spectrum of
    /// the mean maps.
    /// </summary>
    /// <inheritdoc cref="Signal" path="/param"/>
    public BinnedSpectrum Noise(string name, int i, int j) => Estimate(name, i, j, _products.Noise);

    /// <summary>A channel's mask as it was applied.</summary>
    internal HealpixMap WeightsOf(int channel) => _masks[channel].Mask;

    /// <summary>Bins × multipoles: what the true C_ℓ of a source adds to a <see cref="Signal"/>. Null if nothing.</summary>
    internal Matrix<double>? Window(string name, string source, int i, int j) => _engines.TryGetValue((i, j), out MasterEngine? engine)
        ? engine.Window(name, source)
        : _engines[(j, i)].Window(Reversed(name), Reversed(source));

    private static string Reversed(string name) => $"{name[1]}{name[0]}";

    private BinnedSpectrum Estimate(string name, int i, int j, Func<MaskedField, MaskedField, double[]> masked)
    {
        if (!_engines.TryGetValue((i, j), out MasterEngine? engine))
        {
            return Estimate(Reversed(name), j, i, masked);
        }

        Vector<double> sum = engine.TermsOf(name)
            .Select(term => term.Factor * term.Coupling.Estimate(new(masked(new(term.Masked[0], i), new(term.Masked[1], j)))))
            .Aggregate((a, b) => a + b);
        return new(Bins, [.. sum.Select((value, bin) => _carried[i][bin] && _carried[j][bin] ? value : double.NaN)]);
    }
}
