namespace Hgmca.Core.Tests;

/// <summary>The five real maps of the reference data, with their frequencies.</summary>
internal static class Wmap
{
    private static readonly (string Name, double Gigahertz)[] s_bands = [("K", 23), ("Ka", 33), ("Q", 41), ("V", 61), ("W", 94)];

    public static MultiFrequencySky Sky() => MultiFrequencySky.Read(
        s_bands.Select(band => ReferenceData.PathOf($"wmap9/wmap_band_smth_imap_r7_9yr_{band.Name}_v5.fits")),
        new() { Channels = [.. s_bands.Select(band => new Channel { Frequency = Frequency.FromGigahertz(band.Gigahertz) })] });
}
