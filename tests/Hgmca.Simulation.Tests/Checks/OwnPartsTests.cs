using Hgmca.Wavelets;

namespace Hgmca.Simulation.Tests;

/// <summary>A caller's methods and stages, as a caller would use them.</summary>
public class OwnPartsTests
{
    private static readonly SeparationPipeline s_mine = SeparationPipeline.Default.With(new CellIlc());

    private static readonly SimulatedSky s_sky =
        SimulatedSky.Simulate(new() { Nside = 32, Instrument = Instrument.LiteBird, Polarization = new(), Splits = true });

    [Test]
    public void AMethodOfWeightsAloneCopesWithWrongGains()
    {
        var flawed = SimulatedSky.Simulate(new() { Nside = 64, Instrument = Instrument.Paper.WithGainErrors(0.01) });
        var sound = SimulatedSky.Simulate(new() { Nside = 64 });

        double unflawed = ErrorOf(s_mine, sound);

        Assert.That(ErrorOf(s_mine, flawed), Is.LessThan(1.2 * unflawed));
        Assert.That(ErrorOf(s_mine.Without<GainCalibration>(), flawed), Is.GreaterThan(5 * unflawed));

        static double ErrorOf(SeparationPipeline pipeline, SimulatedSky sky) => new Scorer(sky.Cmb).Try(pipeline, sky.ToSky()).Score.Rmse.WholeSky;
    }

    [Test]
    public void ItsSavedModelGivesAVerdictErrorsForegroundsSpectraAndR()
    {
        using var folder = new TemporaryFolder();
        (PolarizedSky first, PolarizedSky second) = s_sky.Polarization.ToSplits();
        var sky = PolarizedSky.FromSplits(first, second);
        s_mine.FitPolarized(sky).WriteFits(folder["model.fits"]);

        SeparatedSky result = PolarizedModel.ReadFits(folder["model.fits"]).Separate(sky);

        double real = result.Maps[1].Subtract(s_sky.Polarization.Cmb.Q).Mask(s_sky.Mask).RootMeanSquare();
        TensorLikelihood tensors = result.FitTensorRatio(s_sky.Mask);
        Assert.That(result.Check(s_sky.Mask).FailedChecks, Is.Empty);
        Assert.That(result.EstimateErrors().Polarization.Total.Mask(s_sky.Mask).RootMeanSquare(), Is.InRange(real / 2, 2 * real));
        Assert.That(result.MapForegrounds().Polarization.Keys, Does.Contain("dust"));
        Assert.That(result.MeasureSpectra(s_sky.Mask.Apodize(Angle.FromDegrees(5))).Names, Does.Contain("BB"));
        Assert.That(Math.Abs(tensors.BestFit), Is.LessThan(0.01));
    }

    [Test]
    public void AModelThatIsHeldByItsInterfaceIsNoDeadEnd()
    {
        using var folder = new TemporaryFolder();
        ISeparationModel model = new NeedletIlcOptions().CreateSolver().Fit(s_sky.ToSky());

        model.WriteFits(folder["model.fits"]);

        Assert.That(model.Check(s_sky.ToSky()).Notes.Select(note => note.Code), Is.SupersetOf(["outliers", "windows"]));
        Assert.That(model.Separate(s_sky.ToSky()).EstimateErrors().Temperature.Median, Is.Positive);
        Assert.That(SeparationModel.ReadFits(folder["model.fits"]).Notes, Is.EqualTo(((SeparationModel)model).Notes));
    }

    [Test]
    public void TheWordsOfAnIgnoredSettingDoNotCountAgainstAMap()
    {
        (SeparationOptions options, IReadOnlyList<string> ignored) = SeparationMethods.Configure("nilc", new Dictionary<string, string> { ["sources"] = "3" });
        SeparationModel model = options.ToPipeline().Fit(s_sky.ToSky());

        var verdict = Verdict.Of(model, model.Apply(s_sky.ToSky()), warnings: [.. ignored, "it rained."]);

        Assert.That(verdict.Findings, Does.Contain(ignored.Single()));
        Assert.That(verdict.Warnings, Is.EqualTo(["it rained."]));
    }

    [Test]
    public void GivenWeightsMakeAModelAndThoseThatLoseTheCmbGetAWarning()
    {
        double[] weights = [.. s_sky.Maps.Select((_, i) => i == 3 ? 1.0 : 0)];
        var sky = new MultiFrequencySky(s_sky.Maps.Select(_ => s_sky.Cmb));

        var model = SeparationModel.FromWeights("fourth", sky, weights);

        Assert.That(model.Apply(sky).Subtract(s_sky.Cmb).RootMeanSquare(), Is.LessThan(1e-3));
        Assert.That(model.Notes.Select(note => note.Code), Does.Not.Contain("constraints-missed"));
        Assert.That(
            SeparationModel.FromWeights(
                "half", sky, weights.Select(weight => weight / 2)).Notes.Single(note => note.Code == "constraints-missed").Figures["miss"],
            Is.EqualTo(0.5).Within(1e-12));
        Assert.That(() => SeparationModel.FromWeights("short", sky, [1]), Throws.ArgumentException);
        Assert.That(() => SeparationModel.FromWeights("nan", sky, weights.Select(_ => double.NaN)), Throws.ArgumentException);
    }

    [Test]
    public void WeightsThatLeaveOutAScaleAreRefused() =>
        Assert.That(
            () => SeparationPipeline.Default.With(new Forgetful()).Fit(s_sky.ToSky()), Throws.InvalidOperationException.With.Message.Contains("forgetful"));

    [Test]
    public void AStageIsFittedOnceForEAndBAndActsOnDataSplitsAndDrawsAfterASave()
    {
        using var folder = new TemporaryFolder();
        var stage = new Doubling();
        (PolarizedSky first, PolarizedSky second) = s_sky.Polarization.ToSplits();
        var sky = PolarizedSky.FromSplits(first, second);
        SeparationPipeline bare = s_mine.WithStages([]);
        bare.Then(stage).FitPolarized(sky).WriteFits(folder["model.fits"]);

        (PolarizedModel doubled, PolarizedModel plain) = (PolarizedModel.ReadFits(folder["model.fits"]), bare.FitPolarized(sky));

        Assert.That(stage.Spins, Is.EqualTo([0, 2]));
        Assert.That(Figures(doubled).Zip(Figures(plain), (a, b) => a / b), Is.All.EqualTo(2).Within(1e-3));
        Assert.That(((SeparationModel)doubled.B).Notes, Does.Contain(Doubling.Note));

        double[] Figures(PolarizedModel model) =>
        [
            model.Apply(sky).U.RootMeanSquare(), model.Separate(sky).EstimateErrors().Polarization.Noise.Mean(),
            PropagatedNoise.SimulateStokes(model, null, ChannelNoise.White(sky.E, s_sky.Maps.Select(_ => 5.0)), count: 1).Rms.Mean(),
        ];
    }

    [Test]
    public void ADeprojectedTemplateDoesNotReachTheMapOfAnyMethod([Values("ilc", "hgmca", "smica")] string method)
    {
        HarmonicCoefficients template = new PowerSpectrum([.. Enumerable.Range(0, 41).Select(l => l < 20 ? 0.0 : 1)]).Draw(1);
        var simulation = SimulatedSky.Simulate(new() { Nside = 32 });
        var sky = new MultiFrequencySky(simulation.Maps);
        var spoiled = new MultiFrequencySky(simulation.Maps.Select((map, i) => map.Add(template.Synthesize(32).Scale(i).WithUnit(map.Unit))));
        SeparationPipeline pipeline = SeparationMethods.Configure(method).Options.ToPipeline();

        SeparationModel model = pipeline.WithStages([new Given(FittedStage.Deprojection([[template]])), .. pipeline.Stages]).Fit(spoiled);

        Assert.That(model.Apply(spoiled).Subtract(model.Apply(sky)).RootMeanSquare(), Is.LessThan(1e-2));
        Assert.That(model.Apply(sky).Subtract(simulation.Cmb).Mask(simulation.Mask).RootMeanSquare(), Is.LessThan(10));
    }

    [Test]
    public void ABuiltInStageCannotStandTwiceAndABuiltInNameCannotBeTaken()
    {
        Assert.That(() => s_mine.Then(new GainCalibration()), Throws.ArgumentException);
        Assert.That(() => SeparationMethods.Register(SeparationPipeline.Default), Throws.ArgumentException);
        Assert.That(() => SeparationModel.FromWeights("../up", s_sky.ToSky(), s_sky.Maps.Select(_ => 1.0)), Throws.ArgumentException);
    }

    [Test]
    [NonParallelizable]
    public void ARegisteredMethodIsFoundByNameUntilItIsForgotten()
    {
        SeparationMethods.Register(s_mine);
        (SeparationOptions options, IReadOnlyList<string> ignored) =
            SeparationMethods.Configure("cell-ilc", new Dictionary<string, string> { ["sources"] = "3" });
        SeparationMethods.Unregister("cell-ilc");

        Assert.That(options.CreateSolver().Fit(s_sky.ToSky()).Method, Is.EqualTo("cell-ilc"));
        Assert.That(ignored, Is.EqualTo(["`sources` has no effect on cell-ilc."]));
        Assert.That(SeparationMethods.Names, Does.Not.Contain("cell-ilc"));
    }

    [Test]
    public void ACellKnowsItsNoiseAndItsModes()
    {
        var spy = new Spy();
        (MultiFrequencySky first, MultiFrequencySky second) = s_sky.ToSplits();
        var noiseAlone = new MultiFrequencySky(first.Maps.Zip(second.Maps, (a, b) => a.Subtract(b).Scale(0.5)), first.Options);

        SeparationPipeline.Default.WithStages([]).With(spy).Fit(noiseAlone);

        Assert.That(spy.Cells.WholeSky.Noise.PointwiseDivide(spy.Cells.WholeSky.Covariance.Diagonal()), Is.All.EqualTo(1).Within(0.15));
        Assert.That(spy.Cells[5].Modes, Is.EqualTo(spy.Cells.WholeSky.Modes / 12).Within(1e-9));
    }

    private sealed record Given(FittedStage Step) : IStage
    {
        public FittedStage Fit(StageInput input) => Step;
    }

    private sealed class Doubling : IStage
    {
        public static Note Note { get; } = Note.Warning("doubled", 3, "it's <doubled>, by 2 µK & more", ("factor", 2), ("the rest", -0.5));

        public List<int> Spins { get; } = [];

        public FittedStage Fit(StageInput input)
        {
            Spins.Add(input.Channels.Spin);
            input.Report(Note);
            return FittedStage.Filter(Enumerable.Repeat<double[]>([2], input.Channels.Count));
        }
    }

    private sealed class Forgetful : IWeightEstimator
    {
        public string Method => "forgetful";

        public IEnumerable<ScaleWeights> Estimate(BandData band) =>
            band.Scales(new CosineNeedlets()).Skip(1).Select(scale => new ScaleWeights(scale, band.Constraints.Preserved / band.Channels.Count));
    }

    private sealed class Spy : IWeightEstimator
    {
        public string Method => "spy";

        public ScaleCells Cells { get; private set; }

        public IEnumerable<ScaleWeights> Estimate(BandData band) =>
            [(Cells = band.MeasurePatches(band.Scales(new CosineNeedlets(), depth: 1, minModes: 1e9)).Single()).LeastVariance()];
    }
}
