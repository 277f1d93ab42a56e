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

    /// <summary>The path that a key of the section 'files' gives, if any.</summary>
    public string? PathOf(string key) => Settings.GetValueOrDefault(key) is { } setting ? InFolder(setting).AsPath() : null;

    private static string Spell(KeyValuePair<string, Setting> pair) =>
        $"{pair.Key}={(pair.Key == GridFile.FolderKey ? null : pair.Value.Flag?.ToString()) ?? pair.Value.Text}";

    private Setting InFolder(Setting setting) =>
        Settings.GetValueOrDefault(GridFile.FolderKey) is { } folder ? setting with { Folder = folder.AsPath() } : setting;
}
