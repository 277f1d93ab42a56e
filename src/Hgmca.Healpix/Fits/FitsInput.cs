using System.Buffers.Binary;
using System.IO.Compression;
using System.Text;

namespace Hgmca.Healpix;

/// <summary>A forward-only walk through the header and data units of a FITS file, plain or gzipped.</summary>
internal sealed class FitsInput : IDisposable
{
    public const int BlockLength = 2880;

    private const int MaxHeaderBlocks = 1000;
    private const int MaxUnits = 10_000;
    private const int MaxUnpackedGigabytes = 128;
    private const int MaxDeflateRatio = 1032;

    // A gzipped file is trusted to hold this much, since little is lost if it does not.
    private const int TrustedLength = 1 << 20;

    private readonly Stream _stream;
    private readonly long _maxLength;
    private long _knownLength;
    private long _position;
    private long _nextHeader;
    private int _units;

    private FitsInput(string path, FileStream file, CancellationToken cancellation)
    {
        (Path, Cancellation) = (path, cancellation);
        bool isGzip = file.Length > 4 && file.ReadByte() == 0x1F && file.ReadByte() == 0x8B;
        _maxLength = file.Length * (isGzip ? MaxDeflateRatio : 1);
        _knownLength = isGzip ? Math.Max(TrustedLength, StatedLength(file)) : file.Length;
        file.Position = 0;
        _stream = isGzip ? new GZipStream(file, CompressionMode.Decompress) : file;
    }

    public string Path { get; }

    public CancellationToken Cancellation { get; }

    public static FitsInput Open(string path, CancellationToken cancellation = default) =>
        new(path, InputFile.Open(path), cancellation);

    /// <summary>Whether a file begins as FITS does, plain or gzipped.</summary>
    public static bool IsFits(string path)
    {
        using FitsInput input = Open(path);
        Span<byte> start = stackalloc byte[9];
        return start[..input.Fill(start)].SequenceEqual("SIMPLE  ="u8);
    }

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
            return isPrimary ? throw Error("this is not a FITS file. Check the path, or fetch the file again.") : null;
        }

        if (++_units > MaxUnits)
        {
            throw Error($"it has more than the limit of {MaxUnits} extensions. Copy the one you need to a file of its own.");
        }

        var header = new FitsHeader(Path);
        for (int blocks = 1; !AddCards(block.AsSpan(0, filled), header); blocks++)
        {
            filled = blocks < MaxHeaderBlocks
                ? Fill(block)
                : throw Error($"a header is longer than the limit of {MaxHeaderBlocks * 36} cards. Fetch the file again.");
        }

        double length = DataLength(header);
        RequireLength(length);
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

    // The trailer has the unpacked length modulo 4 GB, and only that of the last part if files were joined.
    private static uint StatedLength(FileStream file)
    {
        Span<byte> trailer = stackalloc byte[4];
        file.Position = file.Length - trailer.Length;
        file.ReadExactly(trailer);
        return BinaryPrimitives.ReadUInt32LittleEndian(trailer);
    }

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

    /// <summary>Refuses data that the file cannot hold, before memory is taken for them.</summary>
    private void RequireLength(double length)
    {
        double end = _position + length;
        if (!_stream.CanSeek && end > _knownLength && end <= _maxLength)
        {
            CheckUnpacked(end);
            using FitsInput again = Open(Path, Cancellation);
            _knownLength = again.Discard(_maxLength);
        }

        if (end > Math.Min(_knownLength, _maxLength))
        {
            throw Error($"the file is truncated: its header promises {length:F0} bytes of data. Fetch the file again.");
        }
    }

    private void CheckUnpacked(double length)
    {
        if (length > MaxUnpackedGigabytes * 1e9)
        {
            throw Error($"it unpacks to more than the limit of {MaxUnpackedGigabytes} GB. Unpack it with gunzip first.");
        }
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
        Cancellation.ThrowIfCancellationRequested();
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
            CheckUnpacked(_position);
        }

        return _position - start;
    }
}
