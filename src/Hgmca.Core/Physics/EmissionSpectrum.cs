using System.Text.Json.Serialization;
using static System.FormattableString;

namespace Hgmca.Core;

/// <summary>How the brightness of one component varies with frequency. An ILC preserves one, and may null others.</summary>
[JsonConverter(typeof(EmissionSpectrumJson))]
public sealed class EmissionSpectrum
{
    /// <summary>The unit of a map of <see cref="ThermalSz"/>.</summary>
    public const string ComptonY = "y";

    internal const double DustIndex = 1.54, DustKelvin = 20;

    // Far beyond any foreground, so that only a mistyped parameter is refused.
    internal const double MaxIndex = 10, MaxKelvin = 10_000;

    private const string Amplitude = "amplitude";
    private const double DustGigahertz = 353, PowerLawGigahertz = 30;

    // One of the two is set: an intensity against GHz, which is in Jy/sr where the scale matters, or a value for each channel.
    private readonly Func<double, double>? _intensity;
    private readonly Func<int, double[]>? _responses;

    private EmissionSpectrum(string name, Func<double, double> intensity) => (Name, _intensity) = (name, intensity);

    private EmissionSpectrum(string name, Func<int, double[]> responses) => (Name, _responses) = (name, responses);

    /// <summary>The CMB, which is 1 in every channel and needs no frequencies.</summary>
    public static EmissionSpectrum Cmb { get; } = new("CMB", (int count) => [.. Enumerable.Repeat(1.0, count)])
    {
        Formula = ("cmb", []),
    };

    /// <summary>The thermal Sunyaev-Zeldovich effect for a Compton y of 1: T_CMB·(x·coth(x/2) − 4).</summary>
    public static EmissionSpectrum ThermalSz { get; } = new("thermal SZ", (double gigahertz) =>
    {
        double x = BlackBody.Exponent(gigahertz, BlackBody.CmbTemperature);
        return (x / Math.Tanh(x / 2) - 4) * BlackBody.CmbTemperature * BlackBody.JanskysPerCmbKelvin(gigahertz);
    })
    { Unit = ComptonY, Formula = ("sz", []) };

    /// <summary>What it is, for messages and headers.</summary>
    public string Name { get; }

    /// <summary>The unit of its amplitude, if that is not the sky's.</summary>
    internal string? Unit { get; private init; }

    /// <summary>What makes it again; null for a caller's function or table.</summary>
    internal (string Kind, IReadOnlyList<double> Parameters)? Formula
    {
        get;
        private init => field = value is var (kind, parameters) ? (kind, parameters.ToValueList()) : null;
    }

    private IntensityTable? Table { get; init; }

    /// <summary>Dust: the intensity ν^β·B_ν(T). Its amplitude is its brightness in µK_CMB at 353 GHz.</summary>
    /// <param name="index">β, from −10 to 10.</param>
    /// <param name="kelvin">T, from 1 to 10,000.</param>
    public static EmissionSpectrum ModifiedBlackBody(double index = DustIndex, double kelvin = DustKelvin) =>
        new(Invariant($"modified black body (beta {index}, {kelvin} K)"), Dust(index, kelvin))
        {
            Formula = ("dust", [index, kelvin]),
        };

    /// <summary>
    /// ∂/∂β of <see cref="ModifiedBlackBody"/>. Nulling both removes dust whose index is only near β, to first order.
    /// </summary>
    /// <inheritdoc cref="ModifiedBlackBody"/>
    public static EmissionSpectrum ModifiedBlackBodyMoment(double index = DustIndex, double kelvin = DustKelvin)
    {
        Func<double, double> dust = Dust(index, kelvin);
        return new(
            Invariant($"first moment in beta (beta {index}, {kelvin} K)"),
            (double gigahertz) => dust(gigahertz) * Math.Log(gigahertz / DustGigahertz))
        {
            Formula = ("dust-beta", [index, kelvin]),
        };
    }

    /// <summary>A power law in Rayleigh-Jeans temperature. Its amplitude is its brightness in µK_CMB at 30 GHz.</summary>
    /// <param name="index">From −10 to 10: about −3 for synchrotron, and −2.14 for free-free emission.</param>
    public static EmissionSpectrum PowerLaw(double index)
    {
        Guard.InRange(index, -MaxIndex, MaxIndex);
        return new(Invariant($"power law (index {index})"), Intensity(PowerLawGigahertz, SedShapes.PowerLaw, index))
        {
            Formula = ("power-law", [index]),
        };
    }

    /// <summary>A spectrum of your own, which is averaged through any bandpasses.</summary>
    /// <param name="name">What it is.</param>
    /// <param name="janskysPerSteradian">The intensity at a frequency, for an amplitude of 1.</param>
    public static EmissionSpectrum FromIntensity(string name, Func<Frequency, double> janskysPerSteradian)
    {
        ArgumentNullException.ThrowIfNull(janskysPerSteradian);
        return new(Guard.NotNull(name), (double gigahertz) => janskysPerSteradian(Frequency.Nearest(gigahertz)))
        {
            Unit = Amplitude,
        };
    }

    /// <summary>
    /// Reads a spectrum of your own from text. It is interpolated as a power law, and must cover every channel.
    /// </summary>
    /// <param name="path">A table of two columns: the frequency in GHz, and the intensity in Jy/sr for an amplitude of 1.</param>
    /// <exception cref="InvalidInputException">The file is absent, or is not such a table.</exception>
    public static EmissionSpectrum Read(string path)
    {
        var table = new IntensityTable(path);
        return new(path, table.At) { Unit = Amplitude, Table = table };
    }

    /// <summary>A spectrum that is known as the channels see it. It needs no frequencies.</summary>
    /// <param name="name">What it is.</param>
    /// <param name="responses">Its thermodynamic temperature in each channel in turn, for an amplitude of 1.</param>
    public static EmissionSpectrum FromResponses(string name, ReadOnlySpan<double> responses)
    {
        double[] values = [.. responses];
        return new(Guard.NotNull(name), (int _) => values) { Formula = ("values", values) };
    }

    /// <summary>The µK_CMB that a channel sees of an amplitude of 1.</summary>
    /// <param name="frequency">The channel's frequency.</param>
    /// <param name="bandpass">Its bandpass; null if it sees one frequency.</param>
    /// <exception cref="InvalidOperationException">The spectrum was given as a value for each channel.</exception>
    /// <exception cref="InvalidInputException">It was read from a table that does not cover the channel.</exception>
    public double ResponseAt(Frequency frequency, Bandpass? bandpass = null)
    {
        Table?.RequireCover(Guard.NotNull(frequency), bandpass);
        return this == Cmb ? 1
            : _intensity is null ? throw new InvalidOperationException($"{Name} is known only channel by channel.")
            : 1e6 * TemperatureUnits.KelvinOf(_intensity, Guard.NotNull(frequency), bandpass);
    }

    /// <summary>The <see cref="Name"/>.</summary>
    public override string ToString() => Name;

    /// <summary>Whether another is this one, or has the same formula or responses.</summary>
    public override bool Equals(object? obj) => obj == this
        || (obj is EmissionSpectrum other && Formula is not null && (Name, Formula).Equals((other.Name, other.Formula)));

    /// <inheritdoc/>
    public override int GetHashCode() => HashCode.Combine(Name, Formula);

    /// <summary>The responses of a number of channels, if they do not follow from frequencies.</summary>
    internal double[]? GivenResponses(int channels) => _responses?.Invoke(channels);

    private static Func<double, double> Dust(double index, double kelvin)
    {
        Guard.InRange(index, -MaxIndex, MaxIndex);
        Guard.InRange(kelvin, 1, MaxKelvin);
        return Intensity(DustGigahertz, (at, from, beta) => SedShapes.ModifiedBlackBody(at, from, beta, kelvin), index);
    }

    // The intensity of one of the SedShapes that has 1 µK_CMB at a reference frequency.
    private static Func<double, double> Intensity(double reference, Func<double, double, double, double> sed, double index) =>
        gigahertz => 1e-6 * BlackBody.RayleighJeansPerThermodynamic(reference) * sed(gigahertz, reference, index)
            * BlackBody.JanskysPerKelvin(gigahertz);
}
