namespace Hgmca.Plotting.Tests;

public class BandpowerFileTests
{
    [Test]
    public void EachSpectrumIsDrawnWithItsOwnErrors([Values("txt", "fits")] string ending, [Values] bool polarized)
    {
        using var folder = new TemporaryFolder();
        (StokesMap sky, HealpixMap mask) = (Seeded.NoiseStokes(16, seed: 1), HealpixMap.FromFunction(new(16), _ => 1));
        var bins = new MasterOptions { BinWidth = 8 };
        Bandpowers spectra = polarized ? new PolarizedMasterEstimator(mask, bins).Measure(sky) : new MasterEstimator(mask, bins).Measure(sky.I);
        spectra.Write(folder[$"cl.{ending}"]);
        var files = new SpectrumFiles();

        files.Add(folder[$"cl.{ending}"], "cl");

        Assert.That(
            files.Curves.Last().Series.Bars.Select(bar => (bar.High - bar.Low) / 2),
            Is.EqualTo(spectra.Errors(polarized ? "BB" : "TT")).Within(1e-6).Percent);
    }
}
