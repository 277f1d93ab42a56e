namespace Hgmca.Core;

/// <summary>The SED of one Galactic foreground, with the parameters that vary over the sky.</summary>
/// <param name="Name">What it is, as its file is named.</param>
/// <param name="Gigahertz">A frequency at which it is bright.</param>
/// <param name="TypicalKelvin">Its usual rms there, away from the plane, in Rayleigh-Jeans temperature.</param>
/// <param name="Parameters">The parameters, with their means and standard deviations over the real sky.</param>
/// <param name="Shape">From a frequency, a reference and the parameters, the ratio of the Rayleigh-Jeans temperatures.</param>
internal sealed record ForegroundSed(
    string Name, double Gigahertz, double TypicalKelvin, SpectralParameter[] Parameters, Func<double, double, double[],
    double> Shape)
{
    public static ForegroundSed Dust { get; } = new(
        "dust", 353, 100e-6, [new("beta", 1.55, 0.15), new("temperature", 20, 2) { Unit = "K", IsPositive = true }],
        (at, from, parameters) => SedShapes.ModifiedBlackBody(at, from, parameters[0], parameters[1]));

    public static ForegroundSed Synchrotron { get; } = new(
        "synchrotron", 23, 150e-6, [new("beta", -3, 0.2)], (at, from, parameters) => SedShapes.PowerLaw(at, from, parameters[0]));

    public static ForegroundSed FreeFree { get; } = new(
        "free-free", 23, 150e-6, [], (at, from, _) => SedShapes.FreeFree(at, from));

    public static ForegroundSed SpinningDust { get; } = new(
        "spinning-dust", 23, 150e-6,
        [new("peak", 25, 4) { Unit = "GHz", IsPositive = true }, new("width", 0.6, 0.1) { IsPositive = true }],
        (at, from, parameters) => SedShapes.LogNormal(at, from, parameters[0], parameters[1]));

    public double[] Means => Array.ConvertAll(Parameters, parameter => parameter.Mean);

    /// <summary>The foregrounds of a field, in the order in which channels are spent on them.</summary>
    public static ForegroundSed[] Of(SkyField field) =>
        field == SkyField.T ? [Dust, Synchrotron, FreeFree, SpinningDust] : [Dust, Synchrotron];

    /// <summary>The µK_CMB that a channel sees of the typical amplitude, with the mean parameters.</summary>
    public double TypicalResponse(Frequency frequency, Bandpass? bandpass = null) => Response(frequency, bandpass, Means);

    /// <summary>The same with any parameters.</summary>
    public double Response(Frequency frequency, Bandpass? bandpass, double[] parameters) =>
        1e6 * TypicalKelvin * TemperatureUnits.KelvinOf(
            gigahertz => Shape(gigahertz, Gigahertz, parameters) * BlackBody.JanskysPerKelvin(gigahertz), frequency, bandpass);

    /// <summary>The factor by which other parameters change the brightness at a frequency.</summary>
    public double Change(Frequency frequency, double[] parameters) =>
        Shape(frequency.Gigahertz, Gigahertz, Means) is double usual and > 1e-200
            ? Shape(frequency.Gigahertz, Gigahertz, parameters) / usual
            : 1;
}
