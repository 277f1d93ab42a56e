using System.Security.Cryptography;
using System.Text;

namespace Hgmca.Cli;

/// <summary>One point of a grid.</summary>
/// <param name="Point">Its value on each axis.</param>
/// <param name="Settings">Those and the shared settings, by keys such as "simulate.seed".</param>
/// <param name="Maps">The names of its maps, or patterns for them.</param>
internal sealed record BatchJob(
    IReadOnlyList<Setting?> Point, SortedDictionary<string, Setting> Settings, IReadOnlyList<Setting> Maps)
{
    /// <summary>
    /// The name of its folder: a digest of its settings as typed, so that a job is found again when the grid grows or moves.
    /// Stored results depend on this formula.
    /// </summary>
    public string Id => field ??= Convert.ToHexStringLower(
        SHA256.HashData(Encoding.UTF8.GetBytes(string.Join('\0', Settings.Select(Spell).Concat(Maps.Select(map => map.Text))))),
        offset: 0,
        length: 8);

    /// <summary>The maps that are there now.</summary>
    public string[] MapPaths => [.. Maps.SelectMany(map => FilePatterns.Files(InFolder(map)))];

    /// <summary>The folder of its maps, if the grid names one.</summary>
    public string? Folder => Settings.GetValueOrDefault(GridFile.FolderKey)?.AsPath();

    /// <summary>The <see cref="MapPaths"/>.</summary>
    /// <exception cref="InvalidInputException">The grid names some, and none is there.</exception>
    public string[] RequireMaps() => MapPaths is var maps && (Maps.Count == 0 || maps is not [])
        ? maps
        : throw new InvalidInputException($"{Maps[0].Place} matches no file. Check it; only its last part may have *.");

    /// <summary>The files that a pattern names where its maps are sought.</summary>
    /// <exception cref="InvalidInputException">There are none.</exception>
    public string[] Matches(string pattern)
    {
        Setting setting = InFolder(new(pattern, pattern, Maps is [var first, ..] ? first.Folder : ""));
        return FilePatterns.Files(setting).ToArray() is [_, ..] files
            ? files
            : throw new InvalidInputException($"{setting.AsPath()}: no file matches this pattern. Check it.");
    }

    /// <summary>The path that a key of the section 'files' gives, if any.</summary>
    public string? PathOf(string key) => Settings.GetValueOrDefault(key) is { } setting ? InFolder(setting).AsPath() : null;

    private static string Spell(KeyValuePair<string, Setting> pair) =>
        $"{pair.Key}={(pair.Key == GridFile.FolderKey ? null : pair.Value.Flag?.ToString()) ?? pair.Value.Text}";

    private Setting InFolder(Setting setting) => Folder is { } folder ? setting with { Folder = folder } : setting;
}
