namespace Hgmca.Core;

/// <summary>
/// The factor that a model puts on each channel, by scale and over the sky. The channels count as they are once converted to
/// one unit and to the output beam, and divided by any responses that the model corrects. Every list has an entry for each
/// channel, which is zero where it is not used. If footprints differ, each region has scales of its own, whose weights fade to
/// zero outside it.
/// </summary>
public sealed class EffectiveWeights
{
    private readonly (ChannelBand Band, WeightField Field)[] _fields;
    private readonly double[][] _means;
    private readonly double[]? _low;

    private readonly Footprints? _footprints;

    internal EffectiveWeights(IReadOnlyList<BandWeights> bands, SkyDescription sky, double[]? low)
    {
        (ChannelCount, _footprints) = (sky.Maps.Count, sky.Footprints);
        _low = low is null ? null : bands[0].Layout.Band.ToAllChannels(low, ChannelCount);
        Scales = [.. bands.SelectMany(band => band.Layout.Scales).Select(scale => scale.Wavelet)];
        _fields = [.. bands.SelectMany(band => band.Fields.Select(field => (band.Layout.Band, field)))];
        double[] areas = _footprints?.Fractions.Select(blend => blend.Mean()).ToArray() ?? [1];
        _means = [.. _fields.Select(scale => Spread(scale.Band, scale.Field.Mean(), areas[scale.Band.Region] / areas.Sum()))];
    }

    /// <summary>The scales of each band in turn, from the coarsest to the finest.</summary>
    public IReadOnlyList<WaveletScale> Scales { get; }

    private int ChannelCount { get; }

    /// <summary>The weights of one of the <see cref="Scales"/> at a point.</summary>
    public double[] At(int scale, SkyDirection direction)
    {
        (ChannelBand band, WeightField weights) = _fields[Checked(scale)];
        return Spread(band, weights.At(direction), _footprints?.Fractions[band.Region].Interpolate(direction) ?? 1);
    }

    /// <summary>The weights of one of the <see cref="Scales"/>, averaged over the sky.</summary>
    public double[] Mean(int scale) => [.. _means[Checked(scale)]];

    /// <summary>
    /// Σ κ²(ℓ)·<see cref="Mean"/> over the scales: the mean factor on a multipole, and zero above them. The monopole and the
    /// dipole pass by the scales, and have one set of weights for the whole sky.
    /// </summary>
    public double[] MeanAtMultipole(int l)
    {
        if (Guard.AtLeast(l, 0) < ChannelBand.FirstMultipole && _low is not null)
        {
            return [.. _low];
        }

        double[] fractions = [.. Scales.Select(scale => l <= scale.Lmax ? scale.Window[l] * scale.Window[l] : 0)];
        return [.. Enumerable.Range(0, ChannelCount)
            .Select(i => fractions.Zip(_means, (fraction, mean) => fraction * mean[i]).Sum())];
    }

    /// <summary>A RING map of one channel's weight at one of the <see cref="Scales"/>.</summary>
    /// <param name="scale">The scale, from 0.</param>
    /// <param name="channel">The channel, from 0.</param>
    /// <param name="nside">The map's resolution.</param>
    public HealpixMap Map(int scale, int channel, int nside = 64)
    {
        (scale, channel) = (Checked(scale), Guard.InRange(channel, 0, ChannelCount - 1));
        return HealpixMap.FromFunction(new(nside), direction => At(scale, direction)[channel]);
    }

    /// <summary>Writes '#' comments, and then ell and <see cref="MeanAtMultipole"/> as w1, w2 and so on.</summary>
    /// <inheritdoc cref="PowerSpectrum.WriteText" path="/param"/>
    public void WriteText(string path, bool overwrite = false, IEnumerable<string>? comments = null)
    {
        double[][] rows = [.. Enumerable.Range(0, Scales.Max(scale => scale.Lmax) + 1).Select(MeanAtMultipole)];
        IEnumerable<(string, Func<int, double>)> columns =
            Enumerable.Range(0, ChannelCount).Select(i => ($"w{i + 1}", (Func<int, double>)(l => rows[l][i])));
        TextOutput.WriteTable(path, overwrite, comments ?? [], rows.Length, [("ell", l => l), .. columns]);
    }

    private double[] Spread(ChannelBand band, double[] weights, double fraction) =>
        band.ToAllChannels(weights.Select(weight => fraction * weight), ChannelCount);

    private int Checked(int scale) => Guard.InRange(scale, 0, Scales.Count - 1);
}
