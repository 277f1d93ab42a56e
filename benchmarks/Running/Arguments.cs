namespace Hgmca.Benchmarks;

/// <summary>The words after a benchmark's name. Positions count from zero.</summary>
internal sealed class Arguments(string[] words)
{
    public string[] All => words;

    public string? Word(int position) => words.ElementAtOrDefault(position);

    public int Number(int position, int fallback) => Word(position) is { } word ? Parse(word, min: 0) : fallback;

    public int Count(int position, int fallback) => Word(position) is { } word ? Parse(word, min: 1) : fallback;

    public int[] Numbers(int min) => Array.ConvertAll(words, word => Parse(word, min));

    /// <summary>The words from a position on, each of which must be among the choices.</summary>
    public string[] Words(int position, IEnumerable<string> choices) =>
        words.Skip(position).Except(choices).FirstOrDefault() is { } unknown
            ? throw new InvalidInputException($"'{unknown}' is not one of {string.Join(", ", choices)}.")
            : [.. words.Skip(position)];

    private static int Parse(string word, int min) => int.TryParse(word, out int number) && number >= min
        ? number
        : throw new InvalidInputException($"'{word}' is not a whole number of at least {min}.");
}
