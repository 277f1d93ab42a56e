using System.Text;

namespace Hgmca.Healpix.Tests;

public class TheoryFileTests
{
    [Test]
    public void ARealFileMatchesNumpy()
    {
        string path = ReferenceData.PathOf("pysm/camb_lenspotentialCls.dat");

        double[] expected = Peers.Python($"l, d = np.loadtxt(r'{path}').T[:2]\ngive(np.r_[0, 0, 2 * np.pi * d / l / (l + 1)])").Next<double>();

        Assert.That(PowerSpectrum.ReadCamb(path).Values.ToArray(), Is.EqualTo(expected).Within(1e-12).Percent);
    }

    [Test]
    public void EveryWritersFormGivesTheSameTheory()
    {
        using var folder = new TemporaryFolder();
        string camb = ReferenceData.PathOf("planck-files/COM_PowerSpect_CMB-base-plikHM-TTTEEE-lowl-lowE-lensing-minimum-theory_R3.01.txt");
        Peers.Results expected = Peers.Python(
            $$"""
            home = os.getcwd()
            os.chdir(r'{{folder.Root}}')
            l, tt, te, ee, bb = np.loadtxt(r'{{camb}}', skiprows=1)[:299, :5].T
            d = np.c_[np.zeros((4, 2)), [tt, ee, bb, te]]
            ell = np.arange(301)
            c = 2 * np.pi * d / np.maximum(1, ell * (ell + 1))
            hp.write_cl('healpy.fits', c, dtype='f8')
            hp.write_cl('kelvin.fits', c / 1e12, dtype='f8')
            for i in range(4): fits.setval('kelvin.fits', f'TUNIT{i + 1}', value='K^2', ext=1)
            np.savetxt('columns.txt', c.T)
            np.savetxt('rows.txt', c)
            np.savetxt('named.txt', np.c_[ell, c.T], header='ell Cl_TT Cl_EE Cl_BB Cl_TE')
            np.savetxt('units.txt', np.c_[ell, d.T], header='ell,D_TT[uK^2],D_EE[uK^2],D_BB[uK^2],D_TE[uK^2]', delimiter=',')
            np.savetxt('class.dat', np.c_[l, np.c_[tt, ee, te, bb, tt] / 2.7255e6**2], fmt=['%d'] + 5 * ['%.15e'],
                       header="dimensionless total lensed [l(l+1)/2pi] C_l's\nfor l=2 to 300\n\n1:l 2:TT 3:EE 4:TE 5:BB 6:phiphi")
            np.savetxt('warn_ell_and_cl.txt', np.c_[ell, c.T])
            np.savetxt('warn_bare_names.txt', np.c_[ell, c.T], header='ell TT EE BB TE')
            np.savetxt('warn_dl_alone.txt', d.T)
            os.chdir(home)
            give(c)
            """);
        double[] all = expected.Next<double>();
        PolarizedSpectra.ReadCamb(folder["healpy.fits"]).WriteText(folder["ours.txt"]);

        foreach (string path in Directory.GetFiles(folder.Root))
        {
            PolarizedSpectra read = PolarizedSpectra.ReadCamb(path);
            Assert.That(new[] { read.TT, read.EE, read.BB, read.TE }.SelectMany(one => one.Values.ToArray()), Is.EqualTo(all).Within(1e-9).Percent, path);
            Assert.That(
                PowerSpectrum.ReadCamb(path).Warnings, Has.Count.EqualTo(Path.GetFileName(path).StartsWith("warn", StringComparison.Ordinal) ? 1 : 0), path);
        }

        Assert.That(PowerSpectrum.Read(folder["columns.txt"], new() { Column = "2" }).Values.ToArray(), Is.EqualTo(all[301..602]).Within(1e-9).Percent);
    }

    [Test]
    public void TheShapeTellsTheFormOfScalarsAndOfTensors([Values("lensed_r0", "tensor_r1")] string name, [Values] bool isDl)
    {
        PowerSpectrum theory = PowerSpectrum.ReadCamb(ReferenceData.PathOf($"planck-files/Cls_Planck2018_{name}.fits")).UpTo(200);

        PowerSpectrum read = Read(Encoding.UTF8.GetBytes(string.Concat(Enumerable.Range(2, 199).Select(l => $"{l} {(isDl ? theory.Dl(l) : theory[l]):R}\n"))));

        Assert.That(theory.Warnings, Is.Empty);
        Assert.That(read.Values.ToArray(), Is.EqualTo(theory.Values.ToArray()).Within(1e-9).Percent);
    }

    [Test]
    public void BinsOfOursAreFlatInDl()
    {
        PowerSpectrum read = Read("# C_ell is in (mK)^2\n# ell C_ell D_ell ell_min ell_max\n3 9 1e-3 2 4\n5.5 9 2e-3 5 6"u8.ToArray());

        Assert.That(Enumerable.Range(0, read.Lmax + 1).Select(read.Dl), Is.EqualTo(new[] { 0, 0, 1000, 1000, 1000, 2000, 2000 }).Within(1e-9));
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
    [TestCase("# ell C_EE\n2 1118", "no column of TT")]
    [TestCase("# C_ell is in (MJy/sr)^2\n# ell C_ell\n2 1118", "a map in 'MJy/sr'")]
    [TestCase("# ell D_ell ell_min ell_max\n3 900 2 4\n8 900 7 9", "line 3: this bin should begin at ell = 5")]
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
