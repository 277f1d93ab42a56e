namespace Hgmca.Core.Tests;

[TestFixtureSource(typeof(Methods), nameof(Methods.Ilc))]
public class ConstraintTests(string method)
{
    private static readonly ToySky s_toy = new(32);
    private static readonly HealpixMap s_y = Seeded.WhiteField(60, 7).Synthesize(32).Scale(1e-6);

    // The fifth channel is at the null of the SZ spectrum, and the last has a bandpass.
    private static readonly Channel[] s_channels =
    [
        .. new[] { 30, 70, 100, 143, 217.51, 353 }.Select(f => new Channel
        {
            Frequency = Frequency.FromGigahertz(f),
            Unit = "uK_CMB",
            Bandpass = f == 353 ? new([300, 353, 420], [1, 1, 0.5]) : null,
        }),
    ];

    private static readonly MultiFrequencySky s_sky = SkyOf(s_toy.Channels.Zip(Emission(EmissionSpectrum.ThermalSz, s_y), (a, b) => a.Add(b)));

    private ConstrainedOptions Options => (ConstrainedOptions)Methods.Options(method);

    [Test]
    public void SzIsRecoveredAsYWithoutTheCmbAndSurvivesAFile()
    {
        using var folder = new TemporaryFolder();
        (Options with { Preserved = EmissionSpectrum.ThermalSz, Nulled = [EmissionSpectrum.Cmb] }).Fit(s_sky).WriteFits(folder["y.fits"]);
        var model = SeparationModel.ReadFits(folder["y.fits"]);

        HealpixMap y = model.Apply(s_sky);

        Assert.That(y.Unit, Is.EqualTo("y"));
        Assert.That(Difference.Rms(y.Values, s_y.Values), Is.LessThan(0.3 * s_y.RootMeanSquare()));
        Assert.That(Difference.Relative(model.Apply(SkyOf(Emission(EmissionSpectrum.ThermalSz, s_y))).Values, s_y.Values), Is.LessThan(1e-5));
        Assert.That(model.Apply(SkyOf(Emission(EmissionSpectrum.Cmb, s_y))).RootMeanSquare(), Is.LessThan(1e-12 * s_y.RootMeanSquare()));
    }

    [Test]
    public void NulledSpectraAreAbsentEvenIfTheyRepeatOrLeaveNoFreedom([Values(1, 4, 6)] int count)
    {
        EmissionSpectrum[] nulled =
        [
            EmissionSpectrum.ThermalSz, EmissionSpectrum.ThermalSz, EmissionSpectrum.ModifiedBlackBody(), EmissionSpectrum.ModifiedBlackBodyMoment(),
            EmissionSpectrum.PowerLaw(-3), EmissionSpectrum.FromResponses("own", [0, 0, 1, 0, 0, 0]),
        ];

        SeparationModel model = (Options with { Nulled = nulled[..count] }).Fit(s_sky);

        Assert.That(s_toy.ErrorOf(model.Apply(SkyOf(Emission(EmissionSpectrum.Cmb, s_toy.Cmb)))), Is.LessThan(1e-3));
        foreach (HealpixMap[] alone in nulled[..count].Select(spectrum => Emission(spectrum, s_y)))
        {
            Assert.That(model.Apply(SkyOf(alone)).RootMeanSquare(), Is.LessThan(1e-8 * alone.Max(map => map.RootMeanSquare())));
        }
    }

    [Test]
    public void ImpossibleConstraintsAreExplained()
    {
        void Refused(ConstrainedOptions options, MultiFrequencySky sky, string cause) =>
            Assert.That(() => options.Fit(sky), Throws.TypeOf<InvalidInputException>().With.Message.Contains(cause));
        var observed = new ObservedSky(32);
        EmissionSpectrum[] laws = [.. Enumerable.Range(-3, 6).Select(index => EmissionSpectrum.PowerLaw(index + 0.5))];

        Refused(Options with { Nulled = [EmissionSpectrum.Cmb] }, s_sky, "it is a combination of them");
        Refused(Options with { Nulled = laws }, s_sky, "Null fewer spectra, or add channels");
        Refused(Options with { Nulled = laws[..4] }, new(observed.Maps, observed.Options), "only 4 channels are usable beyond");
        Refused(Options with { Nulled = [EmissionSpectrum.ThermalSz] }, new(s_toy.Channels), "needs its frequency");
        Refused(Options with { Preserved = EmissionSpectrum.FromResponses("own", [1, 2]) }, s_sky, "2 values for 6 channels");
        Refused(Options with { Preserved = EmissionSpectrum.FromIntensity("own", _ => 0) }, s_sky, "zero in every channel");
    }

    private static MultiFrequencySky SkyOf(IEnumerable<HealpixMap> maps) => new(maps, new() { Channels = s_channels });

    private static HealpixMap[] Emission(EmissionSpectrum spectrum, HealpixMap amplitude) =>
        [.. SkyOf(s_toy.Channels).Description.ResponsesTo(spectrum).Select(amplitude.Scale)];
}
