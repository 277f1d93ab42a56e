namespace Hgmca.Healpix.Tests;

public class PolarizedSpectraTests
{
    private const string Wmap = "healpy/wmap_band_iqumap_r9_7yr_W_v4_udgraded32";

    [Test]
    public void TheSixSpectraOfWmapMatchFortran()
    {
        StokesMap map = StokesMap.ReadFits(ReferenceData.PathOf($"{Wmap}_masked.fits"));
        string fortran = ReferenceData.PathOf("healpy/cl_wmap_band_iqumap_r9_7yr_W_v4_udgraded32_IQU_lmax64_rmmono_3iter.fits");

        var spectra = PolarizedSpectra.Of(new StokesMap(map.I.RemoveMonopole(), map.Q, map.U).Analyze(64, AnalysisOptions.Healpy()).Coefficients);

        Assert.That(spectra.Named, Has.Length.EqualTo(6));
        foreach ((int index, (string name, PowerSpectrum ours)) in spectra.Named.Index())
        {
            Assert.That(Difference.Relative(ours.Values, PowerSpectrum.Read(fortran, new() { Column = $"{index + 1}" }).Values), Is.LessThan(2e-6), name);
        }
    }

    [Test]
    public void SmoothingMatchesFortranAndKeepsHoles([Values("", "_masked")] string variant)
    {
        StokesMap map = StokesMap.ReadFits(ReferenceData.PathOf($"{Wmap}{variant}.fits"));
        StokesMap fortran = StokesMap.ReadFits(ReferenceData.PathOf($"{Wmap}{variant}_smoothed10deg_fortran.fits"));

        StokesMap smooth = map.Smooth(Beam.Gaussian(Angle.FromDegrees(10)), 64, AnalysisOptions.Healpy(3));

        foreach ((HealpixMap ours, HealpixMap theirs, HealpixMap original) in smooth.Columns.Zip(fortran.Columns, map.Columns))
        {
            Assert.That(ours.MissingCount, Is.EqualTo(original.MissingCount));
            Assert.That(ours.Subtract(theirs).RootMeanSquare() / theirs.RootMeanSquare(), Is.LessThan(1e-6));
        }
    }

    [Test]
    public void AGaussianBeamHasThePolarizedFormOfHealpix()
    {
        string fortran = ReferenceData.PathOf("healpy/gaussbeam_10arcmin_lmax512_pol.fits");
        Beam beam = Beam.Gaussian(Angle.FromArcminutes(10));

        double[] expected = Beam.Read(fortran, new() { Column = "2" }).ToWindow(512)[2..];

        Assert.That(Difference.Largest(beam.ForPolarization().ToWindow(512).AsSpan(2), expected), Is.LessThan(2e-7));
        Assert.That(Difference.Largest(beam.ToWindow(512).AsSpan(2), expected), Is.GreaterThan(2e-6));
        Assert.That(beam.ForPolarization(), Is.Not.EqualTo(beam).And.EqualTo(beam.ForPolarization().ForPolarization()));
        Assert.That(Beam.None.ForPolarization(), Is.EqualTo(Beam.None));
    }

    [Test]
    public void ABeamFileMayHaveAColumnForPolarization()
    {
        using var folder = new TemporaryFolder();
        File.WriteAllText(folder["beam.txt"], "# ell T E B\n0 1 0 0\n1 0.99 0 0\n2 0.9 0.95 0.94\n3 0.8 0.85 0.84\n");

        (Beam both, Beam chosen) = (Beam.Read(folder["beam.txt"]), Beam.Read(folder["beam.txt"], new() { Column = "T" }));

        Assert.That((both[3], both.ForPolarization()[3], chosen.ForPolarization()[3]), Is.EqualTo((0.8, 0.85, 0.8)));
        File.WriteAllText(folder["errors.txt"], "# ell E B\n0 0.001 1\n1 0.001 0.99\n2 0.002 0.9\n");
        Assert.That(Beam.Read(folder["errors.txt"]).ForPolarization()[2], Is.EqualTo(0.9));
    }

    [Test]
    public void CrossSpectraAreInHealpysOrder()
    {
        (StokesMap first, StokesMap second) = (Seeded.NoiseStokes(8, 1), Seeded.NoiseStokes(8, 4));
        Peers.Results healpy = Peers.Python(
            "give(hp.anafast(inputs[:3], inputs[3:], lmax=16)[[0, 1, 2, 3, 5, 4]])", [.. first.Columns.Concat(second.Columns).Select(map => map.Storage)]);

        var cross = PolarizedSpectra.Cross(first.ToHarmonics(16, AnalysisOptions.Healpy(), default), second.ToHarmonics(16, AnalysisOptions.Healpy(), default));

        Assert.That(Difference.Relative([.. cross.Named.SelectMany(pair => pair.Spectrum.Values.ToArray())], healpy.Next<double>()), Is.LessThan(1e-10));
    }

    [Test]
    public void ADrawHasAllSixSpectra()
    {
        var theory = new PolarizedSpectra(Flat(4), Flat(2), Flat(1), Flat(-2), Flat(0.5), Flat(0.4));

        PolarizedHarmonics sky = theory.Draw(seed: 3);

        // 90,000 modes measure each to about 0.01.
        foreach (((string name, PowerSpectrum found), (_, PowerSpectrum wanted)) in PolarizedSpectra.Of(sky).Named.Zip(theory.Named))
        {
            Assert.That(Enumerable.Range(2, 299).Sum(l => (2 * l + 1) * found[l]) / (301 * 301 - 4), Is.EqualTo(wanted[2]).Within(0.04), name);
        }

        Assert.That(sky.T.Storage, Is.EqualTo(theory.TT.Draw(3).Storage));
        Assert.That(sky.E[1, 1].Magnitude + sky.B[0, 0].Magnitude, Is.Zero);
    }

    [Test]
    public void ImpossibleSpectraAreRefused()
    {
        Assert.That(() => new PolarizedSpectra(Flat(1), Flat(1), Flat(1), Flat(1.1)).Draw(0), Throws.InvalidOperationException.With.Message.Contains("ℓ = 2"));
        Assert.That(() => new PolarizedSpectra(Flat(1), Flat(1), Flat(1), Flat(0.9), Flat(0.9), Flat(-0.9)).Draw(0), Throws.InvalidOperationException);
        Assert.That(() => new PolarizedSpectra(null, Flat(1), Flat(1), te: Flat(0)), Throws.ArgumentException);
        Assert.That(() => new PolarizedSpectra(null, Flat(1), new([1.0])), Throws.ArgumentException);
    }

    [TestCase("# L TT EE BB TE PP", "1000 4 1 -30 9", 1)]
    [TestCase("# L TT TE EE BB PP", "1000 -30 4 1 9", 1)]
    [TestCase("# ell D_TT D_EE D_TE", "1000 4 -30", 0)]
    [TestCase("", "1000 4 1 -30", 1)]
    [TestCase("", "1000 4 1 -30 9 9 9", 1)]
    [TestCase("", "1000 4 -30 9 9", 0)]
    public void CambsLayoutsGiveTheSameSpectra(string header, string row, double bb)
    {
        using var folder = new TemporaryFolder();
        File.WriteAllText(folder["cls.dat"], $"{header}\n2 {row}\n3 {row}\n");

        var spectra = PolarizedSpectra.ReadCamb(folder["cls.dat"]);

        Assert.That(spectra.Named.Select(pair => pair.Spectrum.Dl(3)), Is.EqualTo([1000, 4, bb, -30, 0, 0]).Within(1e-10));
    }

    [TestCase("# L TT", "1000", "cannot be found")]
    [TestCase("# L TT EE B-mode TE", "1000 4 1 -30", "cannot be found")]
    [TestCase("", "1000 -30 4 1 9", "EE is negative")]
    [TestCase("", "1000 4 1 -300", "TE is larger")]
    public void ATableThatCouldBeMisreadIsRefused(string header, string row, string cause)
    {
        using var folder = new TemporaryFolder();
        File.WriteAllText(folder["cls.dat"], $"{header}\n2 {row}\n3 {row}\n");

        Assert.That(() => PolarizedSpectra.ReadCamb(folder["cls.dat"]), Throws.TypeOf<InvalidInputException>().With.Message.Contains(cause));
    }

    [Test]
    public void HealpyReadsOurSpectraAndCoefficients()
    {
        using var folder = new TemporaryFolder();
        PolarizedHarmonics sky = new PolarizedSpectra(Flat(4), Flat(2), Flat(1), Flat(-2)).Draw(1);
        sky.WriteFits(folder["alm.fits"]);
        PolarizedSpectra.Of(sky).WriteFits(folder["cl.fits"]);
        PolarizedSpectra.Of(sky).WriteText(folder["cl.txt"]);

        Peers.Results healpy = Peers.Python(
            $"""
            give(hp.alm2cl(hp.read_alm(r'{folder["alm.fits"]}', hdu=(1, 2, 3)))[[0, 1, 2, 3, 5, 4]])
            give(hp.read_cl(r'{folder["cl.fits"]}'))
            give(np.loadtxt(r'{folder["cl.txt"]}').T[1:])
            """);

        double[] expected = healpy.Next<double>();
        Assert.That(Difference.Relative(healpy.Next<double>(), expected), Is.LessThan(1e-13));
        Assert.That(Difference.Relative(healpy.Next<double>(), expected), Is.LessThan(1e-13));
    }

    private static PowerSpectrum Flat(double power) => new([.. Enumerable.Repeat(power, 301)]);
}
