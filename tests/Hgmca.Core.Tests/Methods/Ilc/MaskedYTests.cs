namespace Hgmca.Core.Tests;

public class MaskedYTests
{
    // Not hierarchical-ilc, whose coarsest wavelets are wider than this mask.
    [Test]
    public void AMaskedPlaneDoesNotLetTheCmbIntoAYMap([Values("ilc", "harmonic-ilc", "nilc", "wavilc")] string method)
    {
        // In the plane each channel has emission of its own, which only small weights can quieten.
        var toy = new LawSky();
        HealpixMap mask = HealpixMap.FromFunction(toy.Cmb.Grid, point => Math.Abs(point.ToVector().Z) > 0.5 ? 1 : 0);
        HealpixMap plane = HealpixMap.FromFunction(mask.Grid, point => 1000 * Math.Exp(-Math.Pow(point.ToVector().Z / 0.15, 2)));
        var sky = new MultiFrequencySky(
            toy.Channels[3..7].Select((_, i) => toy.Cmb.Add(LawSky.Noise(i)).Add(PlaneOf(i))),
            new() { Channels = [.. LawSky.Options.Channels.Skip(3).Take(4)] });
        var options = (ConstrainedOptions)SeparationMethods.Configure(method).Options with
        {
            Preserved = EmissionSpectrum.ThermalSz,
            Nulled = [EmissionSpectrum.ModifiedBlackBody()],
            Mask = mask,
            Calibration = CalibrationMode.Off,
        };

        Assert.That(Leak(options), Is.LessThan(0.5 * Leak(options with { MaskedWeight = 0.5 })));
        Assert.That((options with { Preserved = EmissionSpectrum.Cmb }).MaskedWeight, Is.EqualTo(0.5));

        double Leak(SeparationOptions settings) => settings.Fit(sky).Apply(sky).Mask(mask).StandardDeviation();

        HealpixMap PlaneOf(int channel)
        {
            HealpixMap field =
                Seeded.WhiteField(LawSky.Lmax, channel).Filter(Beam.Gaussian(Angle.FromDegrees(4)).ToWindow(LawSky.Lmax)).Synthesize(LawSky.Nside);
            double rms = field.RootMeanSquare();
            return HealpixMap.Tabulate(mask.Grid, null, mask.Frame, pixel => plane[pixel] * field[pixel] / rms);
        }
    }
}
