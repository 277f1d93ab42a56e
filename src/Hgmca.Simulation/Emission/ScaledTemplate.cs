namespace Hgmca.Simulation;

/// <summary>A foreground that is a map at one frequency times a law in each pixel.</summary>
/// <param name="name">Its name.</param>
/// <param name="amplitude">The RING map at the reference frequency, in µK_RJ.</param>
/// <param name="law">For a frequency and a pixel, the Rayleigh-Jeans temperature over that at the reference.</param>
internal sealed class ScaledTemplate(string name, HealpixMap amplitude, Func<Frequency, int, double> law) : IForeground
{
    public const string Unit = "uK_RJ";

    public string Name => name;

    public HealpixMap EmissionAt(Frequency frequency)
    {
        ArgumentNullException.ThrowIfNull(frequency);
        return GalacticMaps.Tabulate(amplitude.Nside, pixel => amplitude.Storage[pixel] * law(frequency, pixel)).WithUnit(Unit);
    }
}
