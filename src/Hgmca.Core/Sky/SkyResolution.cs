namespace Hgmca.Core;

/// <summary>Where in ℓ each channel begins and ends, and what brings it to the output beam.</summary>
internal sealed class SkyResolution
{
    // Where the output beam is below this, nothing is left to separate.
    private const double NegligibleBeam = 1e-6;

    // A map that is cut off where its beam is still above this does not really have that beam.
    private const double NoticeableBeam = 0.01;

    // A Gaussian has 2e-4 of its weight beyond an edge that lies this many FWHM away.
    private const double MarginPerSpread = 1.5;

    private readonly IReadOnlyList<MapLabel> _maps;
    private readonly IReadOnlyList<Channel> _channels;
    private readonly Beam[] _beams;
    private readonly bool _pixelWindows;

    /// <param name="maps">The maps.</param>
    /// <param name="options">With a description of each.</param>
    /// <param name="regions">The channels of each region of the sky; by default there is one, with all.</param>
    /// <exception cref="InvalidInputException">The beams, filters or band limits do not suit the maps.</exception>
    public SkyResolution(IReadOnlyList<MapLabel> maps, SkyOptions options, int[][]? regions = null)
    {
        (_maps, _channels, _pixelWindows, Nside) = (maps, options.Channels, options.PixelWindow, maps.Max(map => map.Nside));
        _beams = [.. options.Channels.Select(channel => channel.Beam ?? Beam.None)];
        HasBeams = options.Channels[0].Beam is not null;
        Output = HasBeams || options.OutputBeam is null
            ? options.OutputBeam ?? _beams.MaxBy(beam => beam.Fwhm.Radians)!
            : throw new InvalidInputException(
                "An output beam needs the channels' own beams. Give them (`Beam`); a FWHM of 0 means no smoothing.");
        AreAlike = _beams.All(_beams[0].Equals) && maps.All(map => map.Nside == Nside) && !IsFiltered;
        IsUniform = AreAlike && Output.Equals(_beams[0]) && _channels.All(c => c.Lmax is null) && regions is null;

        (int First, int Last)[] passed = [.. maps.Zip(_channels, (map, channel) => PassBand(map, channel, options.BeamFloor))];
        ChannelLmin = Array.ConvertAll(passed, range => range.First);
        regions ??= [[.. Enumerable.Range(0, maps.Count)]];
        int[][] lasts = Array.ConvertAll(regions, channels => FindChannelLmax(channels, passed, options.BeamFloor));
        ChannelLmax = [.. maps.Select((_, channel) => lasts.Max(inRegion => inRegion[channel]))];
        Regions = [.. regions.Select((channels, index) =>
            new RegionChannels(index, channels, ChannelLmin, ChannelLmax).Beside(regions[..index]))];
        (Lmin, Lmax) = (Regions.Max(region => region.Lmin), Regions.Max(region => region.Lmax));
    }

    /// <summary>The largest of the maps' nsides.</summary>
    public int Nside { get; }

    public bool HasBeams { get; }

    public Beam Output { get; }

    /// <summary>The output beam, or null if no beams were given.</summary>
    public Beam? KnownOutput => HasBeams ? Output : null;

    /// <summary>The widest of the channels' beams and the output's; null if no beams were given.</summary>
    public Beam? Widest => HasBeams ? field ??= _beams.Append(Output).MaxBy(beam => beam.Fwhm.Radians) : null;

    /// <summary>Whether any channel has a transfer function or a first multipole.</summary>
    public bool IsFiltered => _channels.Any(channel => channel.IsFiltered);

    /// <summary>Whether the maps have one nside and one beam, and no filter.</summary>
    public bool AreAlike { get; }

    /// <summary>Whether the result can be a sum of the maps' pixels, with no transform.</summary>
    public bool IsUniform { get; }

    public RegionChannels[] Regions { get; }

    /// <summary>The first ℓ that each channel carries; 0 if it has the quadrupole.</summary>
    public int[] ChannelLmin { get; }

    /// <summary>The first ℓ that two channels carry in every region.</summary>
    public int Lmin { get; }

    /// <summary>The last ℓ that each channel carries.</summary>
    public int[] ChannelLmax { get; }

    /// <summary>The last ℓ that two channels carry.</summary>
    public int Lmax { get; }

    public IEnumerable<Note> Notes
    {
        get
        {
            if (!HasBeams && _maps.Any(map => map.Nside != Nside))
            {
                yield return Note.Warning(
                    "beams-assumed", null,
                    "the maps differ in nside, but are taken to share one beam. If they do not, give their beams.");
            }

            int end = Regions.Min(region => region.Lmax);
            if (end < SphericalHarmonics.DefaultLmax(Nside) && Output[end] > NoticeableBeam)
            {
                yield return Note.Warning(
                    "cut-off", null,
                    $"{(end < Lmax ? "on part of the sky, " : "")}fewer than two channels are usable beyond ell = {end}, so the "
                        + FormattableString.Invariant($"result is cut off there, where its beam is still {Output[end]:G2}. ")
                        + "A wider output beam avoids ringing.",
                    ("lmax", end), ("beam", Output[end]));
            }
        }
    }

    /// <summary>How far the edge of a channel's hole spreads on its way to the output beam.</summary>
    public Angle MarginOf(int channel)
    {
        double pixel = new HealpixGrid(_maps[channel].Nside).PixelSize.Radians;
        double beam = Math.Max(_beams[channel].Fwhm.Radians, Output.Fwhm.Radians);
        return AreAlike && Output.Equals(_beams[0]) ? default : Angle.FromRadians(MarginPerSpread * Math.Max(beam, 2 * pixel));
    }

    /// <summary>The factor that takes the output beam to the <see cref="Widest"/>.</summary>
    public double ToWidest(int l) => Widest?[l] / Output[l] ?? 1;

    /// <summary>
    /// The factors that bring a channel to the output beam, up to a band limit or to its reach. They are zero where it has not
    /// begun.
    /// </summary>
    public double[] Transfer(int channel, int lmax) =>
    [
        .. BeamRatios(channel, lmax).Select((ratio, l) =>
        {
            double passed = l >= ChannelLmin[channel] ? _channels[channel].Passed(l) : 0;
            return passed > 0 ? ratio / passed : 0;
        }),
    ];

    /// <summary>The factors that take a sky at the output beam to what a channel's map shows of it.</summary>
    public double[] ToObserved(int channel, int lmax) =>
        [.. BeamRatios(channel, lmax).Select((ratio, l) => _channels[channel].Passed(l) / ratio)];

    /// <summary>
    /// How a channel's temperature is filled. One that lacks the largest scales has no dipole to keep out of them.
    /// </summary>
    public HoleFilling FillingOf(int channel, HoleFilling usual) => ChannelLmin[channel] > 0 ? HoleFilling.Plain : usual;

    /// <summary>The angle that undoes what is known of a channel's.</summary>
    public Angle Derotation(int channel) => Angle.FromRadians(-_channels[channel].PolarizationAngle?.Radians ?? 0);

    /// <exception cref="InvalidInputException">
    /// A transfer function ends long before a band limit, and before its channel.
    /// </exception>
    public void RequireTransfersTo(int lmax)
    {
        foreach ((int i, Channel channel) in _channels.Index())
        {
            int needed = Math.Min(lmax, ChannelLmax[i]);
            if (channel.Transfer is { } transfer && !transfer.Reaches(needed))
            {
                throw new InvalidInputException(
                    $"{transfer.Origin ?? _maps[i].Name}: the transfer function ends at ell = {transfer.Lmax}, but its channel "
                    + $"is used up to {needed}. Give a longer table, or end the channel there (`Channel.Lmax`).");
            }
        }
    }

    private double[] BeamRatios(int channel, int lmax)
    {
        bool differs = _pixelWindows && _maps[channel].Nside != Nside;
        (Beam ofChannel, Beam wanted) =
            differs ? (Beam.PixelWindow(_maps[channel].Nside), Beam.PixelWindow(Nside)) : (Beam.None, Beam.None);
        return
        [
            .. Enumerable.Range(0, Math.Min(lmax, ChannelLmax[channel]) + 1)
                .Select(l => Output[l] / _beams[channel][l] * wanted[l] / ofChannel[l]),
        ];
    }

    /// <summary>Σ (2ℓ + 1)·C_ℓ of a channel's white noise with C_ℓ = 1, at the output beam and through a filter.</summary>
    public double WhiteNoiseThrough(int channel, int lmax, Func<int, double> filter) =>
        Transfer(channel, lmax).Select((gain, l) => (2 * l + 1) * Math.Pow(gain * filter(l), 2)).Sum();

    /// <summary>Whether the same maps would have the same harmonic coefficients in both.</summary>
    public bool IsSameAs(SkyResolution other) =>
        _beams.SequenceEqual(other._beams) && Output.Equals(other.Output) && _pixelWindows == other._pixelWindows
        && IsUniform == other.IsUniform && ChannelLmax.SequenceEqual(other.ChannelLmax)
        && _channels.Select(ResponseOf).SequenceEqual(other._channels.Select(ResponseOf));

    private static (TransferFunction?, int?, Angle?) ResponseOf(Channel channel) =>
        (channel.Transfer, channel.Lmin, channel.PolarizationAngle);

    private (int First, int Last) PassBand(MapLabel map, Channel channel, double floor)
    {
        int limit = LimitOf(map, channel);
        (int first, int last) = channel.Transfer?.PassBand(floor, limit) ?? (0, limit);
        first = Math.Max(first, channel.Lmin ?? 0);
        return first <= last
            ? (first > ChannelBand.FirstMultipole ? first : 0, last)
            : throw new InvalidInputException(
                $"{map.Name}: its filter leaves none of the multipoles up to {limit}, where it ends. Check its transfer function "
                + "(`Channel.Transfer`) and its first multipole (`Channel.Lmin`), or leave it out.");
    }

    private int LimitOf(MapLabel map, Channel channel)
    {
        if (channel.Lmax >= 3 * map.Nside)
        {
            throw new InvalidInputException(
                $"{map.Name}: nside {map.Nside} does not reach lmax {channel.Lmax}. Choose at most {3 * map.Nside - 1}.");
        }

        int defaultLmax = map.Nside == Nside ? 3 * Nside - 1 : SphericalHarmonics.DefaultLmax(map.Nside);
        return channel.Lmax ?? defaultLmax;
    }

    // A channel is compared with the second sharpest, so that equal beams never part and two channels always stay.
    private int[] FindChannelLmax(int[] channels, (int First, int Last)[] passed, double floor)
    {
        int[] lasts = new int[passed.Length];
        List<int> active = [.. channels];
        for (int l = 1; active.Count > 1 && Output[l] >= NegligibleBeam; l++)
        {
            active.RemoveAll(i => l > passed[i].Last);
            double min = floor * Math.Max(Output[l], active.Select(i => _beams[i][l]).OrderDescending().ElementAtOrDefault(1));
            active.RemoveAll(i => _beams[i][l] < min);
            active.ForEach(i => lasts[i] = l);
        }

        return channels.FirstOrDefault(channel => lasts[channel] < ChannelBand.FirstMultipole, -1) is int blind and >= 0
            ? throw new InvalidInputException(
                $"{_maps[blind].Name}: at {_beams[blind]}, with an output beam of {Output}, it carries no multipole from 2 up. "
                + "Check the beams' widths.")
            : lasts;
    }
}
