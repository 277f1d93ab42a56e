namespace Hgmca.Cli;

/// <summary>A value as a user typed it, on the command line or in a run file.</summary>
/// <param name="Text">The value.</param>
/// <param name="Place">Names it in a message, as in "--freq" or "run.yaml, line 3: freq".</param>
/// <param name="Folder">The folder against which a path is resolved.</param>
internal sealed record Setting(string Text, string Place, string Folder = "")
{
    /// <summary>The value, if it is one of YAML's words for true and false.</summary>
    public bool? Flag => Text.ToUpperInvariant() switch
    {
        "TRUE" or "YES" or "ON" => true,
        "FALSE" or "NO" or "OFF" => false,
        _ => null,
    };

    /// <summary>The items of a list: those of a YAML sequence, or else the value's parts between commas.</summary>
    public IReadOnlyList<Setting> Items
    {
        get => field ?? [.. TypedText.ToList(Text).Select(item => this with { Text = item })];
        init;
    }

    /// <summary>The value as a path. No shell has seen a run file, so a leading ~ is expanded here.</summary>
    public string AsPath() => Text is ['~', '/' or '\\', .. string rest]
        ? Path.Combine(Environment.GetFolderPath(Environment.SpecialFolder.UserProfile), rest)
        : Path.Combine(Folder, Text);

    /// <exception cref="InvalidInputException">It is not such a number.</exception>
    public T AsNumber<T>(T minimum, T maximum)
        where T : struct, System.Numerics.INumber<T> => TypedText.ToNumber(Text, Place, minimum, maximum);

    /// <exception cref="InvalidInputException">It is none of YAML's words for true and false.</exception>
    public bool AsFlag() =>
        Flag ?? throw new InvalidInputException($"{Place} takes true or false, not '{PrintableText.Shorten(Text)}'.");
}
