using System.Text;

namespace Hgmca.Healpix.Tests;

public class CambFileTests
{
    [Test]
    public void ARealFileMatchesNumpy()
    {
        string path = ReferenceData.PathOf("pysm/camb_lenspotentialCls.dat");

        double[] expected = Peers.Python($"l, d = np.loadtxt(r'{path}').T[:2]\ngive(np.r_[0, 0, 2 * np.pi * d / l / (l + 1)])").Next<double>();

        Assert.That(PowerSpectrum.ReadCamb(path).Values.ToArray(), Is.EqualTo(expected).Within(1e-12).Percent);
    }

    [TestCase("#  L  TT  EE\n 2  0.10675E+04 1\n 3  950.25 2\n")]
    [TestCase("0 0\n1 0\n2 1067.5\n3 950.25")]
    [TestCase("A title\r\n\r\nell,TT\r\n2,1067.5\r\n\r\n3,950.25 # a remark\r\n,\r\n")]
    [TestCase("2.0e0\t1.0675D+03\t0.1-101\r3.0e0\t9.5025d2\t\u22121\r")]
    [TestCase("\"L\";\"TT\"\n\"2\";\"1067,5\"\n\"3\";\"950,25\"")]
    [TestCase("\"2\",\"1067,5\"\n\"3\",\"950,25\"")]
    [TestCase("2\t1067,5\n3\t950,25")]
    [TestCase("% made by hand\n2, 1067.5,\n3, 950.25,")]
    [TestCase(";;L;TT\n;;2;1067.5\n;;3;950.25")]
    [TestCase("L EE TT\n- uK2 uK2\n2 1 1067.5\n3 2 950.25")]
    [TestCase(",L,TT\n0,2,1067.5\n1,3,950.25")]
    public void EveryFormGivesTheSameSpectrum(string text)
    {
        foreach (Encoding encoding in new Encoding[] { new UTF8Encoding(false), Encoding.UTF8, Encoding.Unicode, new UnicodeEncoding(true, false) })
        {
            PowerSpectrum spectrum = Read([.. encoding.GetPreamble(), .. encoding.GetBytes(text)]);

            Assert.That(Enumerable.Range(0, spectrum.Lmax + 1).Select(spectrum.Dl), Is.EqualTo(new[] { 0, 0, 1067.5, 950.25 }).Within(1e-10));
        }
    }

    [TestCase("", "no rows of numbers")]
    [TestCase("2 1067\n3", "line 2: it has 1 cells")]
    [TestCase("2 1067\n4 950", "line 2: ell is 4, and should be 3")]
    [TestCase("30 1067", "line 1: ell is 30")]
    [TestCase("2 1067\n3 nan", "line 2: 'nan' is not a plain number")]
    [TestCase("2;1,067\n3;950", "line 1: '1,067' is not a plain number")]
    [TestCase("2;1,0675\n3;950.25", "line 1: '1,0675' is not a plain number")]
    [TestCase("2,,5\n3,950,5", "line 1: '' is not a plain number")]
    [TestCase("0,2,1067\n1,3,950\n2,4,900", "counts the rows")]
    [TestCase("2 -5", "negative")]
    [TestCase("2 1.4e-10", "too faint")]
    [TestCase("# ell C_ell\n2 1118", "no column of TT as D_ell")]
    [TestCase("2\n3", "no column of TT")]
    [TestCase("SIMPLE\0\0", "not a text file")]
    public void WhatIsDoubtfulIsRefusedWithItsLine(string text, string cause) =>
        Assert.That(
            () => Read(Encoding.UTF8.GetBytes(text)), Throws.TypeOf<InvalidInputException>().With.Message.Contains("cl.dat").And.Message.Contains(cause));

    [Test]
    public void AHugeFileOrCellIsRefused()
    {
        Assert.That(() => Read(new byte[(32 << 20) + 1]), Throws.TypeOf<InvalidInputException>().With.Message.Contains("over 32 MB"));
        Assert.That(
            () => Read(Encoding.UTF8.GetBytes("2 1." + new string('0', 1_000_000))),
            Throws.TypeOf<InvalidInputException>().With.Message.EndsWith("000...' is not a plain number. Write it as in 1234.5 or 1.2345e3."));
    }

    private static PowerSpectrum Read(byte[] bytes)
    {
        using var folder = new TemporaryFolder();
        File.WriteAllBytes(folder["cl.dat"], bytes);
        return PowerSpectrum.ReadCamb(folder["cl.dat"]);
    }
}
