namespace Hgmca.Cli;

/// <summary>Expands * and ? in the last part of a path, as a shell in the C locale would.</summary>
internal static class FilePatterns
{
    public static bool IsPattern(string text) => text.AsSpan().ContainsAny('*', '?');

    /// <summary>The files that a setting names. One that is no pattern stands for itself, even if it is absent.</summary>
    public static IEnumerable<string> Files(Setting setting) =>
        (IsPattern(setting.Text) ? Matches(setting, Directory.GetFiles) : [setting]).Select(match => match.AsPath());

    /// <exception cref="InvalidInputException">No folder matches.</exception>
    public static Setting[] Folders(Setting pattern)
    {
        pattern = pattern with { Text = Path.TrimEndingDirectorySeparator(pattern.Text) };
        return Matches(pattern, Directory.GetDirectories) is [_, ..] found
            ? found
            : throw new InvalidInputException($"{pattern.Place} matches no folder. Check it; only its last part may have *.");
    }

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
