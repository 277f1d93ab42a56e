namespace Hgmca.Cli;

/// <summary>Expands * and ? in the last part of a path, since no shell has seen a YAML file. Matches are in the order of bytes.</summary>
internal static class FilePatterns
{
    public static bool IsPattern(string text) => text.AsSpan().ContainsAny('*', '?');

    /// <summary>The files that a setting names. One that is no pattern stands for itself, even if it is absent.</summary>
    public static IEnumerable<string> Files(Setting setting) =>
        (IsPattern(setting.Text) ? Matches(setting, Directory.GetFiles) : [setting]).Select(match => match.AsPath());

    /// <exception cref="InvalidInputException">No folder matches.</exception>
    public static Setting[] Folders(Setting pattern) =>
        Matches(pattern with { Text = Path.TrimEndingDirectorySeparator(pattern.Text) }, Directory.GetDirectories) is [_, ..] found
            ? found
            : throw new InvalidInputException($"{pattern.Place} matches no folder. Check it; only its last part may have *.");

    private static Setting[] Matches(Setting pattern, Func<string, string, EnumerationOptions, string[]> list)
    {
        string folder = Path.GetDirectoryName(Path.GetFullPath(pattern.AsPath())) ?? "";
        string[] paths = Directory.Exists(folder) ? list(folder, Path.GetFileName(pattern.Text), new()) : [];
        return
        [
            .. paths.Select(Path.GetFileName).Order(StringComparer.Ordinal)
                .Select(name => pattern with { Text = Path.Combine(Path.GetDirectoryName(pattern.Text) ?? "", name!) }),
        ];
    }
}
