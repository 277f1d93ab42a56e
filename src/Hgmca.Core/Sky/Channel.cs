using System.Runtime.CompilerServices;
using System.Text.Json.Serialization;

namespace Hgmca.Core;

/// <summary>What is known of one channel besides its map. Everything is optional.</summary>
[JsonConverter(typeof(RecordJson<Channel>)), JsonRecord(typeof(Channel))]
public sealed record Channel
{
    /// <summary>The lowest noise level, in µK_CMB·arcmin.</summary>
    public static double MinNoise => 1e-12;

    /// <summary>The highest noise level, in µK_CMB·arcmin.</summary>
    public static double MaxNoise => 1e12;

    /// <summary>The nominal frequency. It is needed for a bandpass, and for a unit that is not thermodynamic.</summary>
    public Frequency? Frequency { get; init; }

    /// <summary>The bandpass through which its unit is converted; by default the one frequency.</summary>
    public Bandpass? Bandpass { get; init; }

    /// <summary>The map's unit, in place of any that the map states; see <see cref="TemperatureUnits"/>.</summary>
    public string? Unit { get; init => field = string.IsNullOrWhiteSpace(value) ? null : value.Trim(); }

    /// <summary>The map's beam, without the pixel window. Either all channels have one, or all are taken to share one.</summary>
    public Beam? Beam { get; init; }

    /// <summary>
    /// What the map's filtering has left of each multipole. It is divided out, and the channel is used where it is at least
    /// <see cref="SkyOptions.BeamFloor"/>. By default the map is not filtered.
    /// </summary>
    public TransferFunction? Transfer { get; init; }

    /// <summary>The first multipole at which the map can be trusted. By default it is used from the monopole on.</summary>
    public int? Lmin { get; init => field = Guard.AtLeast(value, 0, nameof(Lmin)); }

    /// <summary>
    /// A known error α of its polarisation angle, which is undone: the map holds Q + iU times exp(2iα), in HEALPix's convention.
    /// </summary>
    public Angle? PolarizationAngle { get; init; }

    /// <summary>
    /// The last multipole that the map holds, below 3·nside. By default the sky's, or 2.5·nside for a coarser map.
    /// </summary>
    public int? Lmax { get; init => field = Guard.AtLeast(value, ChannelBand.FirstMultipole, nameof(Lmax)); }

    /// <summary>
    /// The white noise in µK_CMB·arcmin, above zero, for all channels or for none. The sparse methods weight by the ratios.
    /// </summary>
    public double? NoiseMicrokelvinArcminutes { get; init => field = CheckedNoise(value); }

    /// <summary>The same in each of Q and U. By default √2 times that of the temperature.</summary>
    public double? PolarizationNoiseMicrokelvinArcminutes { get; init => field = CheckedNoise(value); }

    /// <summary>
    /// A value that marks the map's unobserved pixels, besides NaN and UNSEEN; for example 0. It is in the map's own unit.
    /// </summary>
    public double? BadValue { get; init => field = value is double bad ? Guard.Finite(bad, nameof(BadValue)) : null; }

    /// <summary>Which map to take, if the sky is read from files. By default the first.</summary>
    public FitsReadOptions Fits { get; init => field = Guard.NotNull(value, nameof(Fits)); } = new();

    internal bool IsFiltered => Transfer is not null || Lmin > 0;

    /// <summary>The factor on a multipole that its filtering is known to have left.</summary>
    internal double Passed(int l) => l < Lmin ? 0 : Transfer?[l] ?? 1;

    /// <summary>The channel as E and B see it. Doing this twice changes nothing more.</summary>
    internal Channel ForPolarization()
    {
        double? noise = PolarizationNoiseMicrokelvinArcminutes
            ?? (NoiseMicrokelvinArcminutes is double level ? Math.Min(MaxNoise, Math.Sqrt(2) * level) : null);
        return this with
        {
            Beam = Beam?.ForPolarization(),
            NoiseMicrokelvinArcminutes = noise,
            PolarizationNoiseMicrokelvinArcminutes = noise,
        };
    }

    private static double? CheckedNoise(double? value, [CallerMemberName] string name = "") =>
        value is double level ? Guard.InRange(level, MinNoise, MaxNoise, name) : null;
}
