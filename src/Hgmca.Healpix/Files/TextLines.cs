using System.Text;

namespace Hgmca.Healpix;

/// <summary>Reads the lines of a small text file in whatever encoding an editor or a spreadsheet gave it.</summary>
internal static class TextLines
{
    private const int MaxMegabytes = 32;

    /// <exception cref="InvalidInputException">The file is absent, too large or not text.</exception>
    public static string[] Read(string path)
    {
        using FileStream file = InputFile.Open(path);
        if (file.Length > MaxMegabytes << 20)
        {
            throw new InvalidInputException(
                $"{path}: it is over {MaxMegabytes} MB, the limit for text. Check that it is the right file.");
        }

        byte[] bytes = new byte[file.Length];
        file.ReadExactly(bytes);
        using var reader = new StreamReader(new MemoryStream(bytes), Guess(bytes), detectEncodingFromByteOrderMarks: true);

        // Joined files keep their marks, and DOS ends a file with Ctrl-Z.
        string text = reader.ReadToEnd().Replace("\uFEFF", "", StringComparison.Ordinal).TrimEnd('\u001A');
        return text.Contains('\0', StringComparison.Ordinal)
            ? throw new InvalidInputException($"{path}: this is not a text file. Save the table as plain text.")
            : text.ReplaceLineEndings("\n").Split('\n');
    }

    // For files with no byte-order mark. Numbers read the same in every one-byte code page.
    private static Encoding Guess(byte[] bytes) => bytes switch
    {
        [not 0, 0, ..] => Encoding.Unicode,
        [0, not 0, ..] => Encoding.BigEndianUnicode,
        _ => System.Text.Unicode.Utf8.IsValid(bytes) ? Encoding.UTF8 : Encoding.Latin1,
    };
}
