using System.Text;

namespace Hgmca.Healpix.Tests;

public sealed class FitsOdditiesTests
{
    private static readonly HealpixMap s_map = Seeded.NoiseMap(8, 1);

    private TemporaryFolder _folder;

    [OneTimeSetUp]
    public void WriteFiles()
    {
        _folder = new();
        Peers.Python(
            $$"""
            os.chdir(r'{{_folder.Root}}')
            m, pixels = inputs[0], np.arange(768)
            def write(name, columns, checksum=False, **cards):
                table = fits.BinTableHDU.from_columns([fits.Column(n, f, array=a, unit='uK') for n, f, a in columns])
                table.header.update({'PIXTYPE': 'HEALPIX', 'ORDERING': 'RING', 'NSIDE': 8, **cards})
                fits.HDUList([fits.PrimaryHDU(), table]).writeto(name, checksum=checksum)
            sky = [('T', 'D', m)]
            write('plain.fits', sky)
            write('explicit_one.fits', sky, INDXSCHM='EXPLICIT')
            write('explicit_three.fits', [(n, '256D', m.reshape(3, 256)) for n in 'IQU'], INDXSCHM='EXPLICIT', OBJECT='FULLSKY')
            write('explicit_partial.fits', sky, OBJECT='PARTIAL')
            write('explicit_listed.fits', [('N', 'D', pixels[::-1]), ('T', 'D', m[::-1])], INDXSCHM='EXPLICIT')
            write('mask.fits', [('GAL020', 'B', m > 0), ('GAL040', 'B', m > 0.2)], INDXSCHM='EXPLICIT')
            write('coord.fits', sky, COORD='C')
            write('coord_unknown.fits', sky, COORDSYS='unknown', COORD='Ecliptic')
            write('coord_both.fits', sky, COORDSYS='G', COORD='C')
            write('summed.fits', sky + [('FLAG', 'B', pixels % 251)], checksum=True)
            write('summed_long.fits', [('T', '768D', [m]), ('PAD', '300001B', [np.arange(300001) % 251])], checksum=True)
            write('summed.gz', sky, checksum=True)
            write('tiles.fits', sky, ZTABLE=True)
            fits.HDUList([fits.PrimaryHDU(), fits.CompImageHDU(m.reshape(24, 32).astype('f4'))]).writeto('tiled_image.fits')
            fits.TableHDU.from_columns([fits.Column('B', 'E15.7', array=hp.gauss_beam(0.1, 30))]).writeto('beam.fits', checksum=True)
            hp.write_alm('alm.fits', hp.map2alm(m))
            import bz2; open('packed.fits', 'wb').write(bz2.compress(open('plain.fits', 'rb').read()))
            """,
            s_map.Values.ToArray());
    }

    [OneTimeTearDown]
    public void RemoveFiles() => _folder.Dispose();

    [Test]
    public void TheMapIsTheSameAndNothingIsSaid(
        [Values("explicit_one", "explicit_three", "explicit_partial", "explicit_listed", "summed", "summed_long", "summed.gz")]
        string name)
    {
        HealpixMap map = HealpixMap.ReadFits(_folder[name.EndsWith('z') ? name : $"{name}.fits"]);

        Assert.That(map.Values.ToArray(), Is.EqualTo(s_map.Values.ToArray()));
        Assert.That(map.Warnings, Is.Empty);
    }

    [Test]
    public void AMaskOfWholeNumbersIsNotTakenForPixelIndices() =>
        Assert.That(HealpixMap.ReadFits(_folder["mask.fits"]).Values.ToArray(), Is.EqualTo(s_map.Values.ToArray().Select(value => value > 0 ? 1 : 0)));

    [TestCase("coord.fits", CoordinateFrame.Equatorial, 0)]
    [TestCase("coord_unknown.fits", CoordinateFrame.Ecliptic, 0)]
    [TestCase("coord_both.fits", CoordinateFrame.Galactic, 1)]
    public void TheOldCardGivesTheFrame(string name, CoordinateFrame frame, int warnings)
    {
        HealpixMap map = HealpixMap.ReadFits(_folder[name]);

        Assert.That((map.Frame, map.Warnings.Count), Is.EqualTo((frame, warnings)));
    }

    [TestCase("summed.fits", 5760 + 13)]
    [TestCase("summed_long.fits", 200_000)]
    [TestCase("beam.fits", 5760 + 15 * 9 + 8)]
    public void OneChangedBitFailsTheDataSum(string name, int place)
    {
        byte[] bytes = File.ReadAllBytes(_folder[name]);
        bytes[place] ^= 1;
        File.WriteAllBytes(_folder[$"bad_{name}"], bytes);

        Assert.That(WarningsOf(name), Is.Empty);
        Assert.That(WarningsOf($"bad_{name}"), Has.One.Contains("DATASUM").And.One.Contains($"bad_{name}"));

        IReadOnlyList<string> WarningsOf(string file) => name == "beam.fits" ? Beam.Read(_folder[file]).Warnings : HealpixMap.ReadFits(_folder[file]).Warnings;
    }

    [Test]
    public void TheMicroSignIsReadInEitherEncoding([Values("latin1", "utf-8")] string encoding)
    {
        byte[] bytes = File.ReadAllBytes(_folder["plain.fits"]);
        Encoding.GetEncoding(encoding).GetBytes("'\u00B5K").CopyTo(bytes, bytes.AsSpan().IndexOf("'uK"u8));
        File.WriteAllBytes(_folder[$"{encoding}.fits"], bytes);

        Assert.That(HealpixMap.ReadFits(_folder[$"{encoding}.fits"]).Unit, Is.EqualTo("\u00B5K"));
    }

    [Test]
    public void AUnitAndAColumnOutsideAsciiComeBack([Values("\u00B5K", "\u03BCK_CMB", "MJy sr\u207B\u00B9")] string unit)
    {
        var options = new FitsWriteOptions { Overwrite = true, ColumnName = "\u0394T" };
        s_map.WithUnit(unit).WriteFits(_folder["ours.fits"], options);
        s_map.WithUnit(unit).Analyze().Coefficients.WriteFits(_folder["our_alm.fits"], options);

        Assert.That(HealpixMap.ReadFits(_folder["ours.fits"], new() { Column = "\u0394T" }).Unit, Is.EqualTo(unit));
        Assert.That(HarmonicCoefficients.ReadFits(_folder["our_alm.fits"]).Unit, Is.EqualTo(unit));
    }

    [TestCase("tiles.fits", "funpack")]
    [TestCase("tiled_image.fits", "funpack")]
    [TestCase("packed.fits", "bunzip2")]
    [TestCase("alm.fits", "harmonic coefficients, not a map")]
    public void TheRealCauseIsNamed(string name, string cause) =>
        Assert.That(() => HealpixMap.ReadFits(_folder[name]), Throws.TypeOf<InvalidInputException>().With.Message.Contains(cause));
}
