namespace Hgmca.Core;

/// <summary>How far in ℓ each channel lasts, and what brings it to the output beam.</summary>
internal sealed class SkyResolution
{
    // Where the output beam is below this, nothing is left to separate.
    private const double NegligibleBeam = 1e-6;

    // A map that is cut off where its beam is still above this does not really have that beam.
    private const double NoticeableBeam = 0.01;

    private readonly IReadOnlyList<MapLabel> _maps;
    private readonly Beam[] _beams;
    private readonly bool _pixelWindows;

    /// <exception cref="InvalidInputException">The beams or band limits do not suit the maps.</exception>
    public SkyResolution(IReadOnlyList<MapLabel> maps, SkyOptions options)
    {
        (_maps, _pixelWindows, Nside) = (maps, options.PixelWindow, maps.Max(map => map.Nside));
        _beams = [.. options.Channels.Select(channel => channel.Beam ?? Beam.None)];
        HasBeams = options.Channels[0].Beam is not null;
        Output = HasBeams || options.OutputBeam is null
            ? options.OutputBeam ?? _beams.MaxBy(beam => beam.Fwhm.Radians)!
            : throw new InvalidInputException(
                "An output beam needs the channels' own beams. Give them (`Beam`); a FWHM of 0 means no smoothing.");
        AreAlike = _beams.All(_beams[0].Equals) && maps.All(map => map.Nside == Nside);
        IsUniform = AreAlike && Output.Equals(_beams[0]) && options.Channels.All(c => c.Lmax is null);
        ChannelLmax = FindChannelLmax([.. maps.Zip(options.Channels, LimitOf)], options.BeamFloor);
        Lmax = ChannelLmax.OrderDescending().ElementAt(1);
    }

    /// <summary>The largest of the maps' nsides.</summary>
    public int Nside { get; }

    public bool HasBeams { get; }

    public Beam Output { get; }

    /// <summary>The output beam, or null if no beams were given.</summary>
    public Beam? KnownOutput => HasBeams ? Output : null;

    /// <summary>The widest of the channels' beams and the output's; null if no beams were given.</summary>
    public Beam? Widest => HasBeams ? field ??= _beams.Append(Output).MaxBy(beam => beam.Fwhm.Radians) : null;

    /// <summary>Whether the maps have one nside and one beam.</summary>
    public bool AreAlike { get; }

    /// <summary>Whether the result can be a sum of the maps' pixels, with no transform.</summary>
    public bool IsUniform { get; }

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

            if (Lmax < SphericalHarmonics.DefaultLmax(Nside) && Output[Lmax] > NoticeableBeam)
            {
                yield return Note.Warning(
                    "cut-off", null,
                    $"fewer than two channels are usable beyond ell = {Lmax}, so the result is cut off there, where its beam is "
                        + FormattableString.Invariant($"still {Output[Lmax]:G2}. A wider output beam avoids ringing."),
                    ("lmax", Lmax), ("beam", Output[Lmax]));
            }
        }
    }

    /// <summary>The width over which a pixel of a channel spreads on its way to the output beam.</summary>
    public Angle SpreadOf(int channel)
    {
        double pixel = new HealpixGrid(_maps[channel].Nside).PixelSize.Radians;
        double beam = Math.Max(_beams[channel].Fwhm.Radians, Output.Fwhm.Radians);
        return AreAlike && Output.Equals(_beams[0]) ? default : Angle.FromRadians(Math.Max(beam, 2 * pixel));
    }

    /// <summary>The factor that takes the output beam to the <see cref="Widest"/>.</summary>
    public double ToWidest(int l) => Widest?[l] / Output[l] ?? 1;

    /// <summary>The factors that bring a channel to the output beam, up to a band limit or to its reach.</summary>
    public double[] Transfer(int channel, int lmax)
    {
        bool differs = _pixelWindows && _maps[channel].Nside != Nside;
        (Beam own, Beam wanted) =
            differs ? (Beam.PixelWindow(_maps[channel].Nside), Beam.PixelWindow(Nside)) : (Beam.None, Beam.None);
        return
        [
            .. Enumerable.Range(0, Math.Min(lmax, ChannelLmax[channel]) + 1)
                .Select(l => Output[l] / _beams[channel][l] * wanted[l] / own[l]),
        ];
    }

    /// <summary>Σ (2ℓ + 1)·C_ℓ of a channel's white noise with C_ℓ = 1, at the output beam and through a filter.</summary>
    public double WhiteNoiseThrough(int channel, int lmax, Func<int, double> filter) =>
        Transfer(channel, lmax).Select((gain, l) => (2 * l + 1) * Math.Pow(gain * filter(l), 2)).Sum();

    /// <summary>Whether the same maps would have the same harmonic coefficients in both.</summary>
    public bool IsSameAs(SkyResolution other) =>
        _beams.SequenceEqual(other._beams) && Output.Equals(other.Output) && _pixelWindows == other._pixelWindows
        && IsUniform == other.IsUniform && ChannelLmax.SequenceEqual(other.ChannelLmax);

    private int LimitOf(MapLabel map, Channel channel) => channel.Lmax >= 3 * map.Nside
        ? throw new InvalidInputException(
            $"{map.Name}: nside {map.Nside} does not reach lmax {channel.Lmax}. Choose at most {3 * map.Nside - 1}.")
        : channel.Lmax ?? (map.Nside == Nside ? 3 * Nside - 1 : SphericalHarmonics.DefaultLmax(map.Nside));

    // A channel is compared with the second sharpest, so that equal beams never part and two channels always stay.
    private int[] FindChannelLmax(int[] limits, double floor)
    {
        int[] lasts = new int[limits.Length];
        List<int> active = [.. Enumerable.Range(0, limits.Length)];
        for (int l = 1; active.Count > 1 && Output[l] >= NegligibleBeam; l++)
        {
            active.RemoveAll(i => l > limits[i]);
            double least = floor * Math.Max(Output[l], active.Select(i => _beams[i][l]).OrderDescending().ElementAtOrDefault(1));
            active.RemoveAll(i => _beams[i][l] < least);
            active.ForEach(i => lasts[i] = l);
        }

        return Array.FindIndex(lasts, last => last < ChannelBand.FirstMultipole) is int blind and >= 0
            ? throw new InvalidInputException(
                $"{_maps[blind].Name}: at {_beams[blind]}, with an output beam of {Output}, it carries no multipole from 2 up. "
                + "Check the beams' widths.")
            : lasts;
    }
}
