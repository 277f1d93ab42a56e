using System.Buffers.Binary;
using System.IO.Compression;
using System.Text;
using System.Text.RegularExpressions;

namespace Hgmca.Healpix;

/// <summary>Streams a map into a FITS binary table with one pixel in each row.</summary>
internal static partial class FitsMapWriter
{
    private const int PixelsAtOnce = 1 << 15;

    public static void Write(HealpixMap map, string path, FitsWriteOptions options, CancellationToken cancellation)
    {
        FitsCard[] cards = TableCards(map, options);
        AtomicFile.Write(path, options.Overwrite, file =>
        {
            using GZipStream? gzip = path.EndsWith(".gz", StringComparison.OrdinalIgnoreCase)
                ? new(file, CompressionLevel.Fastest, leaveOpen: true)
                : null;
            Stream stream = gzip ?? file;
            WriteHeader(stream, [new("SIMPLE", true, ""), new("BITPIX", 8, ""), new("NAXIS", 0, ""), new("EXTEND", true, "")]);
            WriteHeader(stream, cards);
            WriteValues(stream, map.Values, options.SinglePrecision, cancellation);
        });
    }

    private static FitsCard[] TableCards(HealpixMap map, FitsWriteOptions options)
    {
        string? frame = map.Frame switch
        {
            CoordinateFrame.Galactic => "G",
            CoordinateFrame.Ecliptic => "E",
            CoordinateFrame.Equatorial => "C",
            _ => null,
        };
        FitsCard?[] candidates =
        [
            new("XTENSION", "BINTABLE", "binary table"),
            new("BITPIX", 8, ""),
            new("NAXIS", 2, ""),
            new("NAXIS1", options.SinglePrecision ? 4 : 8, "bytes in a row"),
            new("NAXIS2", map.Grid.PixelCount, "rows"),
            new("PCOUNT", 0, ""),
            new("GCOUNT", 1, ""),
            new("TFIELDS", 1, "columns"),
            new("TTYPE1", options.ColumnName, ""),
            new("TFORM1", options.SinglePrecision ? "E" : "D", ""),
            map.Unit is null ? null : new("TUNIT1", map.Unit, ""),
            new("EXTNAME", "MAP", ""),
            new("PIXTYPE", "HEALPIX", ""),
            new("ORDERING", map.Ordering == PixelOrdering.Ring ? "RING" : "NESTED", ""),
            new("NSIDE", map.Nside, ""),
            frame is null ? null : new("COORDSYS", frame, map.Frame.ToString()),
            new("FIRSTPIX", 0, ""),
            new("LASTPIX", map.Grid.PixelCount - 1, ""),
            new("INDXSCHM", "IMPLICIT", ""),
            new("OBJECT", "FULLSKY", ""),
            new("BAD_DATA", HealpixMap.Unseen, "marks a missing pixel"),
            new("LONGSTRN", "OGIP 1.0", "long texts go on in CONTINUE cards"),
        ];
        FitsCard[] own = [.. candidates.OfType<FitsCard>()];
        HashSet<string> used = [.. own.Select(card => card.Keyword)];
        return options.Cards.FirstOrDefault(card => !used.Add(card.Keyword) || Reserved().IsMatch(card.Keyword)) is { } clash
            ? throw new ArgumentException(
                $"The keyword {clash.Keyword} is repeated or reserved. Choose another.", nameof(options))
            : [.. own, .. options.Cards];
    }

    [GeneratedRegex("^(SIMPLE|EXTEND|THEAP|COORDSYS|(NAXIS|TTYPE|TFORM|TUNIT|TSCAL|TZERO|TNULL|TDIM|TBCOL)[0-9]+)$")]
    private static partial Regex Reserved();

    private static void WriteHeader(Stream stream, FitsCard[] cards)
    {
        string text = string.Concat<FitsCard>(cards) + "END";
        stream.Write(Encoding.ASCII.GetBytes(text + new string(' ', PaddingAfter(text.Length))));
    }

    private static void WriteValues(Stream stream, ReadOnlySpan<double> values, bool single, CancellationToken cancellation)
    {
        int width = single ? sizeof(float) : sizeof(double);
        byte[] buffer = new byte[PixelsAtOnce * width];
        for (int start = 0; start < values.Length; start += PixelsAtOnce)
        {
            cancellation.ThrowIfCancellationRequested();
            int count = Math.Min(PixelsAtOnce, values.Length - start);
            for (int i = 0; i < count; i++)
            {
                double value = double.IsNaN(values[start + i]) ? HealpixMap.Unseen : values[start + i];
                if (!single)
                {
                    BinaryPrimitives.WriteDoubleBigEndian(buffer.AsSpan(i * width), value);
                }
                else if (float.IsFinite((float)value))
                {
                    BinaryPrimitives.WriteSingleBigEndian(buffer.AsSpan(i * width), (float)value);
                }
                else
                {
                    throw new InvalidInputException($"Pixel {start + i} overflows single precision. Write doubles.");
                }
            }

            stream.Write(buffer, 0, count * width);
        }

        stream.Write(new byte[PaddingAfter((long)values.Length * width)]);
    }

    private static int PaddingAfter(long length) =>
        (FitsInput.BlockLength - (int)(length % FitsInput.BlockLength)) % FitsInput.BlockLength;
}
