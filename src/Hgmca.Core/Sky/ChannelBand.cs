namespace Hgmca.Core;

/// <summary>
/// A range of multipoles in a region of the sky, and the channels that see it there. Each band is fitted on its own. Neighbouring
/// bands overlap, and a sky with one beam, one nside and one footprint has only one.
/// </summary>
public sealed class ChannelBand
{
    /// <summary>The monopole and the dipole are set by calibration and zero levels, so no fit weighs them.</summary>
    internal const int FirstMultipole = 2;

    private readonly double[] _window;

    internal ChannelBand(double[] window, int[] channels, int region = 0) =>
        (_window, Channels, Region) = (window, channels.AsReadOnly(), region);

    /// <summary>Its region, from 0 for the widest. A sky has several only if its channels differ in footprint.</summary>
    public int Region { get; }

    /// <summary>
    /// The window h(ℓ), from ℓ = 0 to <see cref="Lmax"/>. The squares of the windows of a region's bands add up to 1, or to the
    /// result's transfer function if it has one.
    /// </summary>
    public ReadOnlySpan<double> Window => _window;

    /// <summary>The first multipole at which the window is not zero.</summary>
    public int Lmin => Window.IndexOfAnyExcept(0.0);

    /// <summary>The last multipole at which the window is not zero.</summary>
    public int Lmax => _window.Length - 1;

    /// <summary>The channels that take part, by their places in the sky from 0, in ascending order.</summary>
    public IReadOnlyList<int> Channels { get; }

    /// <summary>The multipoles and the number of channels.</summary>
    public override string ToString() => $"ℓ {Lmin}–{Lmax} in {Channels.Count} channels";

    /// <summary>This band's fraction of a list that has an entry for every channel.</summary>
    internal T[] Select<T>(IReadOnlyList<T> all) => [.. Channels.Select(channel => all[channel])];

    /// <summary>An entry for every channel, from one for each of this band's. The others get zero.</summary>
    internal double[] ToAllChannels(IEnumerable<double> values, int channelCount)
    {
        double[] all = new double[channelCount];
        foreach ((int channel, double value) in Channels.Zip(values))
        {
            all[channel] = value;
        }

        return all;
    }
}
