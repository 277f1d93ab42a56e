namespace Hgmca.Cli;

/// <summary>Finds what a mistyped word was meant to be.</summary>
internal static class Spelling
{
    /// <summary>The known word that takes the fewest edits. An abbreviation counts as between one and two.</summary>
    public static string Nearest(string typed, IEnumerable<string> known) => known.MinBy(word =>
        typed.StartsWith(word, StringComparison.Ordinal) || word.StartsWith(typed, StringComparison.Ordinal)
            ? Math.Min(Distance(typed, word), 1.5 + 0.01 * Distance(typed, word))
            : Distance(typed, word))!;

    /// <summary>The same, or null if even that word is too unlike the typed one to be what was meant.</summary>
    public static string? Likely(string typed, IEnumerable<string> known) =>
        Nearest(PrintableText.Shorten(typed), known) is var word && typed.Length is > 1 and <= 40
        && (word.StartsWith(typed, StringComparison.Ordinal) || typed.StartsWith(word, StringComparison.Ordinal)
            || Distance(typed, word) <= Math.Max(1, word.Length * 2 / 5))
            ? word
            : null;

    // Levenshtein's distance, with a swap of neighbours as one edit.
    private static int Distance(string a, string b)
    {
        int[,] edits = new int[a.Length + 1, b.Length + 1];
        for (int i = 0; i <= a.Length; i++)
        {
            for (int j = 0; j <= b.Length; j++)
            {
                bool isSwap = i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1];
                edits[i, j] = i == 0 || j == 0 ? i + j : Math.Min(
                    Math.Min(edits[i - 1, j], edits[i, j - 1]) + 1,
                    isSwap ? edits[i - 2, j - 2] + 1 : edits[i - 1, j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1));
            }
        }

        return edits[a.Length, b.Length];
    }
}
