namespace Hgmca.Healpix.Tests;

public class FuzzTests
{
    [Test]
    public void Maps([Values("a.fits", "a.fits.gz")] string name)
    {
        using var folder = new TemporaryFolder();
        Seeded.NoiseMap(2, 0).WithUnit("K").WriteFits(folder[name]);

        Fuzzer.Run(folder[name], 1500, path => Assert.That(HealpixMap.ReadFits(path).Values.ToArray().Any(double.IsInfinity), Is.False));
    }

    [Test]
    public void MapsOfOtherSoftware([Values("holes_partial", "same_planck_hfi_layout", "same_scaled_int32")] string name) =>
        Fuzzer.Run(ReferenceData.PathOf($"fits-forms/{name}.fits"), 500, path => HealpixMap.ReadFits(path));

    [Test]
    public void Coefficients()
    {
        using var folder = new TemporaryFolder();
        Seeded.WhiteField(14, 0).WriteFits(folder["a.fits"]);

        Fuzzer.Run(folder["a.fits"], 1000, path => HarmonicCoefficients.ReadFits(path));
    }

    [Test]
    public void FitsBeamsAndSpectra([Values("fits-forms/beam_60arcmin_ascii_table.fits", "healpy/gaussbeam_10arcmin_lmax512_pol.fits")] string name) =>
        Fuzzer.Run(ReferenceData.PathOf(name), 700, path => _ = (PowerSpectrum.Read(path), Beam.Read(path)));

    [Test]
    public void Text()
    {
        byte[] table = "# a title\nell, value, error\n0, 1.0, 0\n1, 9.9D-1, 0.1\n2, 0.9, 0.1\n3, 0.4, 0.2\n"u8.ToArray();

        Fuzzer.Run(table, 1500, path => Beam.Read(path));
        Fuzzer.Run(table, 700, path => _ = (PowerSpectrum.Read(path), PowerSpectrum.ReadCamb(path)));
    }
}
