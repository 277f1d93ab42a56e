using System.Numerics;

namespace Hgmca.Healpix.Tests;

public class HarmonicFilesTests
{
    [Test]
    public void CoefficientsGoToHealpyAndComeBack()
    {
        using var folder = new TemporaryFolder();
        HarmonicCoefficients[] fields =
            [.. Enumerable.Range(0, 3).Select(seed => new HarmonicCoefficients(9, Seeded.WhiteField(9, seed).Values, "uK", CoordinateFrame.Ecliptic))];

        PolarizedHarmonics.Of(fields).WriteFits(folder["ours.fits"]);
        Peers.Results healpy = Peers.Python($"""
            fields = hp.read_alm(r'{folder["ours.fits"]}', hdu=(1, 2, 3))
            give(fields[2])
            hp.write_alm(r'{folder["theirs.fits"]}', fields)
            hp.write_alm(r'{folder["cut.fits"]}', fields[0], mmax=3, out_dtype=np.float32)
            """);

        HarmonicCoefficients ours = HarmonicCoefficients.ReadFits(folder["ours.fits"]), cut = HarmonicCoefficients.ReadFits(folder["cut.fits"]);
        Assert.That(Peers.FitsVerify(folder["ours.fits"]), Does.Contain("0 warning(s) and 0 error(s)"));
        Assert.That(Difference.Relative(healpy.Next<Complex>(), fields[2].Values), Is.Zero);
        Assert.That(Difference.Relative(HarmonicCoefficients.ReadFits(folder["theirs.fits"], "2").Values, fields[1].Values), Is.Zero);
        Assert.That((ours.Unit, ours.Frame, cut.Unit), Is.EqualTo(("uK", CoordinateFrame.Ecliptic, (string)null)));
        Assert.That(Difference.Relative(cut.Values, HarmonicCoefficients.FromFunction(9, (l, m) => m <= 3 ? fields[0][l, m] : 0).Values), Is.LessThan(1e-7));
    }

    [Test]
    public void SpectraGoToHealpyAndComeBack()
    {
        using var folder = new TemporaryFolder();
        PowerSpectrum[] spectra = [.. Enumerable.Range(0, 6).Select(seed => PowerSpectrum.Of(Seeded.WhiteField(20, seed)))];

        PowerSpectrum.WriteAllFits(spectra, folder["ours.fits"]);
        spectra[1].WriteText(folder["ours.txt"]);
        Peers.Results healpy = Peers.Python($"""
            spectra = hp.read_cl(r'{folder["ours.fits"]}')
            give(spectra[5])
            hp.write_cl(r'{folder["theirs.fits"]}', spectra[:4])
            """);

        Assert.That(Peers.FitsVerify(folder["ours.fits"]), Does.Contain("0 warning(s) and 0 error(s)"));
        Assert.That(healpy.Next<double>(), Is.EqualTo(spectra[5].Values.ToArray()));
        Assert.That(PowerSpectrum.Read(folder["theirs.fits"], new() { Column = "g-t" }).Values.ToArray(), Is.EqualTo(spectra[3].Values.ToArray()));
        Assert.That(PowerSpectrum.Read(folder["ours.txt"]).Values.ToArray(), Is.EqualTo(spectra[1].Values.ToArray()));
    }

    [Test]
    public void OneKindOfFileIsNotTakenForAnother()
    {
        using var folder = new TemporaryFolder();
        Seeded.NoiseMap(1, 0).WriteFits(folder["map.fits"]);
        Seeded.WhiteField(4, 0).WriteFits(folder["alm.fits"]);
        new PowerSpectrum([.. Enumerable.Repeat(5.0, 12)]).WriteFits(folder["cl.fits"]);
        File.WriteAllText(folder["dl.txt"], "# L TT EE\n2 1000 1\n3 900 1\n");

        Assert.Throws<InvalidInputException>(() => PowerSpectrum.Read(folder["map.fits"]));
        Assert.Throws<InvalidInputException>(() => PowerSpectrum.Read(folder["alm.fits"], new() { Extension = "1" }));
        Assert.Throws<InvalidInputException>(() => PowerSpectrum.Read(folder["dl.txt"]));
        Assert.Throws<InvalidInputException>(() => HarmonicCoefficients.ReadFits(folder["cl.fits"]));
        Assert.Throws<InvalidInputException>(() => HealpixMap.ReadFits(folder["cl.fits"]));
        Assert.Throws<InvalidInputException>(() => Beam.Read(folder["cl.fits"]));
    }
}
