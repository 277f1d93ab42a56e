using System.Buffers.Binary;
using System.Globalization;
using System.IO.Compression;
using System.Text;
using System.Text.Unicode;

namespace Hgmca.Healpix;

/// <summary>A forward-only walk through the header and data units of a FITS file, plain or gzipped.</summary>
internal sealed class FitsInput : IDisposable
{
    public const int BlockLength = 2880;

    // These three stop a damaged or endless file from taking all the time or the memory. Real files lie far below them.
    private const int MaxHeaderBlocks = 1000;
    private const int MaxUnits = 10_000;
    private const int MaxUnpackedGigabytes = 128;

    // The most that the deflate format can pack.
    private const int MaxDeflateRatio = 1032;

    // A gzipped file is trusted to hold this much, since little is lost if it does not.
    private const int TrustedLength = 1 << 20;

    private readonly Stream _stream;
    private readonly long _maxLength;
    private long _knownLength;
    private long _position;
    private long _nextHeader;
    private int _units;
    private FitsHeader? _header;
    private DataSum? _sum;

    private FitsInput(string path, Stream file, CancellationToken cancellation)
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

    // Writers leave the card blank or zero when they have not worked it out.
    private uint? StatedSum =>
        uint.TryParse(_header?.Text("DATASUM"), CultureInfo.InvariantCulture, out uint sum) && sum != 0 ? sum : null;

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
        _sum = null;
        Discard(_nextHeader - _position);
        int filled = Fill(block);
        if (!block.AsSpan().StartsWith(isPrimary ? "SIMPLE"u8 : "XTENSION"u8))
        {
            return isPrimary ? throw Error(WhyNotFits(block)) : null;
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
        return _header = header;
    }

    /// <summary>Sums the present unit's data as they are read, if its header has a DATASUM for <see cref="Finish"/>.</summary>
    public void BeginSum() => _sum = StatedSum is null ? null : new();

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

    /// <summary>Checks the DATASUM that was begun, and reads a gzipped file to its end, where its own checksum lies.</summary>
    /// <returns>A warning if the DATASUM fails. It is no error, since tools change data and leave the old card.</returns>
    public string[] Finish()
    {
        Discard(_nextHeader - _position);
        (uint? sum, _sum) = (_sum?.Value, null);
        Discard(_maxLength - _position);
        return sum is null || sum == StatedSum ? [] :
        [
            $"{Path}: {(_units > 1 ? $"extension {_units - 1}" : "its image")} fails its checksum (DATASUM), so its data were "
            + "damaged or changed after it was written. Unless you changed them, fetch the file again.",
        ];
    }

    private static string WhyNotFits(byte[] start) => start switch
    {
        [(byte)'B', (byte)'Z', (byte)'h', ..] => "bunzip2",
        [0xFD, (byte)'7', (byte)'z', ..] => "unxz",
        [(byte)'P', (byte)'K', 3, 4, ..] => "unzip",
        [0x1F, 0x9D, ..] => "uncompress",
        _ => null,
    } is { } tool
        ? $"this is not a FITS file, but a compressed one of a kind that is not read. Unpack it with {tool} first."
        : "this is not a FITS file. Check the path, or fetch the file again.";

    // The trailer has the unpacked length modulo 4 GB, and only that of the last part if files were joined.
    private static uint StatedLength(Stream file)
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
            // The standard allows only ASCII, but real headers spell µK in either encoding.
            ReadOnlySpan<byte> bytes = block[..FitsCard.Length];
            string card = (Utf8.IsValid(bytes) ? Encoding.UTF8 : Encoding.Latin1).GetString(bytes).Replace('\0', ' ');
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
            _sum?.Add(destination[..count]);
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
        if (_stream.CanSeek && _sum is null)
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
