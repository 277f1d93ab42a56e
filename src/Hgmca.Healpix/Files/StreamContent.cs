namespace Hgmca.Healpix;

/// <summary>The rest of a caller's stream, which like a file has a length and can be opened many times at once.</summary>
internal sealed class StreamContent(Stream source, long start, long length, bool isCopy) : IDisposable
{
    // A file may hold more than is read of it, so this much is copied even where memory is shorter.
    private const long MinCopyLimit = 2L << 30;

    /// <summary>Takes a stream to its end. It is used in place if it can seek and may be read synchronously.</summary>
    /// <exception cref="InvalidInputException">It is too long to copy.</exception>
    public static async Task<StreamContent> Take(Stream stream, string name, bool isAsync, CancellationToken cancellation)
    {
        if (!Guard.NotNull(stream).CanRead)
        {
            throw new ArgumentException($"{name}: the stream is closed, or cannot be read.", nameof(stream));
        }

        if (stream.CanSeek && (!isAsync || stream.GetType() == typeof(MemoryStream)))
        {
            long first = stream.Position;
            return stream.Seek(0, SeekOrigin.End) is long end && end > first
                ? new(stream, first, end - first, isCopy: false)
                : throw new InvalidInputException($"{name}: the stream is empty, or already at its end. Set its Position to 0.");
        }

        Stream spool = NewSpool();
        try
        {
            await Copy(stream, spool, name, isAsync, cancellation).ConfigureAwait(false);
            return new(spool, 0, spool.Length, isCopy: true);
        }
        catch
        {
            spool.Dispose();
            throw;
        }
    }

    /// <summary>A private file that vanishes when it is closed; or memory, where no file can be made.</summary>
    public static Stream NewSpool()
    {
        try
        {
            return new FileStream(
                Path.GetTempFileName(), FileMode.Open, FileAccess.ReadWrite, FileShare.None, 4096, FileOptions.DeleteOnClose);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return new MemoryStream();
        }
    }

    public Stream Open() => new View(source, start, length);

    public void Dispose()
    {
        if (isCopy)
        {
            source.Dispose();
        }
        else if (source.CanSeek)
        {
            source.Position = start + length;
        }
    }

    private static async Task Copy(Stream stream, Stream spool, string name, bool isAsync, CancellationToken cancellation)
    {
        long limit = spool is MemoryStream ? MemoryBudget.Available / 4 : Math.Max(MemoryBudget.Available, MinCopyLimit);
        byte[] block = new byte[1 << 16];
        bool? isText = null;
        long copied = 0;

        // Every reader refuses text that is longer than this, in its own words, so the rest is not needed.
        for (int count = block.Length; count == block.Length && !(isText == true && copied > InputFile.MaxTextBytes);)
        {
            cancellation.ThrowIfCancellationRequested();
            count = isAsync
                ? await stream.ReadAtLeastAsync(block, block.Length, false, cancellation).ConfigureAwait(false)
                : stream.ReadAtLeast(block, block.Length, throwOnEndOfStream: false);
            isText ??= block is not [0x1F, 0x8B, ..] && !block.AsSpan().StartsWith("SIMPLE"u8);
            copied += count;
            if (copied > limit)
            {
                throw new InvalidInputException(
                    $"{name}: the stream is longer than the {MemoryBudget.Format(limit)} that can be copied. Save it to a file.");
            }

            spool.Write(block, 0, count);
        }
    }

    private sealed class View(Stream source, long start, long length) : Stream
    {
        public override bool CanRead => true;

        public override bool CanSeek => true;

        public override bool CanWrite => false;

        public override long Length => length;

        public override long Position { get; set; }

        public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

        public override int Read(Span<byte> buffer)
        {
            lock (source)
            {
                source.Position = start + Math.Min(Position, length);
                int count = source.Read(buffer[..(int)Math.Clamp(length - Position, 0, buffer.Length)]);
                Position += count;
                return count;
            }
        }

        public override long Seek(long offset, SeekOrigin origin) =>
            Position = offset + origin switch { SeekOrigin.Begin => 0, SeekOrigin.Current => Position, _ => length };

        public override void Flush()
        {
        }

        public override void SetLength(long value) => throw new NotSupportedException();

        public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();
    }
}
