namespace Hgmca.Core.Tests;

public class ChannelFileTests
{
    private static readonly HealpixMap s_map = new([.. Enumerable.Range(0, 48).Select(pixel => pixel % 7.0)], unit: "mK_CMB", frame: CoordinateFrame.Ecliptic);

    [Test]
    public void ItsHeaderFillsInWhatWasNotStated()
    {
        using var folder = new TemporaryFolder();
        s_map.WriteFits(folder["a.fits"], new() { Cards = [SoftwareVersion.Creator, new("FREQ", 90.0, ""), new("FWHM", 30.0, "")] });

        var file = new ChannelFile(folder["a.fits"], new() { Beam = Beam.Gaussian(Angle.FromArcminutes(60)), BadValue = 3 });

        Assert.That((file.Nside, file.Lmax, file.Frame, file.Column, file.IsQOrU), Is.EqualTo((2, (int?)null, CoordinateFrame.Ecliptic, "TEMPERATURE", false)));
        Assert.That((file.Channel.Frequency.Gigahertz, file.Channel.Beam.Fwhm.Degrees), Is.EqualTo((90, 1)).Within(1e-12));
        Assert.That(file.Warnings.Single(), Does.Contain("states a beam of 30 arcmin"));
        Assert.That(file.UsualUnits(), Is.EqualTo(new[] { (1e3, "uK_CMB") }));
        Assert.That(file.FactorsTo("K_CMB"), Is.EqualTo(new[] { 1e-3 }));
        Assert.That(file.ReadMaps().Single(), Has.Property("MissingCount").EqualTo(7).And.Property("Origin").EqualTo(folder["a.fits"]));
    }

    [Test]
    public void CoefficientsAreSynthesisedAtAnyNside()
    {
        using var folder = new TemporaryFolder();
        HarmonicCoefficients field = s_map.Analyze(4).Coefficients;
        field.WriteFits(folder["alm.fits"]);

        var file = new ChannelFile(folder["alm.fits"]);

        Assert.That(file.Lmax, Is.EqualTo(4));
        Assert.That(file.ReadMaps(8).Single().Values.ToArray(), Is.EqualTo(field.Synthesize(8).Values.ToArray()));
    }
}
