using System.Text;

namespace Hgmca.Healpix.Tests;

public class FitsReadingTests
{
    [Test]
    public void EveryFormOfOneMapReadsTheSame()
    {
        HealpixMap reference = ReferenceData.Map("fits-forms/same_reference.fits");
        foreach (string path in ReferenceData.Files("fits-forms", "same_*"))
        {
            HealpixMap map = HealpixMap.ReadFits(path).Reorder(PixelOrdering.Ring);
            Assert.That(Difference.Relative(map.Scale(map.Unit == "Kcmb" ? 1000 : 1).Values, reference.Values), Is.LessThan(2e-7), path);
        }
    }

    [Test]
    public void EveryKindOfHoleIsMissing([Values("nan", "partial", "unseen")] string kind)
    {
        HealpixMap map = ReferenceData.Map($"fits-forms/holes_{kind}.fits");

        double[] expected = ReferenceData.Map("fits-forms/same_reference.fits").Values.ToArray();
        Assert.That(map.Values.ToArray(), Is.EqualTo(expected.Select((value, pixel) => pixel % 17 == 0 ? double.NaN : value)));
    }

    [TestCase("no_ordering", "ORDERING")]
    [TestCase("projected_image", "image")]
    [TestCase("truncated", "is truncated")]
    [TestCase("wrong_length", "3067 values")]
    public void ARefusalNamesTheFileAndTheCause(string name, string cause)
    {
        string path = ReferenceData.PathOf($"fits-forms/refuse_{name}.fits");

        string message = Assert.Throws<InvalidInputException>(() => HealpixMap.ReadFits(path)).Message;

        Assert.That(message, Does.StartWith(path));
        Assert.That(message[path.Length..], Does.Contain(cause));
    }

    [Test]
    public void ColumnsAndExtensionsFromAstropyAreChosenByNameOrNumber()
    {
        using var folder = new TemporaryFolder();
        Peers.Python($$"""
            ramp = np.arange(12 * 64**2) % 200
            def table(name, repeat):
                columns = [fits.Column('NOTE', '3A', array=['abc'] * (ramp.size // repeat))]
                columns += [fits.Column(f'as_{t}', f'{repeat}{t}', array=(ramp + i).reshape(-1, repeat)) for i, t in enumerate('BIJKED')]
                hdu = fits.BinTableHDU.from_columns(columns, name=name)
                hdu.header.update(ORDERING='RING', COORDSYS='Ecliptic', TUNIT2="it's " * 30 + 'long', TNULL3=1)
                return hdu
            fits.HDUList([fits.PrimaryHDU(np.ones((5, 5))), table('short', 3), table('long', ramp.size // 2)]).writeto(r'{{folder["a.fits.gz"]}}')
            """);
        HealpixMap Read(string extension, string column) =>
            HealpixMap.ReadFits(folder["a.fits.gz"], new() { Extension = extension, Column = column });

        foreach (string extension in new[] { null, "2", "Long" })
        {
            foreach ((int i, string column) in new[] { null, "AS_I", "4", "as_K", "as_E", "7" }.Index())
            {
                double[] expected = [.. Enumerable.Range(0, 12 * 64 * 64).Select(p => i == 1 && p % 200 == 0 ? -1.0 : p % 200 + i)];
                Assert.That(Difference.Largest(Read(extension, column).FillMissing(-1).Values, expected), Is.Zero);
            }
        }

        Assert.That(Read(null, null).Unit, Is.EqualTo(string.Concat(Enumerable.Repeat("it's ", 30)) + "long"));
        Assert.That(Read(null, null).Frame, Is.EqualTo(CoordinateFrame.Ecliptic));
        Assert.That(() => Read("3", null), Throws.TypeOf<InvalidInputException>().With.Message.Contains("1 SHORT, 2 LONG"));
        Assert.That(() => Read(null, "NOTE"), Throws.TypeOf<InvalidInputException>().With.Message.Contains("2 as_B"));
    }

    [TestCase("NAXIS2", "NAXIS2  = 805306368", "truncated")]
    [TestCase("NSIDE", "NSIDE   = 16384", "limits")]
    [TestCase("OBJECT", "ORDERING= 'NESTED'", "both RING and NESTED")]
    [TestCase("TFORM1", "TFORM1  = 'E'", "NAXIS1")]
    public void AHeaderThatContradictsTheFileIsRefused(string keyword, string card, string cause)
    {
        using var folder = new TemporaryFolder();
        Seeded.NoiseMap(2, 0).WriteFits(folder["a.fits"]);
        byte[] bytes = File.ReadAllBytes(folder["a.fits"]);
        Encoding.ASCII.GetBytes(card.PadRight(80)).CopyTo(bytes, bytes.AsSpan().IndexOf(Encoding.ASCII.GetBytes($"{keyword,-8}=")));
        File.WriteAllBytes(folder["a.fits"], bytes);

        Assert.That(() => HealpixMap.ReadFits(folder["a.fits"]), Throws.TypeOf<InvalidInputException>().With.Message.Contains(cause));
    }

    [Test]
    public void UntidyHeadersFromAstropyAreRead()
    {
        using var folder = new TemporaryFolder();
        Peers.Python($$"""
            column = fits.Column('SIGNAL', 'I', bzero=32768, array=np.arange(48, dtype='u2') + 40000)
            hdu = fits.BinTableHDU.from_columns([column])
            hdu.header.extend([('HIERARCH ESO PRO ORDERING', 'RING'), ('HIERARCH ordering', 'nest'), ('NSIDE', 2.0), ('NPIX', 'many')])
            hdu.header.extend([('COORDSYS', 'G'), ('COORDSYS', 'C'), ('BAD_DATA', '40003'), ('FIRSTPIX', 7), ('NOTE', 'x' * 5000)], unique=False)
            hdu.writeto(r'{{folder["a.fits"]}}')
            """);

        HealpixMap map = HealpixMap.ReadFits(folder["a.fits"]);

        Assert.That((map.Grid, map.Frame), Is.EqualTo((new HealpixGrid(2, PixelOrdering.Nested), CoordinateFrame.Galactic)));
        Assert.That(map.Values.ToArray(), Is.EqualTo(Enumerable.Range(40000, 48).Select(value => value == 40003 ? double.NaN : value)));
    }
}
