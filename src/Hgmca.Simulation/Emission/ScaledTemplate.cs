namespace Hgmca.Simulation;

/// <summary>A foreground that is a map at one frequency times a law in each pixel.</summary>
/// <param name="name">Its name.</param>
/// <param name="amplitude">The RING map at the reference frequency, in µK_RJ.</param>
/// <param name="law">For a frequency and a pixel, the Rayleigh-Jeans temperature over that at the reference.</param>
internal class ScaledTemplate(string name, HealpixMap amplitude, Func<Frequency, int, double> law) : IForeground
{
    public const string Unit = "uK_RJ";

    public string Name => name;

    public HealpixMap EmissionAt(Frequency frequency) => Scale(amplitude, frequency);

    protected HealpixMap Scale(HealpixMap map, Frequency frequency)
    {
        ArgumentNullException.ThrowIfNull(frequency);
        return GalacticMaps.Tabulate(map.Nside, pixel => map.Storage[pixel] * law(frequency, pixel)).WithUnit(Unit);
    }
}

/// <summary>The same with Q and U, which follow the same law and are made when they are first asked for.</summary>
internal sealed class PolarizedTemplate(
    string name, HealpixMap amplitude, Func<Frequency, int, double> law, Func<StokesMap> polarization)
    : ScaledTemplate(name, amplitude, law), IPolarizedForeground
{
    private readonly Lazy<StokesMap> _polarization = new(polarization, LazyThreadSafetyMode.PublicationOnly);

    public StokesMap PolarizationAt(Frequency frequency) => _polarization.Value.Select(map => Scale(map, frequency));
}
