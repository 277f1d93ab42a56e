namespace Hgmca.Cli;

/// <summary>Breaks a paragraph into lines at its spaces.</summary>
internal static class TextWrap
{
    /// <param name="text">The paragraph.</param>
    /// <param name="start">What begins the first line. The others begin with as many spaces.</param>
    /// <param name="width">The most characters in a line, unless one word has more.</param>
    public static IEnumerable<string> Lines(string text, string start, int width)
    {
        string line = start;
        foreach (string word in text.Split(' '))
        {
            if (line.Length > start.Length && line.Length + 1 + word.Length > width)
            {
                yield return line;
                line = new(' ', start.Length);
            }

            line += line.Length > start.Length ? $" {word}" : word;
        }

        yield return line;
    }
}
