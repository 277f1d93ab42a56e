namespace Hgmca.Core;

/// <summary>A name with numbers after colons, as in "dust:1.5:20", and the option in which it was typed.</summary>
internal sealed class Recipe(string option, string text)
{
    private readonly string[] _words = text.Split(':', StringSplitOptions.TrimEntries);

    public string Name => _words[0].ToLowerInvariant();

    public int Count => _words.Length - 1;

    /// <summary>One of the numbers, from 0; null if there are fewer.</summary>
    /// <exception cref="InvalidInputException">It is not a number in the range.</exception>
    public T? Number<T>(int index, T minimum, T maximum)
        where T : struct, System.Numerics.INumber<T> =>
        index < Count ? TypedText.ToNumber(_words[index + 1], $"{option} {Name}", minimum, maximum) : null;

    /// <inheritdoc cref="Number"/>
    public T[] Numbers<T>(T minimum, T maximum)
        where T : struct, System.Numerics.INumber<T> =>
        [.. Enumerable.Range(0, Count).Select(index => Number(index, minimum, maximum)!.Value)];

    public InvalidInputException Refuse(string forms) => new($"{option} takes {forms}, not '{PrintableText.Shorten(text)}'.");
}
