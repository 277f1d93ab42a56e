namespace Hgmca.Simulation;

/// <summary>A source of emission in front of the CMB.</summary>
public interface IForeground
{
    /// <summary>A name of lower-case letters, digits and hyphens, such as "free-free". Its files begin with it.</summary>
    string Name { get; }

    /// <summary>Its whole-sky Galactic map at a frequency, with no beam. Every call must give the same map.</summary>
    /// <returns>A map of any nside, with a unit that <see cref="TemperatureUnits.ToMicrokelvin"/> takes.</returns>
    HealpixMap EmissionAt(Frequency frequency);
}

/// <summary>A foreground that also has Q and U. Those of any other are zero.</summary>
public interface IPolarizedForeground : IForeground
{
    /// <summary>
    /// Its Q and U at a frequency, made as <see cref="IForeground.EmissionAt"/> makes I. Any I in it is ignored.
    /// </summary>
    StokesMap PolarizationAt(Frequency frequency);
}
