using System.Text.RegularExpressions;

namespace Hgmca.Cli;

/// <summary>Turns the words that name a sky's maps into files: each is a file, a pattern or a folder.</summary>
internal static partial class MapPaths
{
    /// <exception cref="InvalidInputException">A pattern or a folder has no map.</exception>
    public static string[] Of(IEnumerable<string> words, CommandContext context) =>
    [
        .. words.SelectMany(word => Directory.Exists(word) ? InFolder(word, context)
            : FilePatterns.Typed(word) is var paths && (File.Exists(paths[0]) || !FilePatterns.IsPattern(word)) ? paths
            : throw new InvalidInputException($"{word}: no file matches this pattern. Check it; it may have * and ?.")),
    ];

    /// <summary>
    /// The sky_*.fits of a simulation. Of another folder, the FITS maps that could be channels. They come in the order of the
    /// frequencies if all their names give one, and otherwise in that of the names.
    /// </summary>
    private static string[] InFolder(string folder, CommandContext context)
    {
        string[] files = Array.FindAll(Directory.GetFiles(folder, "*", new EnumerationOptions()), FitsName().IsMatch);
        Array.Sort(files, StringComparer.Ordinal);
        string[] channels = Array.FindAll(files, path => SimulatedChannel().IsMatch(Path.GetFileName(path)));
        if (channels.Length < 2)
        {
            ILookup<bool, string> maps = files.Where(path => FileContents.HoldsSky(path, context.Cancellation))
                .ToLookup(path => IsChannel(path, context.Cancellation));
            channels = [.. maps[true]];
            context.Warn(maps[false].Any()
                ? [$"{folder}: these are not taken as channels: {string.Join(", ", maps[false].Select(Path.GetFileName))}. "
                    + "If one is, name the maps themselves."]
                : []);
        }

        return channels.Length == 0 ? throw new InvalidInputException($"{folder}: this folder has no FITS map. Check the path.")
            : channels.All(path => FileNames.Gigahertz(path) is not null) ? [.. channels.OrderBy(FileNames.Gigahertz)]
            : channels;
    }

    private static bool IsChannel(string path, CancellationToken cancellation) =>
        !OtherMap().IsMatch(Path.GetFileName(path))
        && !FitsUnit.AllIn(path, cancellation).Any(unit => Product.Wrote(unit.Header)
            && (unit.Header.Text(FitRecord.MethodKeyword) is not null || unit.ColumnTitles.Any(OtherMap().IsMatch)));

    [GeneratedRegex(@"\.(fits?|fts)(\.gz)?$", RegexOptions.IgnoreCase)]
    private static partial Regex FitsName();

    [GeneratedRegex(@"^sky_[0-9.]+GHz\.")]
    private static partial Regex SimulatedChannel();

    [GeneratedRegex(
        "mask(?!ed)|truth|^cmb(?![a-z])(?!.*hz)|smica|sevem|commander|nilc|(?<![a-z])(hits?|rms|weights?)(?![a-z])",
        RegexOptions.IgnoreCase)]
    private static partial Regex OtherMap();
}
