namespace Hgmca.Core;

/// <summary>
/// The channels of one region of the sky with the multipoles that each carries there, which it cuts into bands.
/// </summary>
/// <param name="Index">The region's place, from the widest.</param>
/// <param name="Channels">Its channels.</param>
/// <param name="Firsts">The first ℓ of each of the sky's channels.</param>
/// <param name="Lasts">The last ℓ of each of the sky's channels.</param>
internal sealed record RegionChannels(int Index, int[] Channels, int[] Firsts, int[] Lasts)
{
    // A band fades over this last fraction of its multipoles, so that a change of weights does not ring.
    private const double Fade = 0.2;

    // A channel that begins at a low multipole waits until the band before it has this many modes for each of its own channels.
    private const int MinModesPerChannel = 50;

    /// <summary>The channels that a region needs to do without wider ones: for the CMB, dust and synchrotron.</summary>
    public const int MinOwnChannels = 3;

    /// <summary>The first ℓ that two of the channels carry.</summary>
    public int Lmin => Channels.Select(channel => Firsts[channel]).Order().Take(2).Last();

    /// <summary>The last ℓ that two of the channels carry.</summary>
    public int Lmax => Channels.Select(channel => Lasts[channel]).OrderDescending().Take(2).Last();

    /// <summary>What bands that begin at a multipole leave of each ℓ: the sum of the squares of their windows.</summary>
    public static TransferFunction? TransferFrom(int lmin) => lmin == 0 ? null : TransferFunction.Unbounded(
        Enumerable.Range(0, EdgeAfter(lmin) + 2).Select(l => Math.Pow(Math.Sin(Turn(l, EdgeAfter(lmin))), 2)));

    /// <summary>The last ℓ from which a band can fade in before an edge.</summary>
    public static int LastStartBefore(int edge) => FadeStart(edge - 1);

    /// <summary>Two bands that meet at an edge, for their windows; or one, if that is the band limit.</summary>
    public static ChannelBand[] SplitAt(int edge, int lmax) =>
        new RegionChannels(0, [0, 1, 2], [0, 0, 0], [edge, lmax, lmax]).Split(0, lmax);

    /// <summary>
    /// The region beside some wider ones. If it has enough channels of its own to separate with, theirs only assist, and those
    /// that end within an octave of each other are dropped together: every band is a fit.
    /// </summary>
    public RegionChannels Beside(int[][] wider)
    {
        int[] assisting =
            [.. Channels.Where(channel => wider.Any(region => region.Contains(channel))).OrderBy(channel => Lasts[channel])];
        (int[] lasts, int end) = ([.. Lasts], 0);
        foreach (int channel in Channels.Length - assisting.Length >= MinOwnChannels ? assisting : [])
        {
            lasts[channel] = end = Lasts[channel] < Math.Min(2 * end, Lmax) ? end : Lasts[channel];
        }

        RegionChannels grouped = this with { Lasts = lasts };
        return grouped.Lmax == Lmax ? grouped : this;
    }

    /// <summary>
    /// Cuts the multipoles wherever channels begin or end. Those that would do so within one fade of each other go together.
    /// </summary>
    /// <param name="lmin">The first ℓ of the result, which is at least <see cref="Lmin"/>.</param>
    /// <param name="lmax">The band limit, which is at most <see cref="Lmax"/>.</param>
    /// <exception cref="InvalidInputException">Too few channels carry some multipoles in between.</exception>
    public ChannelBand[] Split(int lmin, int lmax)
    {
        var bands = new List<ChannelBand>();
        for (int? previous = lmin == 0 ? null : EdgeAfter(lmin); bands is [] || previous != lmax;)
        {
            int start = previous is int edge ? FadeStart(edge) + 1 : 0;
            int[] lasting =
                Array.FindAll(Channels, channel => Lasts[channel] >= lmax || !(FadeStart(Lasts[channel]) <= previous));
            int[] active = Array.FindAll(lasting, channel => Firsts[channel] <= start);
            if (active.Length < Math.Min(2, Channels.Length) || previous >= lmax)
            {
                throw new InvalidInputException(
                    $"Too few multipoles from ell = {start} to {lmax} are seen by two channels. Check the transfer functions "
                    + "(`Channel.Transfer`), the first multipoles (`Channel.Lmin`) and the band limit.");
            }

            int joining = NextBeginning([.. lasting.Except(active).Select(channel => Firsts[channel])], previous, active.Length);
            int end = Math.Min(Math.Min(lmax, joining), active.Min(channel => Lasts[channel]));
            double[] window = new double[end + 1];
            for (int l = 0; l <= end; l++)
            {
                double fadeIn = previous is int last ? Math.Sin(Turn(l, last)) : 1;
                double fadeOut = end < lmax ? Math.Cos(Turn(l, end)) : 1;
                window[l] = fadeIn * fadeOut;
            }

            bands.Add(new(window, active, Index));
            previous = end;
        }

        return [.. bands];
    }

    private static int FadeStart(int edge) => (int)((1 - Fade) * edge);

    // The lowest edge whose fade has no multipole below one.
    private static int EdgeAfter(int first) => Enumerable.Range(first, first + 2).First(edge => FadeStart(edge) + 1 >= first);

    // The edge at which the next of some waiting channels join.
    private static int NextBeginning(int[] firsts, int? previous, int activeCount)
    {
        if (firsts is [])
        {
            return int.MaxValue;
        }

        int filled = (int)Math.Sqrt(Math.Pow(previous ?? 0, 2) + MinModesPerChannel * activeCount);
        int earliest = Math.Max(filled, EdgeAfter(Math.Max(firsts.Min(), (previous ?? 0) + 2)));
        return Math.Max(earliest, EdgeAfter(firsts.Where(first => first <= earliest).Max()));
    }

    // Rises smoothly from 0 at the start of a fade to π/2 just past its edge.
    private static double Turn(int l, int edge)
    {
        double t = Math.Clamp((l - FadeStart(edge)) / (edge + 1.0 - FadeStart(edge)), 0, 1);
        return Math.PI / 2 * t * t * (3 - 2 * t);
    }
}
