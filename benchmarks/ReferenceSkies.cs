namespace Hgmca.Benchmarks;

/// <summary>The data sets under HGMCA_REFERENCE_DATA, which docs/methods/accuracy.md describes.</summary>
internal static class ReferenceSkies
{
    public static string[] PaperSkyFiles =>
        [.. Directory.GetFiles(PathOf("paper-sky"), "sky_*.fits").Order(StringComparer.Ordinal)];

    public static string[] WmapFiles =>
        [.. ((string[])["K", "Ka", "Q", "V", "W"]).Select(band => PathOf($"wmap9/wmap_band_smth_imap_r7_9yr_{band}_v5.fits"))];

    public static bool AreAvailable => Directory.Exists(Root);

    private static string? Root => Environment.GetEnvironmentVariable("HGMCA_REFERENCE_DATA");

    public static SkyOptions At(IEnumerable<double> gigahertz) =>
        new() { Channels = [.. gigahertz.Select(frequency => new Channel { Frequency = Frequency.FromGigahertz(frequency) })] };

    public static HealpixMap Map(string name) => HealpixMap.ReadFits(PathOf(name));

    public static string PathOf(string name) => AreAvailable
        ? Path.Combine(Root!, name)
        : throw new InvalidInputException("Set HGMCA_REFERENCE_DATA to the folder that docs/methods/accuracy.md describes.");
}
