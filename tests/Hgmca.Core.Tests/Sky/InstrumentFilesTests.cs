namespace Hgmca.Core.Tests;

public class InstrumentFilesTests
{
    private const double GigahertzPerWavenumber = 29.9792458;

    [TestCase(28.4, "BEAMWF_030X030", "BANDPASS_030")]
    [TestCase(44, "BEAMWF_044X044", "BANDPASS_044")]
    [TestCase(70.4, "BEAMWF_070X070", "BANDPASS_070")]
    public void TheFrequencyPicksAChannelOfLfi(double gigahertz, string beam, string bandpass)
    {
        (string path, Frequency frequency) = (ReferenceData.PathOf("planck-files/LFI_RIMO_R3.31.fits"), Frequency.FromGigahertz(gigahertz));

        Assert.That(InstrumentFiles.ReadBeam(path, frequency), Is.EqualTo(Beam.Read(path, new() { Extension = beam })));
        Assert.That(InstrumentFiles.ReadBandpass(path, frequency).Transmission.ToArray(), Is.EqualTo(Bandpass.Read(path, bandpass).Transmission.ToArray()));
    }

    [Test]
    public void TheFrequencyPicksAChannelOfHfi([Values(100, 143, 217, 353, 545, 857)] int gigahertz)
    {
        string path = ReferenceData.PathOf("planck-files/HFI_RIMO_R3.00.fits");

        Bandpass picked = InstrumentFiles.ReadBandpass(path, Frequency.FromGigahertz(gigahertz));

        Assert.That(picked.Transmission.ToArray(), Is.EqualTo(Bandpass.Read(path, $"BANDPASS_F{gigahertz}").Transmission.ToArray()));
    }

    [TestCase("LFI_RIMO_R3.31", 0, "BEAMWF_030X030, BEAMWF_044X044, BEAMWF_070X070, and the channel has no frequency")]
    [TestCase("LFI_RIMO_R3.31", 100, "that of 100 GHz. Name the extension (`beam extension`)")]
    [TestCase("HFI_RIMO_R3.00", 100, "has no beam among its extensions")]
    public void NoBeamIsGuessed(string name, double gigahertz, string cause)
    {
        string path = ReferenceData.PathOf($"planck-files/{name}.fits");

        Assert.That(
            () => InstrumentFiles.ReadBeam(path, gigahertz == 0 ? null : Frequency.FromGigahertz(gigahertz)),
            Throws.TypeOf<InvalidInputException>().With.Message.Contains(cause));
    }

    [Test]
    public void AFileThatBeginsWithABeamGivesThatOneWithAWarning()
    {
        using var folder = new TemporaryFolder();
        FitsOutput.Write(folder["beams.fits"], false, [], [Table("BEAM_100", 0.01), Table("BEAM_143", 0.02)], default);

        Beam first =
            InstrumentFiles.ReadBeam(folder["beams.fits"], null), picked = InstrumentFiles.ReadBeam(folder["beams.fits"], Frequency.FromGigahertz(143));

        Assert.That(new[] { first[5], picked[5] }, Is.EqualTo(new[] { 0.95, 0.9 }).Within(1e-12));
        Assert.That(first.Warnings, Has.One.Contains("the first is taken"));
        Assert.That(picked.Warnings, Is.Empty);

        static OutputTable Table(string name, double fall) => new(name, 10, [new("BL", 'D', l => 1 - fall * l)], []);
    }

    [TestCase("# wavenumber transmission", GigahertzPerWavenumber)]
    [TestCase("# Planck 545 GHz\n# Wavenumber [cm^-1]  Transmission", GigahertzPerWavenumber)]
    [TestCase("wave number [cm-1],total transmission", GigahertzPerWavenumber)]
    [TestCase("nu(1/cm),response", GigahertzPerWavenumber)]
    [TestCase("# cm\u207B\u00B9 T", GigahertzPerWavenumber)]
    [TestCase("# frequency in Hz, then the transmission", 1e-9)]
    [TestCase("freq_THz,tau", 1e3)]
    [TestCase("# Converted from wavenumbers in cm-1.\n# freq transmission", 1, "", false)]
    [TestCase("# WAVENUMBER TRANSMISSION", 1, "", false)]
    [TestCase("", GigahertzPerWavenumber, "taken to be in cm-1", false)]
    [TestCase("# freq transmission", 1e-9, "taken to be in Hz", false)]
    public void ABandpassInTextMayBeInAnyUnit(string header, double gigahertzPerUnit, string warning = "", bool isStated = true)
    {
        using var folder = new TemporaryFolder();
        double[] gigahertz = [480, 545, 640];
        string separator = header.StartsWith('#') ? " " : ",";
        File.WriteAllLines(folder["band.txt"], [header, .. gigahertz.Select(nu => FormattableString.Invariant($"{nu / gigahertzPerUnit:R}{separator}0.5"))]);
        var channel = new Channel { Frequency = Frequency.FromGigahertz(545), Bandpass = Bandpass.Read(folder["band.txt"]) };

        var sky = new MultiFrequencySky([Seeded.NoiseMap(2, 0), Seeded.NoiseMap(2, 1)], new() { Channels = [channel, new()] });

        Assert.That((isStated ? channel : sky.Options.Channels[0]).Bandpass.Gigahertz.ToArray(), Is.EqualTo(gigahertz).Within(1e-9));
        Assert.That(sky.Warnings, warning == "" ? Is.Empty : Has.One.Contains(warning));
    }
}
