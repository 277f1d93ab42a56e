namespace Hgmca.Core;

/// <summary>How a stated noise compares with what the other channels cannot predict of each, at the smallest scales.</summary>
/// <remarks>
/// That residual holds the noise, so it refutes any that is higher. It may hold foregrounds too, so it refutes a lower noise only
/// as far as it looks like noise: no stronger at the next larger scale, nor where the sky is brighter.
/// </remarks>
internal sealed class NoiseAgreement
{
    // Powers agree within this factor. A lower one would refute the rms maps of real surveys, which leave out correlated noise.
    private const double MaxFactor = 2;

    // Chance widens it by this many times the rms of a measured power.
    private const double ChanceSigmas = 3;

    // Foregrounds alone vary by at least this factor with scale or place. A higher one would take them for noise.
    private const double MinVariation = 1.4;

    // Foregrounds can look like noise in a channel at the end of the range. So one channel must exceed the stated power this
    // much to refute it alone, or to show that it is of another kind.
    private const double MinLoneExcess = 20, MinLoneExcessOfKind = 6;

    // Another reading of the noise must gain this much support, or it may fit by chance.
    private const double MinGain = 0.5;

    // A reading that mends a factor beyond this is no accident.
    private const double MaxChanceFactor = 30;

    // So many channels cancel the CMB and the main foregrounds.
    private const int AmpleChannels = 5;

    private readonly Comparison[] _channels;

    /// <param name="noise">The stated noise.</param>
    /// <param name="measured">Between them they introduce each used channel once.</param>
    public NoiseAgreement(NoiseModel noise, QuietNoise[] measured) =>
        _channels = [.. measured.SelectMany(quiet => Compare(noise, quiet))];

    /// <summary>The channel that refutes the noise most; null if none does.</summary>
    public Comparison? Refutation =>
        _channels.Where(channel => channel.HoldsLess).Concat(HoldingMore()).MaxBy(channel => channel.Misfit);

    /// <summary>The channels that hold more or less than the noise.</summary>
    public IEnumerable<int> Suspects => _channels.Where(channel => !channel.Agrees).Select(channel => channel.Channel);

    /// <summary>The number of channels that hold just this noise, where a near miss counts in part.</summary>
    public double Support => SupportAt(scale: 1);

    /// <summary>
    /// Of some channels whose noise was changed, the one that this noise misses most and the other explains; or null.
    /// </summary>
    public Comparison? ExplainedBy(NoiseAgreement other, int[] channels)
    {
        // A change of one channel explains nothing if most of the others still disagree. Nor does one of all, if a modest factor
        // on them all would fit better.
        (bool isLone, double scale) = (channels.Length == 1, _channels.Min(channel => channel.Ratio));
        bool isComplete = isLone
            ? 2 * other.Suspects.Count() < _channels.Length
            : Departure(scale) > MaxChanceFactor || other.Support > SupportAt(scale) - MinGain;
        if (!isComplete || other.Refutation is not null || other.Support < Support + MinGain)
        {
            return null;
        }

        return _channels.Where((before, i) => channels.Contains(before.Channel) && IsExplained(before, other._channels[i]))
            .MaxBy(before => before.Misfit);

        bool IsExplained(Comparison before, Comparison after) => !before.Agrees && after.Agrees
            && (before.HoldsLess || (after.NoiseFraction > 0 && (!isLone || before.Ratio > MinLoneExcessOfKind)));
    }

    private static IEnumerable<Comparison> Compare(NoiseModel noise, QuietNoise quiet)
    {
        double[] ratios = quiet.Finest.PowerOver(noise, quiet.Finest);
        double[]? coarser = quiet.Coarser?.PowerOver(noise, quiet.Coarser);
        double[]? brighter = quiet.Brighter?.PowerOver(noise, quiet.Finest);
        double factor = MaxFactor * (1 + ChanceSigmas * Math.Sqrt(2 / quiet.Finest.Modes));
        foreach ((int i, int channel) in quiet.Band.Channels.Index().Where(entry => quiet.Introduced.Contains(entry.Item)))
        {
            double variation = Math.Max(Departure(coarser?[i] / ratios[i] ?? 1), Departure(brighter?[i] / ratios[i] ?? 0));
            double noiseFraction = (MinVariation - variation) / (MinVariation - 1);
            yield return new(channel, ratios[i])
            {
                Agrees = Departure(ratios[i]) <= factor,
                NoiseFraction = noiseFraction,
                HoldsMore = coarser is not null && noiseFraction * ratios[i] > factor,

                // The quietest sky may just be the deepest, if no map tells of the depth.
                HoldsLess = Math.Max(ratios[i], brighter?[i] ?? 0) < 1 / factor,
            };
        }
    }

    private static double Departure(double ratio) => Math.Max(ratio, 1 / ratio);

    private double SupportAt(double scale) => _channels.Select(channel => (channel with { Ratio = channel.Ratio / scale }).Misfit)
        .Sum(misfit => misfit < 1 ? 1 - misfit : 0);

    // Too few channels cannot cancel the sky, whose residual may look like noise in one of them, or in both of two.
    private IEnumerable<Comparison> HoldingMore()
    {
        Comparison[] above = Array.FindAll(_channels, channel => channel.HoldsMore);
        if (_channels.Any(channel => channel.Agrees))
        {
            return above.Where(channel => channel.NoiseFraction * channel.Ratio > MinLoneExcess);
        }

        bool mayBeSky = _channels.Length < AmpleChannels && (above.Length <= 1 || _channels.Length <= 2);
        return mayBeSky ? [] : above;
    }

    /// <summary>A channel's residual power over that of the stated noise.</summary>
    public sealed record Comparison(int Channel, double Ratio)
    {
        public bool Agrees { get; init; }

        /// <summary>About how much of the residual has the stated noise's pattern and spectrum; 0 or less for none.</summary>
        public double NoiseFraction { get; init; }

        /// <summary>Whether that part alone is too much.</summary>
        public bool HoldsMore { get; init; }

        public bool HoldsLess { get; init; }

        /// <summary>0 where the powers are equal, and 1 where they just agree.</summary>
        public double Misfit => Math.Abs(Math.Log(Ratio, MaxFactor));
    }
}
