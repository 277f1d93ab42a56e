namespace Hgmca.Testing;

/// <summary>Files made by other software. A test that needs them is skipped where they are absent.</summary>
internal static class ReferenceData
{
    public static string PathOf(string name)
    {
        string root = Environment.GetEnvironmentVariable("HGMCA_REFERENCE_DATA");
        if (string.IsNullOrEmpty(root))
        {
            Assert.Ignore($"It needs the reference data {name}. Set HGMCA_REFERENCE_DATA to their folder; docs/methods/accuracy.md says where to get them.");
        }

        return Path.Combine(root, name);
    }

    public static string[] Files(string folder, string pattern)
    {
        string[] files = [.. Directory.GetFiles(PathOf(folder), pattern).Order(StringComparer.Ordinal)];
        Assert.That(files, Is.Not.Empty);
        return files;
    }

    public static HealpixMap Map(string name) => HealpixMap.ReadFits(PathOf(name));
}
