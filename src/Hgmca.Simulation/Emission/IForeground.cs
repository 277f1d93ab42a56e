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
