using System.Collections.Immutable;

namespace Hgmca.Core;

/// <summary>Something that a fit or a check has to say, as data that a program can act on. It is immutable.</summary>
/// <param name="Code">What kind of note it is, such as "gain-far-off". Codes stay the same from release to release.</param>
/// <param name="Severity">How much it matters.</param>
/// <param name="Message">The same in words, which may change. A setting that it names stands between backquotes.</param>
public sealed record Note(string Code, NoteSeverity Severity, string Message)
{
    /// <summary>The channel that it is about, from 0; null if there is no single one.</summary>
    public int? Channel { get; init; }

    /// <summary>Which of T, E and B it is about, if it is of a polarised sky and about only one.</summary>
    public SkyField? Field { get; init; }

    /// <summary>The numbers behind it, by name. Those that are not finite are left out.</summary>
    public IReadOnlyDictionary<string, double> Figures
    {
        get;
        init => field = value.Where(figure => double.IsFinite(figure.Value)).ToImmutableSortedDictionary(StringComparer.Ordinal);
    } = ImmutableSortedDictionary<string, double>.Empty;

    /// <summary>A note of what a fit chose. Its message goes on from the word "Chose".</summary>
    public static Note Choice(string code, string message, params (string Name, double Value)[] figures) =>
        new Note(code, NoteSeverity.Choice, message).With(figures);

    /// <summary>A warning about a channel, from 0, or about none.</summary>
    public static Note Warning(string code, int? channel, string message, params (string Name, double Value)[] figures) =>
        new Note(code, NoteSeverity.Warning, message) { Channel = channel }.With(figures);

    /// <summary>Whether two notes say the same, with the same figures.</summary>
    public bool Equals(Note? other) => other is not null && Identity == other.Identity && Figures.SequenceEqual(other.Figures);

    /// <inheritdoc/>
    public override int GetHashCode() => Identity.GetHashCode();

    /// <summary>The <see cref="Message"/>.</summary>
    public override string ToString() => Message;

    private (string, NoteSeverity, string, int?, SkyField?) Identity => (Code, Severity, Message, Channel, Field);

    internal static Note Check(string code, bool passed, string message, params (string Name, double Value)[] figures) =>
        new Note(code, passed ? NoteSeverity.Finding : NoteSeverity.Failure, message).With(figures);

    /// <summary>The doubts that the reader of a file had.</summary>
    internal static IEnumerable<Note> OfFile(IEnumerable<string>? doubts, int? channel = null) =>
        (doubts ?? []).Select(doubt => Warning("doubtful-file", channel, doubt));

    internal Note With(params (string Name, double Value)[] figures) =>
        this with { Figures = Figures.Concat(figures.ToDictionary()).DistinctBy(figure => figure.Key).ToDictionary() };
}
