namespace Hgmca.Simulation.Tests;

public class SedPriorTests
{
    private static readonly HgmcaOptions s_default = new() { MaxSweeps = 1, RemoveCompactSources = false }, s_blind = s_default with { SedPrior = false };

    private static readonly Lazy<SimulatedSky> s_liteBird = new(() => SimulatedSky.Simulate(new()
    {
        Nside = 32,
        Seed = 41,
        Galaxy = new() { Seed = 41 },
        Instrument = new(Instrument.LiteBird.Channels.Select(channel => channel with { Fwhm = Angle.FromDegrees(3) })),
        Polarization = new(),
    }));

    private static readonly Lazy<PolarizedModel> s_model = new(() => PolarizedSolver.Fit(LiteBird(), s_default));

    private static PolarizedSky LiteBird(Func<StokesMap, StokesMap>? change = null) =>
        new(s_liteBird.Value.Polarization!.Maps.Select(map => (change?.Invoke(map) ?? map).WithoutI), s_liteBird.Value.SkyOptions);

    private static double Rms(StokesMap map) => map.Columns.Select(column => column.RootMeanSquare()).Average();

    private static double ErrorOf(PolarizedModel model, PolarizedSky sky) => Rms(model.Apply(sky).Subtract(s_liteBird.Value.Polarization!.Cmb.WithoutI));

    private static double Figure(ISeparationModel model, string code, string name) =>
        ((SeparationModel)model).Notes.Single(note => note.Code == code).Figures[name];

    [Test]
    public void AFitOfTheIndicesCleansQAndU()
    {
        Assert.That(Figure(s_model.Value.B, "sed-variation", "gain"), Is.GreaterThan(0.1));
        Assert.That(ErrorOf(s_model.Value, LiteBird()), Is.LessThan(0.9 * ErrorOf(PolarizedSolver.Fit(LiteBird(), s_blind), LiteBird())));
    }

    [Test]
    public void ItsMomentsTakeNothingOfTheCmb()
    {
        StokesMap cmb = s_liteBird.Value.Polarization!.Cmb;

        StokesMap added = s_model.Value.Apply(LiteBird(map => map.Add(cmb))).Subtract(s_model.Value.Apply(LiteBird()));

        Assert.That(Rms(added.Subtract(cmb.WithoutI)), Is.LessThan(1e-3 * Rms(cmb.WithoutI)));
    }

    [Test]
    public void AStoredModelKeepsThem()
    {
        using var stream = new MemoryStream();
        s_model.Value.WriteFits(stream);
        stream.Position = 0;

        Assert.That(Rms(stream.ReadPolarizedModel("model.fits").Apply(LiteBird()).Subtract(s_model.Value.Apply(LiteBird()))), Is.LessThan(1e-12));
    }

    [Test]
    public void WrongFrequenciesDoNotSpoilTheMap()
    {
        SkyOptions stated = s_liteBird.Value.SkyOptions;
        Channel[] wrong = [.. stated.Channels.Select(
            (channel, i) => channel with { Frequency = Frequency.FromGigahertz(channel.Frequency!.Gigahertz * (i % 2 == 0 ? 1.2 : 0.9)) })];
        var sky = new PolarizedSky(s_liteBird.Value.Polarization!.Maps.Select(map => map.WithoutI), stated with { Channels = wrong });

        Assert.That(ErrorOf(PolarizedSolver.Fit(sky, s_default), sky), Is.LessThan(1.02 * ErrorOf(PolarizedSolver.Fit(sky, s_blind), sky)));
    }

    [Test]
    public void ThePriorCleansTheFaintSkyAndYieldsToWrongSeds()
    {
        SimulatedSky simulation = SimulatedSky.Simulate(new() { Nside = 64, Seed = 42, Galaxy = new() { Model = ForegroundModel.Model2, Seed = 42 } });
        MultiFrequencySky sky = simulation.ToSky();
        Channel[] wrong = [.. simulation.SkyOptions.Channels.Select(
            (channel, i) => channel with { Frequency = Frequency.FromGigahertz(channel.Frequency!.Gigahertz * (i == 3 ? 1.1 : 1)) })];
        var misdescribed = new MultiFrequencySky(simulation.Maps, simulation.SkyOptions with { Channels = wrong });
        double Error(MultiFrequencySky data, HgmcaOptions options) =>
            HgmcaSolver.Fit(data, options).Apply(data).Subtract(simulation.Cmb).Mask(simulation.Mask!).RootMeanSquare();

        double blind = Error(sky, s_blind);

        Assert.That(Error(sky, s_default), Is.LessThan(0.8 * blind));
        Assert.That(Error(misdescribed, s_default), Is.LessThan(1.1 * blind));
    }
}
