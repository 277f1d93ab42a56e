using System.Numerics.Tensors;
using static Hgmca.Core.Tests.StokesToy;

namespace Hgmca.Core.Tests;

public class PolarizedSolverTests
{
    private static readonly StokesToy s_toy = new();

    [Test]
    public void EveryMethodRecoversTheStokesMapsAndItsModelIsSavedWhole([ValueSource(typeof(Methods), nameof(Methods.Blind))] string method)
    {
        using var folder = new TemporaryFolder();

        PolarizedModel model = PolarizedSolver.Fit(s_toy.Sky, Methods.Options(method));
        StokesMap map = model.Apply(s_toy.Sky);
        model.WriteFits(folder["model.fits"]);
        PolarizedModel read = PolarizedModel.ReadFits(folder["model.fits"]);

        Assert.That(s_toy.Error(map), Is.LessThan(0.25));
        Assert.That(s_toy.Maps.Min(s_toy.Error), Is.GreaterThan(1));
        Assert.That(map.I.Storage, Is.EqualTo(Methods.Options(method).Fit(s_toy.Sky.T).Apply(new(s_toy.Maps.Select(one => one.I))).Storage));
        Assert.That(Pixels(read.Apply(new(s_toy.Maps))), Is.EqualTo(Pixels(map)));
        Assert.That(read.Provenance.Select(card => (card.Keyword, card.Value)), Is.EqualTo(model.Provenance.Select(card => (card.Keyword, card.Value))));
    }

    [Test]
    public void ACmbWithNoBModesGetsNone([ValueSource(typeof(Methods), nameof(Methods.Blind))] string method)
    {
        var toy = new StokesToy(bb: 0, withI: false);

        StokesMap map = PolarizedSolver.Fit(toy.Sky, Methods.Options(method)).Apply(toy.Sky);

        Assert.That(map.I, Is.Null);
        Assert.That(map.Analyze().Coefficients.B.Synthesize(Nside).RootMeanSquare(), Is.LessThan(1e-4 * Size(toy.Cmb)));
    }

    [Test]
    public void TheColumnsOfEAndBAreTheForegroundsSpectra([Values("hgmca", "gmca", "fast-gmca")] string method, [Values(0, 0.01)] double bb)
    {
        PolarizedModel model = PolarizedSolver.Fit(new StokesToy(bb, withI: false).Sky, (SparseOptions)Methods.Options(method) with { Sources = 3 });

        foreach (MixingModel field in new[] { model.E, model.B }.Cast<MixingModel>())
        {
            Assert.That(Enumerable.Range(0, 5).Select(channel => field.MixingMatrix(0, 0)[channel, 0]), Is.All.EqualTo(1 / Math.Sqrt(5)).Within(1e-3));
            Assert.That(new[] { Dust, Synchrotron }.Select(spectrum => Likeness(field, spectrum)), Is.All.GreaterThan(0.999));
        }
    }

    [Test]
    public void ThoseOfPysmAreFoundThoughDustOutshinesTheSynchrotron()
    {
        PolarizedSky sky = PolarizedSky.Read(ReferenceData.Files("pysm-qu", "*.fits"));
        Frequency[] frequencies = [.. ((double[])[27, 39, 93, 145, 225, 280, 350]).Select(Frequency.FromGigahertz)];

        PolarizedModel model = PolarizedSolver.Fit(sky, new HgmcaOptions { Sources = 3, Depth = 1, MaxSweeps = 40 });

        foreach (EmissionSpectrum law in new[] { EmissionSpectrum.ModifiedBlackBody(1.54, 20), EmissionSpectrum.PowerLaw(-3) })
        {
            double[] spectrum = [.. frequencies.Select(frequency => law.ResponseAt(frequency))];
            Assert.That(new[] { model.E, model.B }.Select(field => Likeness((MixingModel)field, spectrum)), Is.All.GreaterThan(0.98));
        }
    }

    [Test]
    public void AMaskInTheFitLeaksNoEIntoB()
    {
        HealpixMap mask = HealpixMap.FromFunction(new(Nside), point => Math.Abs(point.Latitude.Degrees) > 20 ? 1 : 0);
        StokesMap pureE = new StokesToy(bb: 0).Cmb;

        PolarizedModel model = PolarizedSolver.Fit(s_toy.Sky, new HgmcaOptions { Mask = mask, MaskedWeight = 0, Depth = 1 });

        Assert.That(model.B.Apply(new PolarizedSky(s_toy.Maps.Select(_ => pureE)).B).RootMeanSquare(), Is.LessThan(1e-7 * Size(pureE)));
        Assert.That(s_toy.Sky.Warnings, Is.Empty);
        Assert.That(s_toy.Sky.Leakage(Falling(1)).RootMeanSquare(), Is.LessThan(1e-7));
    }

    [Test]
    public void HolesAreFlaggedAndTheirLeakageIsMeasured()
    {
        HealpixMap holes = HealpixMap.FromFunction(new(Nside), point => Math.Abs(point.Latitude.Degrees) > 10 ? 1 : 0);
        var toy = new StokesToy(bb: 0);
        var sky = new PolarizedSky(toy.Maps.Select((map, i) => i == 1 ? new(map.I, map.Q, map.U.Mask(holes)) : map));

        PolarizedModel model = PolarizedSolver.Fit(sky);
        StokesMap map = model.Apply(sky);

        Assert.That(map.Columns.Select(one => one.MissingCount), Is.EqualTo([0, .. Enumerable.Repeat(toy.Cmb.U.Mask(holes).MissingCount, 2)]));
        Assert.That(toy.Error(map), Is.LessThan(0.15));
        Assert.That(sky.Warnings.Single(), Does.Contain("E into B"));
        Assert.That(sky.Leakage(Falling(1)).RootMeanSquare() / model.B.Apply(sky.B).RootMeanSquare(), Is.InRange(0.5, 2));
    }

    [Test]
    public void ChannelsWithTheirOwnBeamsUnitsAndNsidesGiveTheSameCmb()
    {
        Beam[] beams = [.. ((double[])[12, 10, 8, 6, 6]).Select(degrees => Beam.Gaussian(Angle.FromDegrees(degrees)))];
        var sky = new PolarizedSky(
            s_toy.Maps.Select((map, i) => map.Analyze().Coefficients.Smooth(beams[i]).Synthesize(i == 0 ? Nside : 2 * Nside)
                .Select(one => one.Scale(i == 2 ? 1e-3 : 1).WithUnit(i == 2 ? "mK_CMB" : "uK_CMB").Reorder(PixelOrdering.Nested))),
            new() { Channels = [.. beams.Select(beam => new Channel { Beam = beam })], BeamFloor = 1e-6 });
        var options = new IlcOptions { Lmax = Lmax };
        using var folder = new TemporaryFolder();

        PolarizedSolver.Fit(sky, options).WriteFits(folder["model.fits"]);
        PolarizedModel model = PolarizedModel.ReadFits(folder["model.fits"]);

        // A Gaussian that lacked the spin's term would be off by 1e-2. The model supplies the beams.
        StokesMap[] cmb = [.. sky.Maps.Select((map, i) => s_toy.Modes.Smooth(beams[i]).Synthesize(map.Nside))];
        StokesMap expected = s_toy.Modes.Smooth(beams[0]).Synthesize(2 * Nside);
        Assert.That(Size(model.Apply(new(cmb)).Subtract(expected)) / Size(expected), Is.LessThan(1e-6));
        Assert.That(Size(model.Apply(sky).Subtract(expected)) / Size(expected), Is.LessThan(0.25));
    }

    [Test]
    public void ASolverOfOnesOwnSeesScalarMapsOfEAndB()
    {
        var model = new PolarizedModel(new ChannelOf(2), IlcSolver.Fit(s_toy.Sky.B, new() { Lmax = 30 }));
        PolarizedHarmonics found = model.Apply(s_toy.Sky).Analyze().Coefficients;

        Assert.That(Difference.Relative(found.E.Values, s_toy.Maps[2].Analyze().Coefficients.E.Values), Is.LessThan(1e-6));
        Assert.That(Difference.Relative(found.B.Synthesize(Nside).Values, model.B.Apply(s_toy.Sky.B).Values), Is.LessThan(1e-6));
        Assert.That(model.Provenance.Single(card => card.Keyword == "METHOD").Value, Is.EqualTo("E one channel; B ilc"));
        Assert.That(() => model.WriteFits("never.fits"), Throws.InvalidOperationException);
    }

    [Test]
    public void EachFieldHasItsOwnCheckpointAndAnyThreadsGiveTheSameBits()
    {
        using var folder = new TemporaryFolder();
        var options = new GmcaOptions { MaxSweeps = 20, Checkpoint = new(folder["fit.fits"]) };
        var stages = new List<FitProgress>();

        StokesMap first = PolarizedSolver.Fit(s_toy.Sky, options, new ProgressStep(stages.Add, 0, 1)).Apply(s_toy.Sky);
        using IDisposable alone = Compute.UseThreads(1);
        var fresh = new PolarizedSky(s_toy.Maps);

        Assert.That(Pixels(PolarizedSolver.Fit(fresh, options).Apply(fresh)), Is.EqualTo(Pixels(first)));
        Assert.That(Directory.GetFiles(folder.Root).Select(Path.GetFileName), Is.EquivalentTo(["fit.fits", "fit.E.fits", "fit.B.fits"]));
        Assert.That(stages.Select(stage => stage.Fraction), Is.Ordered);
        Assert.That(stages[^1], Is.EqualTo(new FitProgress("B: Fitted", 1)));
    }

    [Test]
    public void MapsThatMakeNoPolarizedSkyAreRefused()
    {
        StokesMap first = s_toy.Maps[0], unpolarized = new(first.I, first.Q.Scale(0), first.U.Scale(0));

        Assert.That(
            () => new PolarizedSky([first, new(first.Q, first.U)]),
            Throws.TypeOf<InvalidInputException>().With.Message.Contains("channel 2: it has no Stokes I"));
        Assert.That(() => PolarizedSolver.Fit(new([first, unpolarized])), Throws.TypeOf<InvalidInputException>().With.Message.Contains("equal in Q and U"));
    }

    [Test]
    public void AScoreKeepsTheErrorsOfEAndBApart()
    {
        HarmonicCoefficients extra = Falling(0.01).Draw(9), none = extra.Filter(new double[Lmax + 1]);
        StokesMap error = new PolarizedHarmonics(none, extra).Synthesize(Nside);

        PolarizedScore score = new PolarizedScorer(s_toy.Cmb).Score(new(s_toy.Cmb.I, s_toy.Cmb.Q.Add(error.Q), s_toy.Cmb.U.Add(error.U)));

        Assert.That((score.T.Rmse.WholeSky, score.E.Rmse.WholeSky), Is.EqualTo((0, 0)).Within(1e-9));
        Assert.That(score.B.Rmse.WholeSky, Is.EqualTo(extra.Synthesize(Nside).RootMeanSquare()).Within(1e-8));
        Assert.That(score.Q.WholeSky, Is.EqualTo(error.Q.RootMeanSquare()).Within(1e-12));
        Assert.That(score.B.SpectrumError, Is.EqualTo(100).Within(20));
        Assert.That(Difference.Relative(score.ResidualSpectra.BB.Values, PowerSpectrum.Of(extra).Values), Is.LessThan(1e-8));
    }

    /// <summary>The cosine of a spectrum with the nearest column of a model's whole-sky matrix.</summary>
    private static double Likeness(MixingModel model, double[] spectrum) => Enumerable.Range(0, model.SourceCount).Max(source =>
        TensorPrimitives.CosineSimilarity<double>([.. spectrum.Select((_, channel) => model.MixingMatrix(0, 0)[channel, source])], spectrum));

    private static double[] Pixels(StokesMap map) => [.. map.Columns.SelectMany(one => one.Storage)];

    private sealed class ChannelOf(int channel) : ISeparationModel
    {
        public string Method => "one channel";

        public HealpixMap Apply(MultiFrequencySky sky, CancellationToken cancellation = default) => sky.Maps[channel];
    }
}
