namespace Hgmca.Simulation.Tests;

public class TensorRatioTests
{
    private const double TrueRatio = 0.05;

    private static readonly Instrument s_ground = new(Instrument.SoSat.Channels.Select(channel => channel with { Transfer = null }));
    private static readonly Lazy<PolarizedSky[]> s_splits = new(() => Splits(s_ground));
    private static readonly Lazy<TensorLikelihood> s_fit = new(() => s_splits.Value.FitTensorRatio());

    private static PolarizedSky[] Splits(Instrument instrument, ForegroundModel model = ForegroundModel.Model1) =>
    [
        .. SimulatedSky.Simulate(new()
        {
            Instrument = instrument,
            Nside = 64,
            Seed = 7,
            SplitCount = 3,
            Galaxy = new() { Model = model },
            Polarization = new() { TensorToScalarRatio = TrueRatio },
        }).Polarization.ToAllSplits(),
    ];

    private static PolarizedSky[] Changed(Func<int, StokesMap, StokesMap> change) =>
        Array.ConvertAll(s_splits.Value, split => new PolarizedSky(split.Maps.Select((map, i) => change(i, map.WithoutI)), split.E.Options));

    [Test]
    public void TheRatioAndTheIndicesComeBackWithinTheirErrors()
    {
        TensorLikelihood fit = s_fit.Value;

        Assert.That(fit.Warnings, Is.Empty);
        Assert.That(fit.Sigma, Is.InRange(0.002, 0.01));
        Assert.That(fit.BestFit, Is.EqualTo(TrueRatio).Within(3 * fit.Sigma));
        Assert.That(fit.UpperLimit, Is.EqualTo(fit.BestFit + 1.645 * fit.Sigma).Within(0.4 * fit.Sigma));
        Assert.That(fit.ChiSquared / fit.DegreesOfFreedom, Is.InRange(0.6, 1.9));
        Assert.That(fit.Parameters["beta_dust"].Value, Is.EqualTo(1.54).Within(0.2));
        Assert.That(fit.Parameters["beta_synchrotron"].Value, Is.EqualTo(-3).Within(0.3));
        Assert.That(
            fit.Spectrum.Dl.Select((power, bin) => (power - fit.Parts.Values.Sum(part => part.Dl[bin])) / fit.Errors[bin]), Is.All.InRange(-3.5, 3.5));
    }

    [Test]
    public void TheMomentsRemoveTheBiasOfVaryingIndices()
    {
        PolarizedSky[] splits = Splits(s_ground, ForegroundModel.Model2);

        TensorLikelihood with = splits.FitTensorRatio(), without = splits.FitTensorRatio(options: new() { MarginalizeForegrounds = false });

        Assert.That(with.BestFit, Is.EqualTo(TrueRatio).Within(3 * with.Sigma));
        Assert.That(without.BestFit, Is.GreaterThan(with.BestFit + with.Sigma));
    }

    [Test]
    public void AWholeSkyIsCleanedFirstAndItsChannelsSpectraGetAWarning()
    {
        PolarizedSky[] splits = Splits(new(Instrument.LiteBird.Channels.Where((_, i) => i % 2 == 0)));
        HealpixMap mask = HealpixMap.FromFunction(new(64), point => Math.Abs(point.Latitude.Degrees) > 25 ? 1 : 0).Apodize(Angle.FromDegrees(8));

        TensorLikelihood fit = splits.FitTensorRatio();
        TensorLikelihood ofSpectra =
            splits.MeasureBandpowers(mask, new() { BinEdges = [30, 55, 80, 105], Spectra = ["EE", "BB"], PureB = true }).FitTensorRatio();

        Assert.That(fit.BestFit, Is.EqualTo(TrueRatio).Within(3 * fit.Sigma));
        Assert.That(fit.Notes.Select(note => note.Code), Is.EqualTo(new[] { "tensor-route" }));
        Assert.That(ofSpectra.Notes.Select(note => note.Code), Does.Contain("wide-sky"));
    }

    [Test]
    public void TheCommonAngleIsKeptOnRequest()
    {
        (double sin, double cos) = Math.SinCos(double.DegreesToRadians(2 * 3));
        PolarizedSky[] turned = Changed((_, map) =>
            new StokesMap(null, map.Q.Scale(cos).Subtract(map.U.Scale(sin)), map.U.Scale(cos).Add(map.Q.Scale(sin))));
        var options = new TensorOptions { MarginalizeForegrounds = false };

        TensorLikelihood undone = turned.FitTensorRatio(options: options), kept = turned.FitTensorRatio(options: options with { KeepCommonAngle = true });

        Assert.That(undone.Notes.Single(note => note.Code == "angles-corrected").Message, Does.Contain("`KeepCommonAngle`"));
        Assert.That(kept.Notes.Select(note => note.Code), Does.Not.Contain("angles-corrected"));
        Assert.That(kept.BestFit, Is.GreaterThan(undone.BestFit + undone.Sigma));
    }

    [Test]
    public void WrongAnglesAndGainsHardlyMoveIt()
    {
        TensorLikelihood fit = Changed((channel, map) =>
        {
            (double sin, double cos) = Math.SinCos(double.DegreesToRadians(2 * (channel % 3 - 0.5)));
            return new StokesMap(null, map.Q.Scale(cos).Subtract(map.U.Scale(sin)), map.U.Scale(cos).Add(map.Q.Scale(sin)))
                .Select(part => part.Scale(channel == 4 ? 1.03 : 1));
        }).FitTensorRatio();

        Assert.That(fit.Notes.Select(note => note.Code), Does.Contain("angles-corrected"));
        Assert.That(fit.BestFit, Is.EqualTo(s_fit.Value.BestFit).Within(0.5 * fit.Sigma));
    }

    [Test]
    public void AMisreadChannelIsNamed()
    {
        TensorLikelihood fit = Changed((channel, map) => channel == 2 ? new(null, map.Q, map.U.Scale(-1)) : map).FitTensorRatio();

        Assert.That(fit.Notes.Select(note => (note.Code, note.Channel)), Has.Member(("stokes-sign", (int?)2)));
    }

    [Test]
    public void BandpowersOfOnesOwnGiveItToo()
    {
        HealpixMap mask = Scans.SoSat(64).Apodize(Angle.FromDegrees(8));

        TensorLikelihood fit = s_splits.Value.MeasureBandpowers(mask, new() { BinEdges = [30, 55, 80, 105, 129], PureB = true }).FitTensorRatio();

        Assert.That(fit.BestFit, Is.EqualTo(TrueRatio).Within(3 * fit.Sigma));
        Assert.That(fit.Sigma, Is.GreaterThan(s_fit.Value.Sigma));
    }

    [Test]
    public void FreeLensingWidensTheErrorAndThreadsChangeNothing()
    {
        TensorLikelihood free = s_splits.Value.FitTensorRatio(options: new() { LensingAmplitude = null });
        using IDisposable one = Compute.UseThreads(1);

        Assert.That(free.Sigma, Is.GreaterThan(1.05 * s_fit.Value.Sigma));
        Assert.That(s_splits.Value.FitTensorRatio(options: new() { LensingAmplitude = null }).Curve, Is.EqualTo(free.Curve));
    }

    [Test]
    public void TooFewSplitsChannelsOrBinsAreRefused()
    {
        PolarizedSky[] splits = s_splits.Value;
        PolarizedSky[] two =
            Array.ConvertAll(splits, split => new PolarizedSky(split.Maps.Take(2), new() { Channels = [.. split.E.Options.Channels.Take(2)] }));
        PolarizedSky[] unnamed = Array.ConvertAll(splits, split => new PolarizedSky(split.Maps));
        HealpixGrid grid = splits[0].Maps[0].Q.Grid;
        SkyDirection deepest = grid.DirectionOf(Scans.SoSat(64).Values.IndexOf(Scans.SoSat(64).Values.ToArray().Max()));
        HealpixMap small = HealpixMap.FromFunction(grid, point => point.AngleTo(deepest).Degrees < 12 ? 1 : 0);

        Assert.That(() => splits[..1].FitTensorRatio(), Refused("at least two splits"));
        Assert.That(() => two.FitTensorRatio(), Refused("3 frequencies or more"));
        Assert.That(() => unnamed.FitTensorRatio(), Refused("frequency is not known"));
        Assert.That(() => splits.FitTensorRatio(small), Refused("too few bins"));

        static NUnit.Framework.Constraints.IResolveConstraint Refused(string words) => Throws.TypeOf<InvalidInputException>().With.Message.Contains(words);
    }
}
