using System.Globalization;

namespace Hgmca.Healpix.Tests;

public class BeamTests
{
    [TestCase(32, 1e-5)]
    [TestCase(256, 1e-4)]
    public void PixelWindowsAreHealpixs(int nside, double bound) =>
        Assert.That(
            Beam.PixelWindow(nside).ToWindow(4 * nside),
            Is.EqualTo(Beam.Read(ReferenceData.PathOf($"healpy/pixel_window_n{nside:0000}.fits")).ToWindow(4 * nside)).Within(bound));

    [TestCase("fits-forms/beam_60arcmin_ascii_table.fits", 60, 128)]
    [TestCase("healpy/gaussbeam_10arcmin_lmax512_pol.fits", 10, 512)]
    public void TablesOfGaussiansMatchTheClosedForm(string name, double arcminutes, int lmax)
    {
        Beam beam = Beam.Read(ReferenceData.PathOf(name));

        Assert.That((beam.Lmax, beam[lmax + 1]), Is.EqualTo((lmax, 0)));
        Assert.That(beam.ToWindow(lmax), Is.EqualTo(Beam.Gaussian(Angle.FromArcminutes(arcminutes)).ToWindow(lmax)).Within(1e-6));
        Assert.That(beam.Fwhm.Arcminutes, Is.EqualTo(arcminutes).Within(1e-3));
    }

    [Test]
    public void WmapsTablesAreReadAsNumPyReadsThem()
    {
        foreach (string path in ReferenceData.Files("wmap9", "*_bl_*"))
        {
            double[] expected = Peers.Python($"give(np.loadtxt(r'{path}')[:, 1])").Next<double>();
            Assert.That(Beam.Read(path), Is.EqualTo(Beam.FromTable(expected)));
        }
    }

    [TestCase("1\n1\n1\n0.5\n0.25\n")]
    [TestCase("\uFEFFell,B\r\n0,1\r\n1,1\r\n2,1.0D0\r\n3,5.0D-1\r\n4,.25\r\n")]
    [TestCase("# from two\n2\t1\t0.01\n3\t0.5\t0.01\n4\t0.25\t0.01")]
    [TestCase("0 0\n1 0\n2 1\n3 0.5\n4 0.25")]
    [TestCase(",l,bl\n0,2,1\n1,3,0.5\n2,4,0.25")]
    [TestCase("error,B,note,ell\n1,1,a,2\nnan,0.5,b,3\n1,0.25,c,4")]
    [TestCase("B;ell\n1;2\n0,5;3\n0,25;4")]
    public void ATextTableIsReadAsPeopleSaveIt(string text)
    {
        using var folder = new TemporaryFolder();
        File.WriteAllText(folder["beam.txt"], text);

        Assert.That(Beam.Read(folder["beam.txt"]), Is.EqualTo(Beam.FromTable([1, 1, 1, 0.5, 0.25])));
    }

    [TestCase("", "{0} {1}", 2)]
    [TestCase("", "{0} {1}", 1)]
    [TestCase("# ell B_ell^2", "{0} {2}", 0)]
    [TestCase("# ell B_ell^2", "{0} {2}", 2)]
    [TestCase("# l b_l**2", "{0} {2}", 0)]
    [TestCase("ell,Bl2", "{0},{2}", 0)]
    [TestCase("# l B(l)\u00B2", "{0} {2}", 0)]
    [TestCase("# ell beam_squared", "{0} {2}", 0)]
    [TestCase("# ell B_ell squared", "{0} {2}", 0)]
    [TestCase("# ell, B_l^2 (143 GHz)", "{0} {2}", 0)]
    [TestCase("Ell,B Ell^2", "{0},{2}", 0)]
    [TestCase("# ell B_ell^2 [normalised]", "{0} {2}", 0)]
    [TestCase("# beam squared", "{0} {2}", 0)]
    [TestCase("# B_ell^2", "{2}", 0)]
    [TestCase("# ell B_ell^2 B_ell", "{0} {2} {1}", 0)]
    [TestCase("# The window is the square of the beam.", "{0} {1}", 0)]
    [TestCase("# ell W_ell", "{0} {2}", 0, "taken as B(ell)^2")]
    [TestCase("# ell window", "{0} {1}", 0, "may be its square")]
    [TestCase("# Divide a spectrum by B_l^2.", "{0} {1}", 0, "may be its square")]
    public void SquaresAndLateStartsGiveTheGaussianBack(string header, string row, int first, string warning = null)
    {
        using var folder = new TemporaryFolder();
        double[] window = Beam.Gaussian(Angle.FromDegrees(10)).ToWindow(40);
        File.WriteAllLines(folder["beam.txt"], [header, .. window.Select((b, l) => string.Format(CultureInfo.InvariantCulture, row, l, b, b * b)).Skip(first)]);

        Beam beam = Beam.Read(folder["beam.txt"]);

        Assert.That(beam.ToWindow(40), Is.EqualTo(window).Within(1e-12));
        Assert.That(beam.Warnings, warning is null ? Is.Empty : Has.One.Contains(warning));
    }

    [Test]
    public void HealpysFourColumnsAndPlancksMatrixOfSquaresServeTAndE()
    {
        using var folder = new TemporaryFolder();
        Peers.Results expected = Peers.Python(
            $$"""
            b, folder = hp.gauss_beam(np.radians(5), 64, pol=True), r'{{folder.Root}}/'
            np.savetxt(folder + 'four.txt', b)
            np.savetxt(folder + 'rows.txt', b.T)
            np.savetxt(folder + 'five.txt', np.c_[np.arange(65), b])
            names = ['TT', 'EE', 'BB', 'TE']
            fits.HDUList([fits.PrimaryHDU()] + [
                fits.BinTableHDU.from_columns(
                    [fits.Column(f'{one}_2_{other}', '65D', array=[b[:, i]**2 * (one == other)]) for other in names], name=one)
                for i, one in enumerate(names)]).writeto(folder + 'Wl_R3.01_fullsky_100x100.fits')
            give(b[:, 0]), give(b[:, 1])
            """);
        (double[] t, double[] e) = (expected.Next<double>(), expected.Next<double>());

        foreach (string path in Directory.GetFiles(folder.Root))
        {
            Assert.That(Beam.Read(path).ToWindow(64), Is.EqualTo(t).Within(1e-12), path);
            Assert.That(Beam.Read(path).ForPolarization().ToWindow(64), Is.EqualTo(e).Within(1e-12), path);
        }

        Assert.That(Beam.Read(folder["Wl_R3.01_fullsky_100x100.fits"], new() { Extension = "EE" }).ToWindow(64), Is.EqualTo(e).Within(1e-12));
    }

    [TestCase("0 1\n10 0.9\n20 0.7", "line 2: ell is 10, and should be 1")]
    [TestCase("0.0 1\n0.1 0.9\n0.2 0.7", "not a multipole")]
    [TestCase("0 100\n1 90\n2 70", "normalised to 1")]
    [TestCase("0\n1\n2\n3", "not a beam")]
    public void WhatIsNotABeamIsRefused(string text, string cause)
    {
        using var folder = new TemporaryFolder();
        File.WriteAllText(folder["beam.txt"], text);

        Assert.That(() => Beam.Read(folder["beam.txt"]), Throws.TypeOf<InvalidInputException>().With.Message.Contains("beam.txt").And.Message.Contains(cause));
    }
}
