using System.IO.Compression;
using System.Text;

namespace Hgmca.Healpix;

/// <summary>A forward-only walk through the header and data units of a FITS file, plain or gzipped.</summary>
internal sealed class FitsInput : IDisposable
{
    public const int BlockLength = 2880;

    private const int MaxHeaderBlocks = 1000;
    private const int MaxDeflateRatio = 1032;

    private readonly Stream _stream;
    private readonly long _maxLength;
    private long _position;
    private long _nextHeader;

    private FitsInput(string path, FileStream file)
    {
        Path = path;
        bool isGzip = file.ReadByte() == 0x1F && file.ReadByte() == 0x8B;
        file.Position = 0;
        _stream = isGzip ? new GZipStream(file, CompressionMode.Decompress) : file;
        _maxLength = file.Length * (isGzip ? MaxDeflateRatio : 1);
    }

    public string Path { get; }

    public static FitsInput Open(string path) => new(path, InputFile.Open(path));

    public void Dispose() => _stream.Dispose();

    public InvalidInputException Error(string causeAndRemedy, Exception? inner = null) =>
        new($"{Path}: {causeAndRemedy}", inner);

    /// <summary>Moves to the next unit's data, having checked that the file can hold it.</summary>
    /// <returns>The unit's header, or null when no unit is left.</returns>
    public FitsHeader? NextHeader()
    {
        bool isPrimary = _nextHeader == 0;
        byte[] block = new byte[BlockLength];
        Discard(_nextHeader - _position);
        int filled = Fill(block);
        if (!block.AsSpan().StartsWith(isPrimary ? "SIMPLE"u8 : "XTENSION"u8))
        {
            return isPrimary ? throw Error("this is not a FITS file. Give a HEALPix map in FITS format.") : null;
        }

        var header = new FitsHeader(Path);
        for (int blocks = 1; !AddCards(block.AsSpan(0, filled), header); blocks++)
        {
            filled = blocks < MaxHeaderBlocks
                ? Fill(block)
                : throw Error($"a header is longer than the limit of {MaxHeaderBlocks * 36} cards. Fetch the file again.");
        }

        double length = DataLength(header);
        if (length > _maxLength - _position)
        {
            throw Error($"the file is truncated: its header promises {length:F0} bytes of data. Fetch the file again.");
        }

        _nextHeader = _position + ((long)length + BlockLength - 1) / BlockLength * BlockLength;
        return header;
    }

    public void Read(Span<byte> destination)
    {
        if (Fill(destination) < destination.Length)
        {
            throw Truncated();
        }
    }

    public void Skip(long count)
    {
        if (Discard(count) < count)
        {
            throw Truncated();
        }
    }

    /// <summary>Reads a gzipped file to its end, where the checksum that would reveal damage lies.</summary>
    public void VerifyChecksum() => Discard(_maxLength - _position);

    private static double DataLength(FitsHeader header)
    {
        long axes = header.RequiredCount("NAXIS");
        double bits = Math.Abs(header.Number("BITPIX") ?? 0);
        if (axes > 999 || bits is not (8 or 16 or 32 or 64))
        {
            throw axes > 999 ? header.Malformed("NAXIS", "at most 999") : header.Malformed("BITPIX", "a bit count");
        }

        double elements = axes == 0 ? 0 : 1;
        for (int axis = 1; axis <= axes; axis++)
        {
            elements = Math.Min(elements * header.RequiredCount($"NAXIS{axis}"), 1e30);
        }

        return bits / 8 * Math.Max(header.Count("GCOUNT") ?? 1, 1) * (elements + (header.Count("PCOUNT") ?? 0));
    }

    /// <summary>Returns whether the block ends the header.</summary>
    private bool AddCards(ReadOnlySpan<byte> block, FitsHeader header)
    {
        if (block.Length < BlockLength)
        {
            throw Truncated();
        }

        for (; !block.IsEmpty; block = block[FitsCard.Length..])
        {
            string card = Encoding.UTF8.GetString(block[..FitsCard.Length]).Replace('\0', ' ');
            if (card.StartsWith("END     ", StringComparison.Ordinal))
            {
                return true;
            }

            header.Add(card);
        }

        return false;
    }

    private InvalidInputException Truncated() => Error("the file is truncated. Fetch or write it again.");

    private int Fill(Span<byte> destination)
    {
        try
        {
            int count = _stream.ReadAtLeast(destination, destination.Length, throwOnEndOfStream: false);
            _position += count;
            return count;
        }
        catch (InvalidDataException error)
        {
            throw Error("its gzip compression is damaged. Fetch the file again.", error);
        }
    }

    private long Discard(long count)
    {
        long start = _position;
        if (_stream.CanSeek)
        {
            _position = _stream.Seek(Math.Min(count, _maxLength - start), SeekOrigin.Current);
            return _position - start;
        }

        byte[] sink = new byte[Math.Min(count, 1 << 16)];
        long left = count;
        while (left > 0 && Fill(sink.AsSpan(0, (int)Math.Min(left, sink.Length))) > 0)
        {
            left = count - (_position - start);
        }

        return _position - start;
    }
}
