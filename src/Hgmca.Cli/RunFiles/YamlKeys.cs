namespace Hgmca.Cli;

/// <summary>The keys that a YAML mapping may have. Case does not matter, and _ may stand for -.</summary>
/// <param name="Known">The keys.</param>
/// <param name="Misplaced">Says what is wrong with another key, if there is more to say than that it is unknown.</param>
internal sealed record YamlKeys(IReadOnlyList<string> Known, Func<string, string?>? Misplaced = null)
{
    public string? Match(string typed) => Known.FirstOrDefault(Plain(typed).Equals);

    public string Explain(string typed) => typed == "<<"
        ? "merge keys are not supported. Write the keys out."
        : Misplaced?.Invoke(Plain(typed))
            ?? $"the key '{typed}' is unknown. Did you mean '{Spelling.Nearest(Plain(typed), Known)}'?";

    private static string Plain(string typed) => typed.ToLowerInvariant().Replace('_', '-');
}
