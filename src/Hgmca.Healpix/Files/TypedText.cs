using System.Globalization;
using System.Numerics;

namespace Hgmca.Healpix;

/// <summary>Reads values as a user types them, the same in every culture. A refusal begins with the given place.</summary>
internal static class TypedText
{
    /// <summary>Reads a number within a range, which includes its ends.</summary>
    /// <exception cref="InvalidInputException">It is not such a number.</exception>
    public static T ToNumber<T>(string text, string place, T minimum, T maximum)
        where T : struct, INumber<T>
    {
        bool isWhole = typeof(T) == typeof(int);
        NumberStyles style = isWhole ? NumberStyles.Integer : NumberStyles.Float;
        return T.TryParse(text, style, CultureInfo.InvariantCulture, out T value) && value >= minimum && value <= maximum
            ? value
            : throw new InvalidInputException(
                FormattableString.Invariant($"{place} takes a {(isWhole ? "whole " : "")}number from {minimum} to {maximum}, ")
                + $"not '{PrintableText.Shorten(text)}'.");
    }

    /// <summary>Reads one of some words, in any letter case, and gives it in lower case.</summary>
    /// <exception cref="InvalidInputException">It is none of them.</exception>
    public static string ToChoice(string text, string place, IReadOnlyList<string> words) =>
        words.Contains(text, StringComparer.OrdinalIgnoreCase) ? text.ToLowerInvariant() : throw new InvalidInputException(
            $"{place} takes one of {string.Join(", ", words)}, not '{PrintableText.Shorten(text)}'.");

    /// <summary>The entries of a list that is parted by commas, unless the whole of it is the path of a file.</summary>
    public static string[] ToList(string text) =>
        File.Exists(text) ? [text] : text.Split(',', StringSplitOptions.TrimEntries);
}
