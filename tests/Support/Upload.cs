namespace Hgmca.Testing;

/// <summary>A stream as a web server gives it: it cannot seek, yields a little at a time, and may forbid synchronous I/O.</summary>
internal sealed class Upload(byte[] content, bool allowsSync = false, bool isEndless = false) : Stream
{
    private readonly MemoryStream _written = new();

    public long Taken { get; private set; }

    public byte[] Written => _written.ToArray();

    public override bool CanRead => true;

    public override bool CanSeek => false;

    public override bool CanWrite => true;

    public override long Length => throw new NotSupportedException();

    public override long Position { get => throw new NotSupportedException(); set => throw new NotSupportedException(); }

    public override int Read(byte[] buffer, int offset, int count)
    {
        RequireSync();
        return Next(buffer.AsSpan(offset, count));
    }

    public override ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default) => new(Next(buffer.Span));

    public override void Write(byte[] buffer, int offset, int count)
    {
        RequireSync();
        _written.Write(buffer, offset, count);
    }

    public override ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default) =>
        _written.WriteAsync(buffer, cancellationToken);

    public override void Flush() => RequireSync();

    public override Task FlushAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    protected override void Dispose(bool disposing)
    {
        _written.Dispose();
        base.Dispose(disposing);
    }

    private int Next(Span<byte> buffer)
    {
        int start = (int)(isEndless ? Taken % content.Length : Taken);
        int count = Math.Min(Math.Min(buffer.Length, 1000), content.Length - start);
        content.AsSpan(start, count).CopyTo(buffer);
        Taken += count;
        return count;
    }

    private void RequireSync()
    {
        if (!allowsSync)
        {
            throw new InvalidOperationException("Synchronous operations are disallowed.");
        }
    }
}
