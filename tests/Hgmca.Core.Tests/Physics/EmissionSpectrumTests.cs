namespace Hgmca.Core.Tests;

public class EmissionSpectrumTests
{
    private static Frequency At(double gigahertz) => Frequency.FromGigahertz(gigahertz);

    // Planck's published y per K_CMB.
    [TestCase(100, -0.24815)]
    [TestCase(353, 0.16110)]
    [TestCase(545, 0.06918)]
    public void ThermalSzHasPlancksResponseThroughItsBandpasses(int gigahertz, double yPerKelvin)
    {
        var bandpass = Bandpass.Read(ReferenceData.Files("bandpasses", $"*{gigahertz}*").Single());

        Assert.That(1e6 / EmissionSpectrum.ThermalSz.ResponseAt(At(gigahertz), bandpass), Is.EqualTo(yPerKelvin).Within(0.5).Percent);
    }

    [Test]
    public void TheLawsAreThoseOfAstropy()
    {
        double[] gigahertz = [30, 100, 217, 353, 857];
        EmissionSpectrum[] spectra =
        [
            EmissionSpectrum.ModifiedBlackBody(1.6, 18), EmissionSpectrum.ModifiedBlackBodyMoment(1.6, 18), EmissionSpectrum.PowerLaw(-3),
            EmissionSpectrum.FromIntensity("flat", _ => 5),
        ];

        Peers.Results astropy = Peers.Python(
            """
            from astropy import units as u
            from astropy.modeling.models import BlackBody
            f = inputs[0] * u.GHz
            cmb = lambda i: (i * u.Jy / u.sr).to_value(u.uK, u.thermodynamic_temperature(f, 2.7255 * u.K))
            dust = lambda beta: (d := cmb(inputs[0] ** beta * BlackBody(18 * u.K)(f).value)) / d[3]
            for values in dust(1.6), (dust(1.60001) - dust(1.59999)) / 2e-5, cmb(1 / inputs[0]) / cmb(1 / inputs[0])[0], cmb(5):
                give(values)
            """,
            gigahertz);
        foreach (EmissionSpectrum spectrum in spectra)
        {
            Assert.That(gigahertz.Select(f => spectrum.ResponseAt(At(f))), Is.EqualTo(astropy.Next<double>()).Within(1e-5).Percent, spectrum.Name);
        }
    }

    [TestCase("10 1\n1000 1e4\n")]
    [TestCase("# a power law\nintensity,freq\n1e4,1000\n1,10\n")]
    public void ATableIsInterpolatedAsAPowerLawAndMustCoverTheChannel(string text)
    {
        using var folder = new TemporaryFolder();
        File.WriteAllText(folder["own.txt"], text);
        var wide = new Bandpass([900, 1000, 1100], [1, 1, 1]);

        var table = EmissionSpectrum.Read(folder["own.txt"]);

        Assert.That(table.ResponseAt(At(100)), Is.EqualTo(EmissionSpectrum.FromIntensity("", _ => 100).ResponseAt(At(100))).Within(1e-10).Percent);
        Assert.Throws<InvalidInputException>(() => table.ResponseAt(At(9)));
        Assert.Throws<InvalidInputException>(() => table.ResponseAt(At(1000), wide));
    }

    [Test]
    public void MutantTablesAreReadOrRefused() =>
        Fuzzer.Run("# GHz Jy/sr\n10 1\n100 -2\n300 5\n1000 1e4\n"u8.ToArray(), 300, path => EmissionSpectrum.Read(path).ResponseAt(At(200)));
}
