using System.Text.Json.Serialization;

namespace Hgmca.Core;

/// <summary>A foreground of a parametric fit: an SED, and the parameters that it has. It is immutable.</summary>
[JsonConverter(typeof(SkyComponentJson))]
public sealed class SkyComponent
{
    internal const int MaxParameters = 3;

    // Without a bandpass, a line falls in a channel if it is within this fraction of its frequency, as for Planck's HFI.
    private const double HalfBand = 0.16;

    private static readonly double[] s_carbonMonoxideLines = [115.271, 230.538, 345.796];

    private readonly Func<Frequency, Bandpass?, double[], double> _response;

    private SkyComponent(string name, SpectralParameter[] parameters, Func<Frequency, Bandpass?, double[], double> response) =>
        (Name, Parameters, _response) = (name, parameters.AsReadOnly(), response);

    /// <summary>Thermal dust: a modified black body with "beta" = 1.55 ± 0.15 and "temperature" = 20 ± 2 K.</summary>
    public static SkyComponent Dust { get; } = Of(ForegroundSed.Dust, isPolarized: true);

    /// <summary>Synchrotron: a power law in Rayleigh-Jeans temperature with "beta" = −3 ± 0.2.</summary>
    public static SkyComponent Synchrotron { get; } = Of(ForegroundSed.Synchrotron, isPolarized: true);

    /// <summary>Synchrotron whose index is beta + curvature·ln(ν / 23 GHz), with "curvature" = 0 ± 0.05.</summary>
    public static SkyComponent CurvedSynchrotron { get; } = Of(
        ForegroundSed.Synchrotron with
        {
            Parameters = [.. ForegroundSed.Synchrotron.Parameters, new("curvature", 0, 0.05)],
            Shape = (at, from, parameters) => SedShapes.PowerLaw(at, from, parameters[0] + parameters[1] * Math.Log(at / from)),
        },
        isPolarized: true, key: "curved-synchrotron");

    /// <summary>Free-free emission: ν⁻² times the Gaunt factor at 7000 K. It is not polarised.</summary>
    public static SkyComponent FreeFree { get; } = Of(ForegroundSed.FreeFree, isPolarized: false);

    /// <summary>
    /// Spinning dust: a Gaussian in ln ν with "peak" = 25 ± 4 GHz and "width" = 0.6 ± 0.1. It is not polarised.
    /// </summary>
    public static SkyComponent SpinningDust { get; } = Of(ForegroundSed.SpinningDust, isPolarized: false);

    /// <summary>
    /// The first three lines of carbon monoxide. The second has "ratio21" = 0.6 ± 0.15 of the first's brightness in K·km/s, and
    /// the third "ratio32" = 0.5 ± 0.15 of the second's, about as in nearby discs (Leroy et al. 2022). A channel with no
    /// bandpass counts as a top hat of ± 16 %. It is not polarised.
    /// </summary>
    public static SkyComponent CarbonMonoxide { get; } =
        new("co", [new("ratio21", 0.6, 0.15) { IsPositive = true }, new("ratio32", 0.5, 0.15) { IsPositive = true }], Lines)
        {
            Key = "co",
        };

    /// <summary>The thermal Sunyaev-Zeldovich effect. It is not polarised.</summary>
    public static SkyComponent ThermalSz { get; } =
        new("sz", [], (frequency, bandpass, _) => EmissionSpectrum.ThermalSz.ResponseAt(frequency, bandpass)) { Key = "sz" };

    /// <summary>What it is called in files and priors, such as "dust".</summary>
    public string Name { get; }

    /// <summary>Its parameters, in the order in which its SED takes them.</summary>
    public IReadOnlyList<SpectralParameter> Parameters { get; }

    /// <summary>Whether it is fitted in Q and U too.</summary>
    public bool IsPolarized { get; private init; }

    internal static IReadOnlyList<SkyComponent> BuiltIn { get; } =
        [Dust, Synchrotron, CurvedSynchrotron, FreeFree, SpinningDust, CarbonMonoxide, ThermalSz];

    /// <summary>The SEDs that earlier versions had under the same keys, with which stored models may have been fitted.</summary>
    internal static IReadOnlyList<SkyComponent> Superseded { get; } =
    [
        Of(
            ForegroundSed.FreeFree with { Shape = (at, from, _) => SedShapes.PowerLaw(at, from, SedShapes.FreeFreeIndex) },
            isPolarized: false),
    ];

    /// <summary>
    /// What tells a built-in component from the others, on the command line and in models; null for a user's own.
    /// </summary>
    internal string? Key { get; private init; }

    /// <summary>The spectrum of a component that was made from one.</summary>
    internal EmissionSpectrum? Spectrum { get; private init; }

    /// <summary>A component of your own with a fixed spectrum.</summary>
    /// <param name="name">Up to 32 letters, digits and hyphens.</param>
    /// <param name="spectrum">Its spectrum, at any scale.</param>
    /// <param name="isPolarized">Whether it is fitted in Q and U too.</param>
    /// <exception cref="ArgumentException">The name has other characters.</exception>
    public static SkyComponent FromSpectrum(string name, EmissionSpectrum spectrum, bool isPolarized = true) =>
        new(SpectralParameter.CheckedName(name), [], (frequency, bandpass, _) => spectrum.ResponseAt(frequency, bandpass))
        {
            IsPolarized = isPolarized,
            Spectrum = Guard.NotNull(spectrum),
        };

    /// <summary>A component of your own, whose SED has parameters. It is averaged through any bandpasses.</summary>
    /// <param name="name">Up to 32 letters, digits and hyphens.</param>
    /// <param name="parameters">Up to three, with different names.</param>
    /// <param name="intensity">
    /// The intensity, at any scale, from a frequency and the parameters' values. It must be smooth in those, and keep its sign
    /// within five spreads of their means.
    /// </param>
    /// <param name="isPolarized">Whether it is fitted in Q and U too.</param>
    /// <exception cref="ArgumentException">
    /// The name has other characters, or the parameters are too many or share a name.
    /// </exception>
    public static SkyComponent FromLaw(
        string name, IEnumerable<SpectralParameter> parameters, Func<Frequency, IReadOnlyList<double>, double> intensity,
        bool isPolarized = true)
    {
        ArgumentNullException.ThrowIfNull(intensity);
        SpectralParameter[] all = [.. Guard.NotNull(parameters)];
        return all.Length <= MaxParameters
            && all.DistinctBy(parameter => parameter.Name, StringComparer.OrdinalIgnoreCase).Count() == all.Length
            ? new(SpectralParameter.CheckedName(name), all, Response) { IsPolarized = isPolarized }
            : throw new ArgumentException(
                $"An SED has up to {MaxParameters} parameters, with different names.", nameof(parameters));

        double Response(Frequency frequency, Bandpass? bandpass, double[] values) =>
            TemperatureUnits.KelvinOf(gigahertz => intensity(Frequency.Nearest(gigahertz), values), frequency, bandpass);
    }

    /// <summary>The <see cref="Name"/>.</summary>
    public override string ToString() => Name;

    /// <summary>Whether another is this one, or was made in the same way from an equal spectrum.</summary>
    public override bool Equals(object? obj) => obj == this
        || (obj is SkyComponent other && Spectrum?.Equals(other.Spectrum) == true
            && (Name, IsPolarized) == (other.Name, other.IsPolarized));

    /// <inheritdoc/>
    public override int GetHashCode() => HashCode.Combine(Name, Spectrum);

    /// <summary>The thermodynamic temperature that a channel sees, at a scale of the component's own.</summary>
    internal double ResponseAt(Frequency frequency, Bandpass? bandpass, double[] parameters) =>
        _response(frequency, bandpass, parameters);

    private static SkyComponent Of(ForegroundSed sed, bool isPolarized, string? key = null) =>
        new(sed.Name, sed.Parameters, sed.Response) { IsPolarized = isPolarized, Key = key ?? sed.Name };

    // A line of 1 K·km/s has the area ν/c in K·GHz.
    private static double Lines(Frequency frequency, Bandpass? bandpass, double[] ratios)
    {
        bandpass ??= new([(1 - HalfBand) * frequency.Gigahertz, (1 + HalfBand) * frequency.Gigahertz], [1, 1]);
        double[] strengths = [1, ratios[0], ratios[0] * ratios[1]];
        return s_carbonMonoxideLines
            .Select((line, i) => strengths[i] * line * BlackBody.JanskysPerKelvin(line) * bandpass.DensityAt(line))
            .Sum() / bandpass.Average(BlackBody.JanskysPerCmbKelvin);
    }
}
