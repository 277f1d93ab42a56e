using static System.FormattableString;
using Fields = System.Collections.Generic.Dictionary<char, Hgmca.Healpix.HarmonicCoefficients>;

namespace Hgmca.Core;

/// <summary>What a filter does to the bandpowers of each pair of channels, from <see cref="FilterSimulations"/>.</summary>
/// <remarks>
/// In each bin EE becomes t·EE + k·BB, and BB becomes t·BB + k·EE. Skies whose E and B are about equally bright give only t + k,
/// and k is then taken to be zero.
/// </remarks>
internal sealed class MeasuredFilter
{
    // The fainter of a sky's E and B must have less than this fraction of the other's power for the leak to be told from t.
    private const double MaxFaintFraction = 0.5;

    // A bin of which less is left is not measured.
    private const double MinPassed = 0.01;

    // In most bins a sky keeps more coherence than this through a filter, and less power than that.
    private const double MinCoherence = 0.15, MaxPassed = 1.02;

    private readonly ChannelCouplings _couplings;
    private readonly bool[] _isFiltered;
    private readonly Dictionary<Key, Factors> _factors;

    /// <exception cref="InvalidInputException">The skies do not suit the masks, or are not pairs.</exception>
    public MeasuredFilter(FilterSimulations skies, ChannelCouplings couplings, CancellationToken cancellation)
    {
        int count = couplings.Masks.Length;
        (_couplings, _isFiltered) = (couplings, [.. Enumerable.Range(0, count).Select(i => skies.Channels?.Contains(i) ?? true)]);
        if (skies.Channels?.Any(channel => channel < 0 || channel >= count) is true)
        {
            throw new InvalidInputException(
                $"The filter is of a channel that is not among the {count}. Check its list (`FilterSimulations.Channels`).");
        }

        // Each filtered channel is also crossed with its unfiltered sky, which tells how many modes it keeps.
        Key[] keys =
        [
            .. (from i in Enumerable.Range(0, count)
                from j in Enumerable.Range(0, count)
                where couplings.AreInOrder(i, j) && (_isFiltered[i] || _isFiltered[j])
                from key in i == j ? [KeyOf(i, i), KeyOf(i, i) with { Second = false }] : new[] { KeyOf(i, j) }
                select key).Distinct(),
        ];
        Key[] all = [.. keys.Union(keys.Select(key => key.Unfiltered))];
        Dictionary<BinnedCoupling, MasterEngine> engines = all.Select(key => key.Coupling).Distinct().ToDictionary(
            coupling => coupling,
            coupling => new MasterEngine(coupling, Flat(coupling.First), Flat(coupling.Second), isShared: true, cancellation));
        (string Name, Dictionary<Key, Powers> Powers)[] measured = ParallelLoop.Select(skies.Count, Measure, cancellation);
        _factors = keys.ToDictionary(
            key => key, key => Fit([.. measured.Select(sky => (sky.Powers[key.Unfiltered], sky.Powers[key]))]));
        foreach (Key key in keys.Where(key => key.First && key.Second && key.Coupling.First == key.Coupling.Second))
        {
            ((string[])["T", "EB"]).Where(Letters.Contains).ToList().ForEach(letters => RequirePairs(measured, key, letters));
        }

        (string, Dictionary<Key, Powers>) Measure(int pair)
        {
            HealpixMap[][] maps =
                [.. ((bool[])[false, true]).Select(isFiltered => skies.Columns(pair, isFiltered, Letters, cancellation))];
            Dictionary<(MaskedBins, bool), Fields> masked = [];
            return (maps[1][0].Origin!, all.ToDictionary(key => key, key => new Powers(Letters.ToDictionary(
                letter => letter,
                letter => engines[key.Coupling].Estimate(
                    $"{letter}{letter}", Under(key.Coupling.First, key.First), Under(key.Coupling.Second, key.Second)).Dl))));

            Fields Under(MaskedBins bins, bool isFiltered) => masked.GetValueOrDefault((bins, isFiltered))
                ?? (masked[(bins, isFiltered)] = bins.Masked(OnGridOf(bins, maps[isFiltered ? 1 : 0]), cancellation));
        }

        static FieldResponse Flat(MaskedBins bins) => bins.ResponseOf(Beam.None, Beam.None, _ => 1);
    }

    /// <summary>Says so if the leak was taken to be zero.</summary>
    public Note? Note => Letters.Contains('E') && _factors.Values.Any(factors => !factors.HasLeak)
        ? Note.Choice(
            "filter-leak-unmeasured",
            "no leak from E to B by the filter, since its simulations have about as much of each. Skies of E alone measure it")
        : null;

    private string Letters => _couplings.Masks[0].Fields;

    private int BinCount => _couplings.Masks[0].Bins.Count;

    /// <summary>Whether the filter leaves enough of a channel in a bin.</summary>
    public bool Carries(int channel, int bin) => !_isFiltered[channel]
        || Letters.All(letter => _factors[KeyOf(channel, channel)] is var factors
            && factors.Of(letter)[bin] - (letter == 'T' ? 0 : Math.Abs(factors.Leak[bin])) >= MinPassed);

    /// <summary>
    /// The fraction of a channel's modes that are left in a bin: ⟨f⟩²/⟨f²⟩, which is 1 if the filter f lowers all alike.
    /// </summary>
    public double ModeFraction(int channel, char letter, int bin) => _isFiltered[channel] && Carries(channel, bin)
        ? Math.Clamp(
            Math.Pow(_factors[KeyOf(channel, channel) with { Second = false }].Of(letter)[bin], 2)
                / _factors[KeyOf(channel, channel)].Of(letter)[bin],
            MinPassed, 1)
        : 1;

    /// <summary>
    /// The factors in each bin on the filtered spectra whose sum is a spectrum of two channels that are in order.
    /// </summary>
    public (string Name, double[] Factors)[] Inverse(string name, int i, int j)
    {
        if (!_factors.TryGetValue(KeyOf(i, j), out Factors? factors))
        {
            return [(name, InBins(_ => 1))];
        }

        // With one filtered channel, only its field counts.
        (double[] first, double[] second) = (factors.Of(name[_isFiltered[i] ? 0 : 1]), factors.Of(name[_isFiltered[j] ? 1 : 0]));
        if (name.Contains('T') || !factors.HasLeak)
        {
            return [(name, InBins(bin => 1 / Math.Sqrt(first[bin] * second[bin])))];
        }

        // EB becomes t·EB − k·BE.
        double sign = name[0] == name[1] ? 1 : -1;
        return
        [
            (name, InBins(bin => first[bin] / Determinant(bin))),
            (MasterTerm.PartnerOf(name), InBins(bin => -sign * factors.Leak[bin] / Determinant(bin))),
        ];

        double Determinant(int bin) => first[bin] * first[bin] - factors.Leak[bin] * factors.Leak[bin];

        double[] InBins(Func<int, double> factor) =>
            [.. Enumerable.Range(0, BinCount).Select(bin => double.IsFinite(factor(bin)) ? factor(bin) : 0)];
    }

    private Key KeyOf(int i, int j) => new(_couplings.Between(i, j), _isFiltered[i], _isFiltered[j]);

    private static HealpixMap[] OnGridOf(MaskedBins bins, HealpixMap[] maps) =>
        maps[0].Nside >= bins.Mask.Nside || bins.Bins[^1].Lmax <= 2 * maps[0].Nside
            ? Array.ConvertAll(maps, map => map.OnGrid(bins.Mask.Grid).WithOrigin(map.Origin))
            : throw new InvalidInputException(
                $"{maps[0].Origin}: its nside of {maps[0].Nside} does not reach ell = {bins.Bins[^1].Lmax}. Simulate at the "
                + "channels' nside.");

    private Factors Fit((Powers Before, Powers After)[] skies)
    {
        double[] ofT = Letters.Contains('T') ? Ratios(Sum(sky => sky.After.Dl['T']), Sum(sky => sky.Before.Dl['T'])) : [];
        if (!Letters.Contains('E'))
        {
            return new(ofT, [], [], HasLeak: false);
        }

        (double[] bright, double[] faint) =
            (Sum(sky => sky.Before.Dl[sky.Before.Bright]), Sum(sky => sky.Before.Dl[sky.Before.Faint]));
        (double[] brightAfter, double[] faintAfter) =
            (Sum(sky => sky.After.Dl[sky.Before.Bright]), Sum(sky => sky.After.Dl[sky.Before.Faint]));
        double[] fractions = Ratios(faint, bright);
        bool hasLeak = fractions.Average(Math.Abs) < MaxFaintFraction;
        double[] sums = [.. bright.Select((power, bin) => (brightAfter[bin] + faintAfter[bin]) / (power + faint[bin]))];
        double[] leak = [.. sums.Select((sum, bin) => hasLeak && fractions[bin] < MaxFaintFraction
            ? (sum - (brightAfter[bin] - faintAfter[bin]) / (bright[bin] - faint[bin])) / 2
            : 0)];
        return new(ofT, [.. sums.Zip(leak, (sum, k) => sum - k)], leak, hasLeak);

        double[] Sum(Func<(Powers Before, Powers After), IReadOnlyList<double>> choose) =>
            [.. Enumerable.Range(0, BinCount).Select(bin => skies.Sum(sky => choose(sky)[bin]))];
    }

    private void RequirePairs((string Name, Dictionary<Key, Powers> Powers)[] skies, Key key, string letters)
    {
        foreach ((string name, Dictionary<Key, Powers> powers) in skies)
        {
            (double[] before, double[] after) = (Total(key.Unfiltered, powers), Total(key, powers));
            double[] crossed = Total(key with { Second = false }, powers);
            if (!(Median(crossed.Select((power, bin) => power * power / (before[bin] * after[bin]))) > MinCoherence))
            {
                throw new InvalidInputException(before.Any(power => power > 0)
                    ? $"{name}: it is not the same sky as its unfiltered one. Give the two lists in one order, and in one frame."
                    : $"{name}: its unfiltered sky has no {(letters == "T" ? "I" : "Q and U")}. Give skies with power.");
            }
        }

        Dictionary<Key, Powers>[] all = [.. skies.Select(sky => sky.Powers)];
        if (Median(Ratios(Total(key, all), Total(key.Unfiltered, all))) is var passed and > MaxPassed)
        {
            throw new InvalidInputException(
                Invariant($"{skies[0].Name}: the filtered skies have {passed:G3} times the power of the unfiltered ones. ")
                + "Check that the lists are not swapped, and that they have one unit and beam, and no noise.");
        }

        double[] Total(Key of, params Dictionary<Key, Powers>[] some) =>
            [.. Enumerable.Range(0, BinCount).Select(bin => some.Sum(sky => letters.Sum(letter => sky[of].Dl[letter][bin])))];

        double Median(IEnumerable<double> values) => values.Order().ElementAt(BinCount / 2);
    }

    private static double[] Ratios(double[] parts, double[] wholes) => [.. parts.Zip(wholes, (part, whole) => part / whole)];

    // Two masks, and whether the sky under each is filtered.
    private readonly record struct Key(BinnedCoupling Coupling, bool First, bool Second)
    {
        public Key Unfiltered => new(Coupling, false, false);
    }

    // TT, EE and BB of a sky.
    private sealed record Powers(Dictionary<char, IReadOnlyList<double>> Dl)
    {
        public char Bright => Dl['E'].Zip(Dl['B'], (e, b) => Math.Sign(e - b)).Sum() >= 0 ? 'E' : 'B';

        public char Faint => Bright == 'E' ? 'B' : 'E';
    }

    // In each bin: t of TT, t of EE and BB, and k.
    private sealed record Factors(double[] Temperature, double[] Polarization, double[] Leak, bool HasLeak)
    {
        public double[] Of(char letter) => letter == 'T' ? Temperature : Polarization;
    }
}
