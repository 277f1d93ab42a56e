using System.Buffers.Binary;
using System.IO.Compression;
using System.Text;

namespace Hgmca.Healpix.Tests;

public class FitsLimitsTests
{
    [Test]
    public void ATableOverTwoGigabytesIsStreamed([Values(8, 64)] int nside)
    {
        using var folder = new TemporaryFolder();
        long rows = 12 * nside * nside, padding = 2_200_000_000 / rows;
        using (FileStream file = File.Create(folder["a.fits"]))
        {
            file.Write(MapHeaders(nside, padding));
            long start = file.Position;
            file.SetLength(start + rows * (padding + 8) + 2880);
            file.Position = start + rows * (padding + 8) - 8;
            file.Write(BitConverter.GetBytes(BinaryPrimitives.ReverseEndianness(BitConverter.DoubleToInt64Bits(7.5))));
        }

        long before = GC.GetAllocatedBytesForCurrentThread();
        HealpixMap map = HealpixMap.ReadFits(folder["a.fits"]);

        Assert.That(GC.GetAllocatedBytesForCurrentThread() - before, Is.LessThan(50e6));
        Assert.That((map[rows - 1], map.Mean()), Is.EqualTo((7.5, 7.5 / rows)));
    }

    [TestCase(false, 1024)]
    [TestCase(true, 1024)]
    [TestCase(true, 8192)]
    [TestCase(false, 1 << 20)]
    public void AHeaderThatClaimsMoreThanTheFileHoldsIsRefusedWithoutTheAllocation(bool gzip, int nside)
    {
        using var folder = new TemporaryFolder();
        byte[] noise = new byte[1 << 18];
        new Random(0).NextBytes(noise);
        using (Stream file = gzip ? new GZipStream(File.Create(folder["a.fits"]), CompressionLevel.Fastest) : File.Create(folder["a.fits"]))
        {
            file.Write([.. MapHeaders(nside, padding: 0), .. noise]);
        }

        long before = GC.GetAllocatedBytesForCurrentThread();
        string message = Assert.Throws<InvalidInputException>(() => HealpixMap.ReadFits(folder["a.fits"])).Message;

        Assert.That(GC.GetAllocatedBytesForCurrentThread() - before, Is.LessThan(5e6));
        Assert.That(message, Does.Contain("truncated"));
    }

    [Test]
    public void JoinedGzipPartsAreReadThoughTheTrailerCountsOnlyTheLast()
    {
        using var folder = new TemporaryFolder();
        HealpixMap map = Seeded.NoiseMap(128, 0);
        map.WriteFits(folder["a.fits"]);
        using (FileStream file = File.Create(folder["a.fits.gz"]))
        {
            foreach (byte[] part in File.ReadAllBytes(folder["a.fits"]).Chunk(60_000))
            {
                using var gzip = new GZipStream(file, CompressionLevel.Fastest, leaveOpen: true);
                gzip.Write(part);
            }
        }

        Assert.That(Difference.Largest(HealpixMap.ReadFits(folder["a.fits.gz"]).Values, map.Values), Is.Zero);
    }

    [Test]
    public void EndlessHeadersAndExtensionsAreRefused()
    {
        using var folder = new TemporaryFolder();
        string[] primary = ["SIMPLE  = T", "BITPIX  = 8", "NAXIS   = 0"];
        File.WriteAllBytes(folder["long.fits"], Header([.. primary, "NOTE    = '&'", .. Enumerable.Repeat($"CONTINUE  '{new string('x', 66)}&'", 36_000)]));
        File.WriteAllBytes(
            folder["many.fits"], [.. Header(primary), .. Enumerable.Repeat(Header(["XTENSION= 'IMAGE'", .. primary[1..]]), 10_000).SelectMany(bytes => bytes)]);

        long before = GC.GetAllocatedBytesForCurrentThread();
        Assert.That(() => HealpixMap.ReadFits(folder["long.fits"]), Throws.TypeOf<InvalidInputException>().With.Message.Contains("36000 cards"));
        Assert.That(GC.GetAllocatedBytesForCurrentThread() - before, Is.LessThan(100e6));
        Assert.That(() => HealpixMap.ReadFits(folder["many.fits"]), Throws.TypeOf<InvalidInputException>().With.Message.Contains("10000 extensions"));
    }

    private static byte[] MapHeaders(long nside, long padding) =>
    [
        .. Header(["SIMPLE  = T", "BITPIX  = 8", "NAXIS   = 0"]),
        .. Header(
        [
            "XTENSION= 'BINTABLE'", "BITPIX  = 8", "NAXIS   = 2", $"NAXIS1  = {padding + 8}", $"NAXIS2  = {12 * nside * nside}", "TFIELDS = 2",
            $"TFORM1  = '{padding}A'", "TFORM2  = 'D'", "ORDERING= 'RING'", $"NSIDE   = {nside}",
        ]),
    ];

    private static byte[] Header(string[] cards) =>
        Encoding.ASCII.GetBytes(string.Concat(cards.Append("END").Select(card => card.PadRight(80))).PadRight((cards.Length / 36 + 1) * 2880));
}
