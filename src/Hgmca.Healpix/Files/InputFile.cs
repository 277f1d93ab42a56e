using System.ComponentModel;
using System.Text;

namespace Hgmca.Healpix;

/// <summary>Opens a user's file for reading, or says why that cannot be done.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class InputFile
{
    private const int MaxMegabytes = 32;

    private static readonly AsyncLocal<Action<string>?> s_watcher = new();

    /// <summary>Tells a watcher, on any thread, of each file that the calling code opens until the scope is disposed.</summary>
    public static IDisposable Watch(Action<string> watcher) => new AmbientScope<Action<string>?>(s_watcher, watcher);

    /// <summary>The lines of a small text file, in whatever encoding an editor or a spreadsheet gave it.</summary>
    /// <exception cref="InvalidInputException">The file is absent, too large or not text.</exception>
    public static string[] ReadLines(string path)
    {
        using FileStream file = Open(path);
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

    internal static FileStream Open(string path)
    {
        ArgumentNullException.ThrowIfNull(path);
        if (!File.Exists(path))
        {
            string cause = Directory.Exists(path) ? "this is a folder, not a file" : "there is no such file";
            throw new InvalidInputException($"{path}: {cause}. Check the path.");
        }

        try
        {
            FileStream file = File.OpenRead(path);
            if (file.CanSeek)
            {
                s_watcher.Value?.Invoke(path);
                return file;
            }

            file.Dispose();
            throw new InvalidInputException($"{path}: this is a pipe or a device. Save the data to a file first.");
        }
        catch (Exception error) when (error is UnauthorizedAccessException or IOException)
        {
            throw new InvalidInputException($"{path}: the file cannot be opened. Check its permissions.", error);
        }
    }

    // For files with no byte-order mark. Numbers read the same in every one-byte code page.
    private static Encoding Guess(byte[] bytes) => bytes switch
    {
        [not 0, 0, ..] => Encoding.Unicode,
        [0, not 0, ..] => Encoding.BigEndianUnicode,
        _ => System.Text.Unicode.Utf8.IsValid(bytes) ? Encoding.UTF8 : Encoding.Latin1,
    };
}
