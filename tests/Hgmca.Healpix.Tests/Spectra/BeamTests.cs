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

    [TestCase("0 1\n10 0.9\n20 0.7", "should be that of ell = 1")]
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
