namespace Hgmca.Simulation.Tests;

/// <summary>PySM's own maps, in µK_RJ at nside 64.</summary>
internal static class Pysm
{
    public static HealpixMap Map(string component, int gigahertz) => ReferenceData.Map($"pysm/{component}_{gigahertz:000}GHz.fits");

    public static HealpixMap At(this Galaxy galaxy, string name, double gigahertz, int nside = 64) =>
        galaxy.CreateForegrounds(nside).Single(foreground => foreground.Name == name).EmissionAt(Frequency.FromGigahertz(gigahertz));

    public static HealpixMap Zip(this HealpixMap first, HealpixMap second, Func<double, double, double> combine) =>
        new([.. first.Values.ToArray().Zip(second.Values.ToArray(), combine)]);

    /// <summary>The power-law index between 30 and 100 GHz.</summary>
    public static HealpixMap Index(HealpixMap at30, HealpixMap at100) => at30.Zip(at100, (low, high) => Math.Log(high / low) / Math.Log(100.0 / 30));
}
