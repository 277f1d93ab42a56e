using System.ComponentModel;
using System.IO.Compression;
using System.Text;

namespace Hgmca.Healpix;

/// <summary>Opens a user's file for reading, or says why that cannot be done.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class InputFile
{
    internal const string TrimRemedy = "Keep only the rows and columns that are needed";

    /// <summary>The limit of catalogues, which is the highest of any text.</summary>
    internal const int MaxTextBytes = 256 << 20;

    // Far above any spectrum or beam, so that a map given by mistake is refused before it fills the memory.
    private const int MaxMegabytes = 32;

    // A file that is a smaller fraction of the memory than this is not what filled it.
    private const double NegligibleFraction = 0.005;

    private static readonly AsyncLocal<Action<string>?> s_watcher = new();

    /// <summary>Tells a watcher, on any thread, of each file that the calling code opens until the scope is disposed.</summary>
    public static IDisposable Watch(Action<string> watcher) => new AmbientScope<Action<string>?>(s_watcher, watcher);

    /// <summary>The lines of a small text file, in whatever encoding an editor or a spreadsheet gave it.</summary>
    /// <exception cref="InvalidInputException">The file is absent, too large or not text.</exception>
    public static string[] ReadLines(string path) => WithinMemory(path, () =>
    {
        using StreamReader reader = OpenText(path, MaxMegabytes);
        return Split(path, reader.ReadToEnd());
    });

    /// <summary>The same one at a time, so that the file is never in memory as a whole.</summary>
    internal static IEnumerable<string> EachLine(string path, int maxMegabytes = MaxMegabytes)
    {
        using StreamReader reader = OpenText(path, maxMegabytes);
        while (reader.ReadLine() is { } text)
        {
            foreach (string line in Split(path, text))
            {
                yield return line;
            }
        }
    }

    /// <summary>Opens text, plain or gzipped.</summary>
    /// <exception cref="InvalidInputException">The file is absent, damaged or too large.</exception>
    internal static StreamReader OpenText(string path, int maxMegabytes)
    {
        Encoding encoding = EncodingOf(path, maxMegabytes);
        return new(OpenUnpacked(path), encoding, detectEncodingFromByteOrderMarks: true);
    }

    /// <summary>Reads a table, and blames its file if memory runs out, where a caller would blame the maps.</summary>
    /// <exception cref="InvalidInputException">Memory ran out.</exception>
    internal static T WithinMemory<T>(string path, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (OutOfMemoryException error)
        {
            using Stream file = OpenUnpacked(path);
            if (file.CanSeek && file.Length < NegligibleFraction * MemoryBudget.Available)
            {
                throw;
            }

            throw new InvalidInputException(
                $"{path}: this file is too large to read in the {MemoryBudget.Format(MemoryBudget.Available)} of memory that is "
                + $"available. {TrimRemedy}, or allow more memory.",
                error);
        }
    }

    internal static Stream Open(string path)
    {
        if (Streams.InputAt(Guard.NotNull(path)) is { } stream)
        {
            return stream;
        }

        OutputSet.RequireFinished(path);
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

    private static Stream OpenUnpacked(string path)
    {
        Stream file = Open(path);
        bool isGzip = file.ReadByte() == 0x1F && file.ReadByte() == 0x8B;
        file.Position = 0;
        return isGzip ? new GZipStream(file, CompressionMode.Decompress) : file;
    }

    // Joined files keep their marks, and DOS ends a file with Ctrl-Z.
    private static string[] Split(string path, string text) => text.Contains('\0', StringComparison.Ordinal)
        ? throw new InvalidInputException($"{path}: this is not a text file. Save the table as plain text.")
        : text.Replace("\uFEFF", "", StringComparison.Ordinal).TrimEnd('\u001A').ReplaceLineEndings("\n").Split('\n');

    // For files with no byte-order mark. Numbers read the same in every one-byte code page.
    private static Encoding EncodingOf(string path, int maxMegabytes)
    {
        using Stream stream = OpenUnpacked(path);
        using var bytes = new BinaryReader(stream);
        (Decoder utf8, char[] decoded) = (Encoding.UTF8.GetDecoder(), new char[1 << 15]);
        Encoding? encoding = null;
        long length = 0;
        try
        {
            for (byte[] block; (block = bytes.ReadBytes(decoded.Length / 2)).Length > 0; length += block.Length)
            {
                if (length + block.Length > (long)maxMegabytes << 20)
                {
                    throw new InvalidInputException(
                        $"{path}: it is over {maxMegabytes} MB, the limit for text. Check that it is the right file.");
                }

                encoding ??= (length, block) switch
                {
                    (0, [not 0, 0, ..]) => Encoding.Unicode,
                    (0, [0, not 0, ..]) => Encoding.BigEndianUnicode,
                    _ when decoded.AsSpan(0, utf8.GetChars(block, decoded, flush: false)).Contains('\uFFFD') => Encoding.Latin1,
                    _ => null,
                };
            }

            // A gzip stream that is cut short just ends. Its last four bytes should be the length of its last part.
            return stream is GZipStream { BaseStream: var file } && !EndsWithLengthUpTo(file, length)
                ? throw new InvalidDataException()
                : encoding ?? Encoding.UTF8;
        }
        catch (InvalidDataException error)
        {
            throw new InvalidInputException($"{path}: its gzip compression is damaged. Fetch the file again.", error);
        }
    }

    private static bool EndsWithLengthUpTo(Stream file, long length)
    {
        using var trailer = new BinaryReader(file, Encoding.UTF8, leaveOpen: true);
        file.Position = Math.Max(0, file.Length - sizeof(uint));
        return file.Length >= sizeof(uint) && trailer.ReadUInt32() <= length;
    }
}
