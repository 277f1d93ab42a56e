namespace Hgmca.Healpix.Tests;

public class FitsWritingTests
{
    private static HealpixMap Sample()
    {
        double[] values = Seeded.NoiseMap(8, 1).Values.ToArray();
        values[5] = double.NaN;
        return new(values, PixelOrdering.Nested, "uK_CMB", CoordinateFrame.Equatorial);
    }

    [Test]
    public void AMapComesBackWhole([Values("a.fits", "a.fits.gz")] string name, [Values] bool rounded)
    {
        using var folder = new TemporaryFolder();
        HealpixMap map = Sample();

        map.WriteFits(folder[name], new() { SinglePrecision = rounded });
        HealpixMap read = HealpixMap.ReadFits(folder[name]);

        Assert.That((read.Grid, read.Unit, read.Frame), Is.EqualTo((map.Grid, map.Unit, map.Frame)));
        Assert.That(read.Values.ToArray(), Is.EqualTo(map.Values.ToArray().Select(value => rounded ? (float)value : value)));
    }

    [Test]
    public void HealpyAndFitsverifyAcceptAFileWithAwkwardText()
    {
        using var folder = new TemporaryFolder();
        HealpixMap map = Sample();
        FitsCard[] cards =
        [
            new("INPUT1", string.Concat(Enumerable.Repeat("it's/", 40)) + "é\nEND", "a comment"),
            new("REAL", 1e-300, ""),
            new("WHOLE", 3.0, new string('c', 100)),
        ];

        map.WriteFits(folder["a.fits"], new() { Cards = cards });

        Assert.That(Peers.FitsVerify(folder["a.fits"]), Does.Contain("0 warning(s) and 0 error(s)"));
        Peers.Results healpy = Peers.Python($$"""
            values, header = hp.read_map(r'{{folder["a.fits"]}}', h=True)
            header = dict(header)
            assert header['INPUT1'] == "it's/" * 40 + r'\u00E9\u000AEND', header['INPUT1']
            assert (header['REAL'], header['WHOLE'], header['TUNIT1'], header['COORDSYS']) == (1e-300, 3, 'uK_CMB', 'C')
            give(values)
            """);
        Assert.That(healpy.Next<double>(), Is.EqualTo(map.Reorder(PixelOrdering.Ring).FillMissing(HealpixMap.Unseen).Values.ToArray()));
    }

    [Test]
    public void AnEarlierFileSurvivesARefusedOrCancelledWrite()
    {
        using var folder = new TemporaryFolder();
        File.WriteAllText(folder["a.fits"], "earlier");

        Assert.Throws<InvalidInputException>(() => Sample().WriteFits(folder["a.fits"]));
        Assert.Throws<OperationCanceledException>(() => Sample().WriteFits(folder["a.fits"], new() { Overwrite = true }, new(canceled: true)));

        Assert.That(File.ReadAllText(folder["a.fits"]), Is.EqualTo("earlier"));
        Assert.That(Directory.GetFiles(folder.Root), Has.Length.EqualTo(1));
    }

    [Test]
    public void ExtraCardsCannotChangeHowTheTableIsRead([Values("NSIDE", "TSCAL1", "END", "lower")] string keyword)
    {
        using var folder = new TemporaryFolder();

        Assert.Throws<ArgumentException>(() => Sample().WriteFits(folder["a.fits"], new() { Cards = [new(keyword, 2, "")] }));
    }
}
