namespace Hgmca.Healpix.Tests;

public class SpectraTests
{
    private const string Stem = "wmap_band_iqumap_r9_7yr";

    [TestCase("W", "W", "_nomask")]
    [TestCase("W", "W", "")]
    [TestCase("W", "V", "")]
    public void SpectraMatchFortranAnafast(string first, string second, string suffix)
    {
        string bands = first == second ? first : $"{first}{second}xspec";
        double[] expected = ReadFirstColumn($"healpy/cl_{Stem}_{bands}_v4_udgraded32_II_lmax64_rmmono_3iter{suffix}.fits");
        HealpixMap mask = ReferenceData.Map("healpy/wmap_temperature_analysis_mask_r9_7yr_v4_udgraded32.fits");

        PowerSpectrum spectrum = PowerSpectrum.Cross(Analyze(first), Analyze(second));

        // The monopole was removed, so C_0 is rounding noise.
        Assert.That(spectrum.Values[1..].ToArray(), Is.EqualTo(expected[1..]).Within(1e-3).Percent);

        HarmonicCoefficients Analyze(string band)
        {
            HealpixMap map = ReferenceData.Map($"healpy/{Stem}_{band}_v4_udgraded32.fits");
            return (suffix == "" ? map.Mask(mask) : map).RemoveMonopole().Analyze(64, AnalysisOptions.Healpy(3)).Coefficients;
        }
    }

    [Test]
    public void SmoothingMatchesFortran([Values("", "_masked")] string suffix)
    {
        HealpixMap map = ReferenceData.Map($"healpy/{Stem}_W_v4_udgraded32{suffix}.fits");
        HealpixMap expected = ReferenceData.Map($"healpy/{Stem}_W_v4_udgraded32{suffix}_smoothed10deg_fortran.fits");

        HealpixMap smoothed = map.Smooth(Beam.Gaussian(Angle.FromDegrees(10)), 64, AnalysisOptions.Healpy(3));

        Assert.That(smoothed.MissingCount, Is.EqualTo(map.MissingCount));
        HealpixMap present = map.Scale(0).FillMissing(-1);
        double[] compared = [.. expected.Values.ToArray().Select((value, pixel) => present[pixel] == 0 ? value : 0)];
        Assert.That(Difference.Relative(smoothed.FillMissing(0).Values, compared), Is.LessThan(1e-6));
    }

    [Test]
    public void AGaussianBeamHasItsStatedWidth()
    {
        double[] window = Beam.Gaussian(Angle.FromDegrees(4)).ToWindow(300);
        var pointAtPole = HarmonicCoefficients.FromFunction(300, (l, m) => m == 0 ? Math.Sqrt(2 * l + 1) : 0);

        HealpixMap image = pointAtPole.Filter(window).Synthesize(256);

        Assert.That(image.Interpolate(SkyDirection.FromDegrees(0, 88)) / image[0], Is.EqualTo(0.5).Within(0.005));
    }

    [Test]
    public void RealisationsHaveTheSpectrumAndFollowTheSeed()
    {
        double[] model = [.. Enumerable.Range(0, 401).Select(l => 1 / (1.0 + l * l))];

        HarmonicCoefficients field = new PowerSpectrum(model).Draw(seed: 7);

        PowerSpectrum measured = PowerSpectrum.Of(field);
        double chiSquare = Enumerable.Range(0, 401).Sum(l => (l + 0.5) * Math.Pow(measured[l] / model[l] - 1, 2));
        Assert.That(chiSquare, Is.EqualTo(401).Within(4 * Math.Sqrt(802)));
        Assert.That(new PowerSpectrum(model.AsSpan(0, 20)).Draw(seed: 7)[19, 3], Is.EqualTo(field[19, 3]));
        Assert.That(new PowerSpectrum(model).Draw(seed: 8)[19, 3], Is.Not.EqualTo(field[19, 3]));
        Assert.Throws<InvalidOperationException>(() => new PowerSpectrum([1, -1]).Draw(0));
    }

    [Test]
    public void ACommentCannotAddRowsToATextSpectrum()
    {
        using var folder = new TemporaryFolder();

        new PowerSpectrum([0.1, 2e-30]).WriteText(folder["cl.txt"], comments: ["name\n5 5"]);

        Assert.That(File.ReadAllLines(folder["cl.txt"]), Is.EqualTo(new[] { @"# name\u000A5 5", "# ell C_ell", "0 0.1", "1 2E-30" }));
    }

    private static double[] ReadFirstColumn(string name) => [.. PowerSpectrum.Read(ReferenceData.PathOf(name)).Values];
}
