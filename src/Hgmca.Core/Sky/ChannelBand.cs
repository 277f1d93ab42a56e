namespace Hgmca.Core;

/// <summary>
/// A range of multipoles, and the channels whose beams and pixels carry it. Each band is fitted on its own. Neighbouring
/// bands overlap, and a sky with one beam and one nside has only one.
/// </summary>
public sealed class ChannelBand
{
    /// <summary>The monopole and the dipole are set by calibration and zero levels, so no fit weighs them.</summary>
    internal const int FirstMultipole = 2;

    // A band fades over this last share of its multipoles, so that a change of weights does not ring.
    private const double Fade = 0.2;

    private readonly double[] _window;

    internal ChannelBand(double[] window, int[] channels) => (_window, Channels) = (window, channels.AsReadOnly());

    /// <summary>The window h(ℓ), from ℓ = 0 to <see cref="Lmax"/>. The squares of all bands' windows add up to 1.</summary>
    public ReadOnlySpan<double> Window => _window;

    /// <summary>The first multipole at which the window is not zero.</summary>
    public int Lmin => Window.IndexOfAnyExcept(0.0);

    /// <summary>The last multipole at which the window is not zero.</summary>
    public int Lmax => _window.Length - 1;

    /// <summary>The channels that take part, by their places in the sky from 0, in ascending order.</summary>
    public IReadOnlyList<int> Channels { get; }

    /// <summary>The multipoles and the number of channels.</summary>
    public override string ToString() => $"ℓ {Lmin}–{Lmax} in {Channels.Count} channels";

    /// <summary>
    /// Cuts the multipoles wherever channels end. Those that would end within one fade of each other go together.
    /// </summary>
    /// <param name="lasts">The last ℓ of each channel. At least two reach the band limit.</param>
    /// <param name="lmax">The band limit.</param>
    internal static ChannelBand[] Split(int[] lasts, int lmax)
    {
        var bands = new List<ChannelBand>();
        int[] active = [.. Enumerable.Range(0, lasts.Length)];
        for (int? previous = null; previous != lmax;)
        {
            int end = Math.Min(lmax, active.Min(channel => lasts[channel]));
            double[] window = new double[end + 1];
            for (int l = 0; l <= end; l++)
            {
                window[l] = (previous is int edge ? Math.Sin(Turn(l, edge)) : 1) * (end < lmax ? Math.Cos(Turn(l, end)) : 1);
            }

            bands.Add(new(window, active));
            active = [.. active.Where(channel => lasts[channel] >= lmax || FadeStart(lasts[channel]) > end)];
            previous = end;
        }

        return [.. bands];
    }

    /// <summary>This band's share of a list that has an entry for every channel.</summary>
    internal T[] Select<T>(IReadOnlyList<T> all) => [.. Channels.Select(channel => all[channel])];

    /// <summary>An entry for every channel, from one for each of this band's. The others get zero.</summary>
    internal double[] ToAllChannels(IEnumerable<double> own, int channelCount)
    {
        double[] all = new double[channelCount];
        foreach ((int channel, double value) in Channels.Zip(own))
        {
            all[channel] = value;
        }

        return all;
    }

    private static int FadeStart(int edge) => (int)((1 - Fade) * edge);

    // Rises smoothly from 0 at the start of a fade to π/2 just past its edge.
    private static double Turn(int l, int edge)
    {
        double t = Math.Clamp((l - FadeStart(edge)) / (edge + 1.0 - FadeStart(edge)), 0, 1);
        return Math.PI / 2 * t * t * (3 - 2 * t);
    }
}
