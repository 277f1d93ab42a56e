namespace Hgmca.Core;

/// <summary>Planck's law, and the relations between the units of brightness that follow from it.</summary>
internal static class BlackBody
{
    /// <summary>The CMB's temperature in K.</summary>
    public const double CmbTemperature = 2.7255;

    // The SI's defining values.
    private const double Planck = 6.62607015e-34;
    private const double Boltzmann = 1.380649e-23;
    private const double LightSpeed = 299_792_458;

    /// <summary>hν/kT, for a temperature in K.</summary>
    public static double Exponent(double gigahertz, double temperature) => Planck * 1e9 * gigahertz / (Boltzmann * temperature);

    /// <summary>The Rayleigh-Jeans temperature of a unit change in the CMB's: x²eˣ/(eˣ − 1)².</summary>
    public static double RayleighJeansPerThermodynamic(double gigahertz)
    {
        double half = Exponent(gigahertz, CmbTemperature) / 2;
        return Math.Pow(half / Math.Sinh(half), 2);
    }

    /// <summary>The intensity of one kelvin of Rayleigh-Jeans temperature, 2kν²/c², in Jy/sr.</summary>
    public static double JanskysPerKelvin(double gigahertz) => 2 * Boltzmann * Math.Pow(1e9 * gigahertz / LightSpeed, 2) * 1e26;

    /// <summary>The intensity of a change of one kelvin in the CMB's temperature, in Jy/sr.</summary>
    public static double JanskysPerCmbKelvin(double gigahertz) =>
        JanskysPerKelvin(gigahertz) * RayleighJeansPerThermodynamic(gigahertz);
}
