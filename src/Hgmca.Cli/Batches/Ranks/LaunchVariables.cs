namespace Hgmca.Cli;

/// <summary>The variables that a launcher left for this process. An empty one counts as absent.</summary>
/// <param name="environment">Gives the value of a variable, or null.</param>
internal sealed class LaunchVariables(Func<string, string?> environment)
{
    /// <exception cref="InvalidInputException">It is set, and is not a whole number.</exception>
    public int? this[string? name] => Text(name) is { } text ? new Setting(text, name!).AsNumber(0, int.MaxValue) : null;

    public bool Has(string? name) => Text(name) is not null;

    public string? Text(string? name) => name is not null && environment(name) is { Length: > 0 } text ? text : null;
}
