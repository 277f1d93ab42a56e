namespace Hgmca.Core.Tests;

public class BandpassTests
{
    [TestCase(100, 244.10)]
    [TestCase(353, 287.45)]
    [TestCase(545, 58.04)]
    [TestCase(857, 2.268)]
    public void PlancksConversionsAreReproduced(int gigahertz, double megajanskysPerKelvin)
    {
        Bandpass bandpass = Bandpass.Read(ReferenceData.PathOf($"bandpasses/HFI_BANDPASS_F{gigahertz}_reformat.txt"));

        double? microkelvin = TemperatureUnits.MicrokelvinPer("MJy/sr", Frequency.FromGigahertz(gigahertz), bandpass);

        Assert.That(1e6 / microkelvin, Is.EqualTo(megajanskysPerKelvin).Within(0.5).Percent);
    }

    [Test]
    public void RayleighJeansThroughAFitsTableOfWavenumbersMatchesAstropy()
    {
        using var folder = new TemporaryFolder();
        string text = ReferenceData.PathOf("bandpasses/LFI_BANDPASS_F030_reformat.txt");
        double expected = Peers.Python($"""
            from astropy import units as u
            from scipy.integrate import trapezoid
            ghz, tau = np.loadtxt(r'{text}')[::-1].T
            columns = [fits.Column('WAVENUMBER', 'D', unit='cm-1', array=ghz / 29.9792458), fits.Column('TRANSMISSION', 'D', array=5 * tau)]
            fits.BinTableHDU.from_columns(columns, name='BANDPASS_030').writeto(r'{folder["rimo.fits"]}')
            seen = lambda law: trapezoid(tau * (1 * u.K).to_value(u.Jy / u.sr, law), ghz)
            give(1e6 * seen(u.brightness_temperature(ghz * u.GHz)) / seen(u.thermodynamic_temperature(ghz * u.GHz, 2.7255 * u.K)))
            """).Next<double>()[0];

        Bandpass[] forms = [Bandpass.Read(text), Bandpass.Read(folder["rimo.fits"], "bandpass_030")];

        Assert.That(
            forms.Select(form => TemperatureUnits.MicrokelvinPer("K_RJ", Frequency.FromGigahertz(30), form)), Is.All.EqualTo(expected).Within(1e-6).Percent);
    }

    [TestCase("cm_-1", 29.9792458)]
    [TestCase("cm^ -1", 29.9792458)]
    [TestCase("1cm", 29.9792458)]
    [TestCase("M Hz", 1e-3)]
    public void PunctuationInTheUnitOfAFitsColumnChangesNothing(string unit, double gigahertzInUnit)
    {
        using var folder = new TemporaryFolder();
        Peers.Python(
            $"""
            axis = np.array([90., 100, 110]) / float('{gigahertzInUnit.ToString(System.Globalization.CultureInfo.InvariantCulture)}')
            columns = [fits.Column('AXIS', 'D', unit='{unit}', array=axis), fits.Column('TRANSMISSION', 'D', array=np.ones(3))]
            fits.BinTableHDU.from_columns(columns).writeto(r'{folder["band.fits"]}')
            """);

        Assert.That(Bandpass.Read(folder["band.fits"]).Average(gigahertz => gigahertz), Is.EqualTo(100).Within(1e-9));
    }

    [TestCase("90 1\n110 1\n100 1", "out of order")]
    [TestCase("90 -30\n100 0\n110 -30", "decibels")]
    [TestCase("90\n100", "no column after")]
    [TestCase("GHz,tau\nNaN,1\n90,1\n100,1", "line 2")]
    [TestCase("90,1\n#VALUE!,1\n100,1", "line 2")]
    public void WhatIsNotABandpassIsRefused(string text, string cause)
    {
        using var folder = new TemporaryFolder();
        File.WriteAllText(folder["band.txt"], text);

        Assert.That(() => Bandpass.Read(folder["band.txt"]), Throws.TypeOf<InvalidInputException>().With.Message.Contains(cause));
    }

    [Test]
    public void NamedColumnsMayComeInAnyOrder()
    {
        using var folder = new TemporaryFolder();
        File.WriteAllText(folder["band.csv"], ",Transmission,note,freq_GHz\n0,0.5,a,90\n1,1,b,100\n");

        Bandpass bandpass = Bandpass.Read(folder["band.csv"]);

        Assert.That((double[])[.. bandpass.Gigahertz, .. bandpass.Transmission], Is.EqualTo(new[] { 90, 100, 0.5, 1 }));
    }

    [Test]
    public void MutantsAreReadOrRefused() => Fuzzer.Run("# GHz tau\n80 0.1\n90 0.9\n100 1.0\n110 0.8\n"u8.ToArray(), 1000, path => Bandpass.Read(path));
}
