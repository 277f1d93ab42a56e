using System.Text;

namespace Hgmca.Healpix.Tests;

public class StreamTests
{
    private static readonly HealpixMap s_map = Seeded.NoiseMap(32, seed: 1).WithUnit("uK");

    [TestCase("map.fits")]
    [TestCase("map.fits.gz")]
    public async Task AStreamHoldsTheBytesOfTheFileAndReadsBack(string name)
    {
        using var folder = new TemporaryFolder();
        s_map.WriteFits(folder[name]);
        byte[] bytes = File.ReadAllBytes(folder[name]);
        (Upload response, Upload syncResponse) = (new([]), new([], allowsSync: true));
        await Streams.WriteAsync(response, name, path => s_map.WriteFits(path));
        Streams.Write(syncResponse, name, path => s_map.WriteFits(path));
        var offset = new MemoryStream([1, 2, 3, .. bytes]) { Position = 3 };

        HealpixMap[] maps = [await HealpixMap.ReadFitsAsync(new Upload(bytes), name), new Upload(bytes, true).ReadMap(name), offset.ReadMap(name)];

        Assert.That(new[] { response.Written, syncResponse.Written }, Has.All.EqualTo(bytes));
        Assert.That(maps.Select(map => (map.Values.SequenceEqual(s_map.Values), map.Unit, map.Origin)), Has.All.EqualTo((true, "uK", name)));
        Assert.That((offset.CanRead, offset.Position, File.Exists(name)), Is.EqualTo((true, offset.Length, false)));
    }

    [Test]
    public void ATruncatedStreamGetsTheErrorOfTheFile([Values("map.fits", "map.fits.gz")] string name, [Values(1, 100, 3000, 6000, 70_000)] int length)
    {
        using var folder = new TemporaryFolder();
        string path = folder[name];
        s_map.WriteFits(path);
        byte[] bytes = File.ReadAllBytes(path)[..length];
        File.WriteAllBytes(path, bytes);
        string expected = Assert.Throws<InvalidInputException>(() => HealpixMap.ReadFits(path)).Message;

        // The whole file that now has the stream's name must not be read in its place.
        s_map.WriteFits(path, new() { Overwrite = true });

        Assert.That(Assert.Throws<InvalidInputException>(() => new MemoryStream(bytes).ReadMap(path)).Message, Is.EqualTo(expected));
        Assert.That(() => HealpixMap.ReadFitsAsync(new Upload(bytes), path), Throws.TypeOf<InvalidInputException>().With.Message.EqualTo(expected));
    }

    [Test]
    public void AHeaderThatPromisesAHugeMapTakesNoMemory()
    {
        var stream = new MemoryStream();
        s_map.WriteFits(stream);
        string text = System.Text.RegularExpressions.Regex.Replace(
            Encoding.Latin1.GetString(stream.ToArray()), "NAXIS2  = .{20}", $"NAXIS2  = {800_000_000,20}");
        long before = GC.GetAllocatedBytesForCurrentThread();

        Assert.That(() => new Upload(Encoding.Latin1.GetBytes(text), true).ReadMap("big"), Throws.Exception.Message.StartsWith("big: the file is truncated"));
        Assert.That(GC.GetAllocatedBytesForCurrentThread() - before, Is.LessThan(10 << 20));
    }

    [Test]
    public void EndlessTextIsRefusedByTheLimitOfAFile() => Assert.That(
        () => new Upload(Encoding.ASCII.GetBytes(new string('1', 999) + "\n"), allowsSync: true, isEndless: true).ReadBeam("beam.txt"),
        Throws.TypeOf<InvalidInputException>().With.Message.Contains("the limit for text"));

    [Test]
    public void AStreamThatWasNotRewoundSaysSo()
    {
        var stream = new MemoryStream();
        s_map.WriteFits(stream);

        Assert.That(() => stream.ReadMap("map"), Throws.TypeOf<InvalidInputException>().With.Message.Contains("Position"));
    }

    [Test]
    public void AFailedAsynchronousWriteSendsNothing()
    {
        var response = new Upload([]);

        Assert.That(() => (s_map * 1e300).WriteFitsAsync(response, new() { SinglePrecision = true }), Throws.TypeOf<InvalidInputException>());
        Assert.That(response.Written, Is.Empty);
    }

    [Test]
    public async Task CallsThatShareANameDoNotMeet()
    {
        double[] means = await Task.WhenAll(Enumerable.Range(0, 8).Select(async level =>
        {
            var response = new Upload([]);
            await (0 * s_map + level).WriteFitsAsync(response);
            return (await HealpixMap.ReadFitsAsync(new Upload(response.Written), "upload")).Mean();
        }));

        Assert.That(means, Is.EqualTo(Enumerable.Range(0, 8)));
    }

    [Test]
    public void OtherKindsOfFileGoThroughStreams()
    {
        HarmonicCoefficients alm = Seeded.WhiteField(8, seed: 2);
        StokesMap stokes = Seeded.NoiseStokes(4, seed: 3);
        SourceCatalog catalog = new MemoryStream("glon,glat,flux\n10,20,3\n"u8.ToArray()).ReadCatalog("sources.csv");

        Assert.That(Through(stream => alm.WriteFits(stream)).ReadHarmonics("alm")[5, 3], Is.EqualTo(alm[5, 3]));
        Assert.That(Through(stream => stokes.WriteFits(stream)).ReadStokesMap("iqu").U[7], Is.EqualTo(stokes.U[7]));
        Assert.That(Through(stream => alm.Spectrum().WriteText(stream)).ReadSpectrum("cl"), Is.EqualTo(PowerSpectrum.Of(alm)));
        Assert.That(Through(stream => alm.Spectrum().WriteFits(stream)).ReadSpectrum("cl"), Is.EqualTo(PowerSpectrum.Of(alm)));
        Assert.That(catalog.Column("flux"), Is.EqualTo(new[] { 3.0 }));

        static Upload Through(Action<Stream> write)
        {
            var response = new Upload([], allowsSync: true);
            write(response);
            return new(response.Written, allowsSync: true);
        }
    }

    [Test]
    public void FloatsKeepHolesAndRefuseOverflow()
    {
        var map = HealpixMap.FromFloats([(float)HealpixMap.Unseen, float.NaN, .. Enumerable.Repeat(0.1f, 10)], PixelOrdering.Nested, "K");

        Assert.That((map.MissingCount, map[2], map.Ordering, map.Unit), Is.EqualTo((2L, (double)0.1f, PixelOrdering.Nested, "K")));
        Assert.That(map.ToFloats()[..3], Is.EqualTo(new[] { float.NaN, float.NaN, 0.1f }));
        Assert.Throws<OverflowException>(() => (map * 1e300).ToFloats());
    }
}
