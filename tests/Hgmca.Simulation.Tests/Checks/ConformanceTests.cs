namespace Hgmca.Simulation.Tests;

public class ConformanceTests
{
    private static readonly SimulationOptions s_small = Conformance.DefaultSky with { Nside = 16 };

    [TestCaseSource(typeof(SeparationMethods), nameof(SeparationMethods.Names))]
    public void EveryBuiltInMethodPasses(string method)
    {
        // A method that has no sweeps ignores the setting.
        SeparationOptions options = SeparationMethods.Configure(method, new Dictionary<string, string> { ["sweeps"] = "20" }).Options;
        IReadOnlyList<Note> notes = Conformance.CheckSolver(options.CreateSolver(), s_small);

        Assert.That(notes.Select(note => note.Code), Is.EqualTo(["keeps-cmb", "linear", "repeatable", "survives-save"]));
        Assert.That(notes.Where(note => note.Severity != NoteSeverity.Finding), Is.Empty);
    }

    [Test]
    public void ACallersEstimatorPassesInSeveralBands()
    {
        var wide = new Instrument(Instrument.PlanckPolarized.Channels.Select(channel => channel with { Fwhm = Angle.FromRadians(16 * channel.Fwhm.Radians) }));
        SimulationOptions sky = s_small with { Instrument = wide, OutputFwhm = Angle.FromDegrees(3) };

        Assert.That(SeparationPipeline.Default.With(new CellIlc()).Fit(SimulatedSky.Simulate(sky).ToSky()).Bands, Has.Count.GreaterThan(1));
        Assert.That(Failures(Conformance.Check(new CellIlc(), sky)), Is.Empty);
    }

    [Test]
    public void WeightsThatLoseSomeOfTheCmbFail() => Assert.That(Failures(Conformance.Check(new CellIlc(0.98), s_small)), Is.EqualTo(["keeps-cmb"]));

    [Test]
    public void AStageThatIsNotLinearFailsAndCannotBeSaved() => Assert.That(
        Failures(Conformance.CheckSolver(SeparationPipeline.Default.WithStages([new Normalizing()]).With(new CellIlc()), s_small)),
        Is.SupersetOf(["linear", "survives-save"]));

    [Test]
    public void AMethodThatDrawsWithoutASeedFails() =>
        Assert.That(Failures(Conformance.Check(new Drifting(), s_small)), Is.EqualTo(["repeatable"]));

    private static IEnumerable<string> Failures(IEnumerable<Note> notes) =>
        notes.Where(note => note.Severity == NoteSeverity.Failure).Select(note => note.Code);

    private sealed class Normalizing : FittedStage, IStage
    {
        public FittedStage Fit(StageInput input) => this;

        public override FieldChannels Apply(FieldChannels channels, CancellationToken cancellation) =>
            channels.Select((_, alm) => alm.Filter([.. Enumerable.Repeat(1 / alm[2, 0].Magnitude, alm.Lmax + 1)]));
    }

    private sealed class Drifting : IWeightEstimator
    {
        private int _calls;

        public string Method => "drifting";

        public IEnumerable<ScaleWeights> Estimate(BandData band) => new CellIlc(1 + 1e-7 * _calls++).Estimate(band);
    }
}
