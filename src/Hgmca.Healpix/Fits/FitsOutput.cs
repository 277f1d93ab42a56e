using System.Buffers.Binary;
using System.IO.Compression;
using System.Runtime.CompilerServices;
using System.Text;

namespace Hgmca.Healpix;

/// <summary>Streams binary tables, or an image, into a FITS file, which appears whole or not at all.</summary>
internal static class FitsOutput
{
    // Rows are encoded in parallel into a buffer of their product. A larger one employs more threads, and leaves the cache.
    private const int BytesPerTask = 1 << 16, TasksAtOnce = 16;

    /// <param name="path">The file; a name that ends in ".gz" is compressed.</param>
    /// <param name="overwrite">Whether an existing file may be replaced.</param>
    /// <param name="primary">The cards of the primary header, besides those that it must have.</param>
    /// <param name="tables">The extensions.</param>
    /// <param name="cancellation">Stops the write and leaves any earlier file as it was.</param>
    public static void Write(
        string path, bool overwrite, FitsCard[] primary, OutputTable[] tables, CancellationToken cancellation) =>
        WriteFile(path, overwrite, stream =>
        {
            WriteHeader(
                stream,
                [new("SIMPLE", true, ""), new("BITPIX", 8, ""), new("NAXIS", 0, ""), new("EXTEND", true, ""), .. primary]);
            foreach (OutputTable table in tables)
            {
                WriteHeader(stream, table.Header);
                WriteRows(stream, table, path, cancellation);
                stream.Write(new byte[PaddingAfter((long)table.RowCount * table.RowLength)]);
            }
        });

    /// <summary>Writes planes of real numbers as the primary image, under its whole header.</summary>
    public static void WriteImage(
        string path, FitsWriteOptions options, FitsCard[] header, double[][] planes, CancellationToken cancellation) =>
        WriteFile(path, options.Overwrite, stream =>
        {
            WriteHeader(stream, header);
            long length = 0;
            foreach (double[] plane in planes)
            {
                // The bytes of a plane are those of a table with one column.
                var table = new OutputTable("", plane.Length, [new("", options.RealType, pixel => plane[pixel])], []);
                WriteRows(stream, table, path, cancellation);
                length += (long)table.RowCount * table.RowLength;
            }

            stream.Write(new byte[PaddingAfter(length)]);
        });

    private static void WriteFile(string path, bool overwrite, Action<Stream> write) => AtomicFile.Write(path, overwrite, file =>
    {
        using GZipStream? gzip = path.EndsWith(".gz", StringComparison.OrdinalIgnoreCase)
            ? new(file, CompressionLevel.Fastest, leaveOpen: true)
            : null;
        write(gzip ?? file);
    });

    private static void WriteHeader(Stream stream, FitsCard[] cards)
    {
        string text = string.Concat<FitsCard>(cards);
        text += cards.Any(card => card.ToString().Length > FitsCard.Length)
            ? new FitsCard("LONGSTRN", "OGIP 1.0", "long texts go on in CONTINUE cards") + "END"
            : "END";
        stream.Write(Encoding.ASCII.GetBytes(text + new string(' ', PaddingAfter(text.Length))));
    }

    private static void WriteRows(Stream stream, OutputTable table, string path, CancellationToken cancellation)
    {
        int each = Math.Max(1, BytesPerTask / Math.Max(1, table.RowLength)),
            atOnce = Math.Min(table.RowCount, each * TasksAtOnce);
        byte[] buffer = new byte[atOnce * table.RowLength];
        for (int done = 0; done < table.RowCount; done += atOnce)
        {
            (int first, int count) = (done, Math.Min(atOnce, table.RowCount - done));
            ParallelLoop.ForRanges(
                count,
                each,
                (start, end) => Encode(table, first + start, first + end, buffer.AsSpan(start * table.RowLength), path),
                cancellation);
            stream.Write(buffer, 0, count * table.RowLength);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Encode(OutputTable table, int firstRow, int endRow, Span<byte> bytes, string path)
    {
        int offset = 0, rowLength = table.RowLength;
        foreach (OutputColumn column in table.Columns)
        {
            (char type, int repeat, int size) = (column.Type, column.Repeat, column.ElementLength);
            if (column is { Pixels: { } pixels, Type: 'D' })
            {
                EncodePixels(pixels.AsSpan(firstRow..endRow), bytes[offset..], rowLength);
            }
            else
            {
                for (int row = firstRow, at = offset; row < endRow; row++, at += rowLength)
                {
                    for (int i = 0; i < repeat; i++)
                    {
                        Encode(column.ValueAt(row * repeat + i), type, bytes[(at + i * size)..], path);
                    }
                }
            }

            offset += repeat * size;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void EncodePixels(ReadOnlySpan<double> pixels, Span<byte> bytes, int stride)
    {
        for (int i = 0; i < pixels.Length; i++)
        {
            BinaryPrimitives.WriteDoubleBigEndian(bytes.Slice(i * stride, sizeof(double)), OutputColumn.Marked(pixels[i]));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Encode(double value, char type, Span<byte> destination, string path)
    {
        switch (type)
        {
            case 'D':
                BinaryPrimitives.WriteDoubleBigEndian(destination, value);
                break;
            case 'J':
                BinaryPrimitives.WriteInt32BigEndian(destination, (int)value);
                break;
            case 'E' when !float.IsInfinity((float)value):
                BinaryPrimitives.WriteSingleBigEndian(destination, (float)value);
                break;
            default:
                throw Overflow(value, path);
        }
    }

    private static InvalidInputException Overflow(double value, string path) =>
        new($"{path}: the value {value:G4} overflows single precision. Write doubles.");

    private static int PaddingAfter(long length) =>
        (FitsInput.BlockLength - (int)(length % FitsInput.BlockLength)) % FitsInput.BlockLength;
}
