namespace Hgmca.Healpix;

/// <summary>Tells whether two paths lead to one file.</summary>
internal static class RealPath
{
    // As in Linux, which ends a circle of links there.
    private const int MaxLinks = 40;

    /// <summary>Windows and macOS ignore letter case in their usual file systems.</summary>
    public static StringComparer Comparer =>
        OperatingSystem.IsLinux() ? StringComparer.Ordinal : StringComparer.OrdinalIgnoreCase;

    /// <summary>The full path, with the links to the file and to its folders followed. The file need not exist.</summary>
    public static string Of(string path) => Follow(Path.GetFullPath(path), MaxLinks);

    private static string Follow(string path, int linksLeft)
    {
        path = Path.TrimEndingDirectorySeparator(path);
        if (Path.GetDirectoryName(path) is not { } folder)
        {
            return path;
        }

        folder = Follow(folder, linksLeft);
        path = Path.Combine(folder, Path.GetFileName(path));
        return linksLeft > 0 && Path.Exists(path) && new FileInfo(path).LinkTarget is { } target
            ? Follow(Path.GetFullPath(target, folder), linksLeft - 1)
            : path;
    }
}
