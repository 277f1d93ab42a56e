using System.Text.RegularExpressions;

namespace Hgmca.Core;

/// <summary>Finds the channels of a sky in a folder.</summary>
public static partial class ChannelFolder
{
    /// <summary>
    /// The sky_*.fits of a simulation. Of another folder, the FITS maps that could be channels, with a warning of the others.
    /// They come in the order of the frequencies if all their names give one, and otherwise in that of the names.
    /// </summary>
    /// <exception cref="InvalidInputException">The folder has no such map.</exception>
    public static (string[] Paths, string? Warning) Find(string folder, CancellationToken cancellation = default)
    {
        string[] files = FitsFilesIn(folder), channels = Array.FindAll(files, IsSimulated);
        string? warning = null;
        if (channels.Length < 2)
        {
            ILookup<bool, string> maps = files
                .Where(path => FileContents.Of(path, cancellation) is FileContent.Map or FileContent.Harmonics)
                .ToLookup(path => IsChannel(path, cancellation));
            channels = [.. maps[true]];
            warning = !maps[false].Any() ? null
                : $"{folder}: these are not taken as channels: {string.Join(", ", maps[false].Select(Path.GetFileName))}. "
                + "If one is, name the maps themselves.";
        }

        return channels.Length == 0 ? throw new InvalidInputException($"{folder}: this folder has no FITS map. Check the path.")
            : channels.All(path => FileNames.Gigahertz(path) is not null) ? ([.. channels.OrderBy(FileNames.Gigahertz)], warning)
            : (channels, warning);
    }

    internal static string[] FitsFilesIn(string folder) =>
    [
        .. Directory.GetFiles(folder, "*", new EnumerationOptions()).Where(path => FitsName().IsMatch(path))
            .Order(StringComparer.Ordinal),
    ];

    internal static bool IsSimulated(string path) => SimulatedChannel().IsMatch(Path.GetFileName(path));

    private static bool IsChannel(string path, CancellationToken cancellation) =>
        !OtherMap().IsMatch(Path.GetFileName(path))
        && !FitsUnit.AllIn(path, cancellation).Any(unit => SoftwareVersion.Wrote(unit.Header)
            && (unit.Header.Text(FitRecord.MethodKeyword) is not null || unit.ColumnTitles.Any(OtherMap().IsMatch)));

    [GeneratedRegex(@"\.(fits?|fts)(\.gz)?$", RegexOptions.IgnoreCase)]
    private static partial Regex FitsName();

    [GeneratedRegex(@"^sky_([a-z0-9-]+_)?[0-9.]+GHz\.")]
    private static partial Regex SimulatedChannel();

    [GeneratedRegex(
        "mask(?!ed)|truth|^cmb(?![a-z])(?!.*hz)|smica|sevem|commander|nilc|(?<![a-z])(hits?|ivar|rms|weights?)(?![a-z])",
        RegexOptions.IgnoreCase)]
    private static partial Regex OtherMap();
}
