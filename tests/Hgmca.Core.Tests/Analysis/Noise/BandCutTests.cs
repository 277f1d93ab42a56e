namespace Hgmca.Core.Tests;

public class BandCutTests
{
    private static readonly Beam[] s_beams = [.. ((double[])[240, 240, 150, 150, 60, 60]).Select(width => Beam.Gaussian(Angle.FromArcminutes(width)))];
    private static readonly Lazy<MultiFrequencySky> s_sky = new(() => new(
        GalacticToy.Channels((map, channel) => GalacticToy.Filter(map, l => s_beams[channel][l])),
        new() { Channels = [.. s_beams.Select(beam => new Channel { Beam = beam })] }));

    private static readonly Lazy<SeparationModel> s_model = new(() => Fit(s_sky.Value));

    [Test]
    public void TheBandsThatABeamEmptiesGoAndTheVarianceStays()
    {
        (SeparationModel model, SeparationModel cut) = (s_model.Value, BandCut.Of(s_model.Value));
        MultiFrequencySky noise = ChannelNoise.White(s_sky.Value, s_beams.Select(_ => 100.0)).Draw(1).Single();

        Assert.That((model.Bands.Count, cut.Bands.Count), Is.EqualTo((3, 2)));
        Assert.That(cut.Apply(s_sky.Value).RootMeanSquare(), Is.EqualTo(model.Apply(s_sky.Value).RootMeanSquare()).Within(0.1).Percent);
        Assert.That(cut.Apply(noise).RootMeanSquare(), Is.EqualTo(model.Apply(noise).RootMeanSquare()).Within(0.1).Percent);
    }

    [Test]
    public void ASharpResultOrAWantedMultipoleKeepsThem()
    {
        SeparationModel sharp = Fit(new(s_sky.Value.Maps, s_sky.Value.Options with { OutputBeam = s_beams[^1] }));

        Assert.That(BandCut.Of(sharp), Is.SameAs(sharp));
        Assert.That(BandCut.Of(new(s_sky.Value, s_model.Value), s_model.Value.Bands[^1].Lmin, isAnalyzed: false).Single(), Is.SameAs(s_model.Value));
    }

    [Test]
    public void TheSpectrumLosesTheNoiseOfEightDrawsThroughTheWholeModel()
    {
        HealpixMap mask = HealpixMap.FromFunction(new(GalacticToy.Nside), point => Math.Abs(point.Latitude.Degrees) > 20 ? 1 : 0).Apodize(Angle.FromDegrees(8));
        var estimator = new MasterEstimator(mask, CleanedSpectra.OptionsFor(s_model.Value));
        var field = new FittedField(s_sky.Value, s_model.Value);
        var draws = new NoiseDraws(field.NoiseOfMaps(default), s_sky.Value.Unit);

        Bandpowers quick = CleanedSpectra.Of(s_model.Value, s_sky.Value, estimator);

        Bandpowers whole = estimator.Measure(field.Apply(default)[0])
            .LessNoise(Enumerable.Range(0, 8).Select(index => estimator.Measure(field.With(draws.Field(0, index, 1)).Apply(default)[0])));
        Assert.That(quick["TT"].Dl.Select((power, bin) => (power - whole["TT"].Dl[bin]) / whole.Errors("TT")[bin]), Is.All.InRange(-0.01, 0.01));
    }

    // Where the last band that is kept fades, a CMB that was swapped unfaded would pass for an error.
    [Test]
    public void TheChanceErrorDoesNotRiseWhereTheCutFades()
    {
        (SeparationModel model, MultiFrequencySky sky) = (s_model.Value, s_sky.Value);
        var residual = new ForegroundResidual(model, region: 0, sky, model.NoiseOf(sky, default), default);

        PowerSpectrum chance = PowerSpectrum.Of(residual.ChanceErrors().First()), result = PowerSpectrum.Of(model.ApplyToHarmonics(sky, default));

        IEnumerable<int> fading = Enumerable.Range(model.Bands[1].Lmax - 8, 8);
        Assert.That(fading.Average(l => chance[l] / result[l]), Is.LessThan(0.1));
    }

    [Test]
    public void RoughForegroundsAreThoseOfTheExactFilter()
    {
        (SeparationModel model, MultiFrequencySky sky) = (s_model.Value, s_sky.Value);
        IReadOnlyList<HarmonicCoefficients> channels = model.ChannelsOf(sky, default);
        var band = new BandData(sky, model.Bands[0], channels, new(sky), model.NoiseOf(sky, default), default);
        var filter = new ForegroundFilter([ForegroundFilter.FitBand(band, new(sky), theory: null)]);

        HarmonicCoefficients[] rough = RoughForegrounds.Of(filter, channels, s_beams[0], default);

        Assert.That(rough.Zip(filter.Apply(channels, default), (ours, exact) => Difference.Relative(ours.Values, exact.Values)), Is.All.LessThan(1e-3));
    }

    private static SeparationModel Fit(MultiFrequencySky sky) => new HarmonicIlcOptions { Calibration = CalibrationMode.Off }.Fit(sky);
}
