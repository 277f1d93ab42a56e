namespace Hgmca.Cli;

/// <summary>Expands * and ? in a path, as a shell in the C locale would. The shells of Windows expand neither.</summary>
internal static class FilePatterns
{
    public static bool IsPattern(string text) => text.AsSpan().ContainsAny('*', '?');

    /// <summary>The files that a setting names. One that is no pattern stands for itself, even if it is absent.</summary>
    public static IEnumerable<string> Files(Setting setting) =>
        (IsPattern(setting.Text) ? Matches(setting, Directory.GetFiles) : [setting]).Select(match => match.AsPath());

    /// <summary>The files that a word of a command line names. It stands for itself if it is a file, or matches none.</summary>
    public static string[] Typed(string word) =>
        !File.Exists(word) && Files(new(word, word)).ToArray() is [_, ..] matches ? matches : [word];

    /// <summary>The same for some words, or for none.</summary>
    public static string[] Typed(string[]? words) => [.. (words ?? []).SelectMany(word => Typed(word))];

    /// <summary>The maps of a sky that some words name: each is a file, a pattern or a folder.</summary>
    /// <exception cref="InvalidInputException">A pattern or a folder has no map.</exception>
    public static string[] Maps(IEnumerable<string> words, CommandContext context) =>
    [
        .. words.SelectMany(word =>
            Directory.Exists(word)
                ? context.Warned(ChannelFolder.Find(word, context.Cancellation), found => [found.Warning]).Paths
            : Typed(word) is var paths && (File.Exists(paths[0]) || !IsPattern(word)) ? paths
            : throw new InvalidInputException($"{word}: no file matches this pattern. Check it; it may have * and ?.")),
    ];

    /// <exception cref="InvalidInputException">No folder matches.</exception>
    public static Setting[] Folders(Setting pattern)
    {
        pattern = pattern with { Text = Path.TrimEndingDirectorySeparator(pattern.Text) };
        return Matches(pattern, Directory.GetDirectories) is [_, ..] found
            ? found
            : throw new InvalidInputException($"{pattern.Place} matches no folder. Check it.");
    }

    private static Setting[] Matches(Setting pattern, Func<string, string, EnumerationOptions, string[]> list)
    {
        Setting parent = pattern with { Text = Path.GetDirectoryName(pattern.Text) ?? "" };
        string last = Path.GetFileName(pattern.Text);
        return
        [
            .. from folder in IsPattern(parent.Text) ? Matches(parent, Directory.GetDirectories) : [parent]
               let path = Path.GetFullPath((folder with { Text = Path.Combine(folder.Text, ".") }).AsPath())
               where Directory.Exists(path)
               from name in list(path, last, new()).Select(Path.GetFileName).Order(StringComparer.Ordinal)
               select folder with { Text = Path.Combine(folder.Text, name) },
        ];
    }
}
