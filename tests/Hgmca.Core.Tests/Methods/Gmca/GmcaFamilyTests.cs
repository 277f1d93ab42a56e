namespace Hgmca.Core.Tests;

public class GmcaFamilyTests
{
    private static readonly Matrix<double> s_north = Columns.Of([9, 4, 1, 0.3, 0.1], [0.1, 0.5, 1, 4, 9]);
    private static readonly Matrix<double> s_south = Columns.Of([9, 6, 3, 1, 0.5], [0.5, 2, 4, 6, 9]);
    private static readonly double[] s_sz = [-2, -1.5, 0, 2, 1];
    private static readonly SparseSky s_uniform = new(_ => s_north);

    [Test]
    public void FastGmcaRecoversKnownColumnsAndKeepsTheCmbsFixed([Values] Thresholding kind, [Values] bool randomStart)
    {
        MixingModel model = FastGmcaSolver.Fit(
            s_uniform.Sky, new() { Sources = 3, Refit = false, RandomStart = randomStart, Thresholds = new() { Kind = kind } });

        double[,] mixing = model.MixingMatrix(0, 0);
        Assert.That(Columns.Distance(mixing, s_north), Is.LessThan(kind == Thresholding.Hard ? 0.01 : 0.03), "shrinking biases the columns");
        Assert.That(CreateMatrix.DenseOfArray(mixing).Column(0), Is.All.EqualTo(Math.Sqrt(0.2)).Within(1e-15));
        Assert.That(s_uniform.ErrorOf(model), Is.LessThan(5));
    }

    [Test]
    public void GmcaIsHgmcaWithNoTree()
    {
        MixingModel gmca = GmcaSolver.Fit(s_uniform.Sky, new() { Sources = 3 });

        Assert.That((gmca.Method, gmca.Depth), Is.EqualTo(("gmca", 0)));
        Assert.That(gmca.MixingMatrix(0, 0), Is.EqualTo(HgmcaSolver.Fit(s_uniform.Sky, new() { Sources = 3, Depth = 0 }).MixingMatrix(0, 0)));
        Assert.That(Columns.Distance(gmca.MixingMatrix(0, 0), s_north), Is.LessThan(0.05));
    }

    // The northern and southern base pixels are patches of level 1. Sources keep away from their edges.
    [Test]
    public void LgmcaRecoversTheMatrixOfEachRegionAndChoosesIt()
    {
        var sky = new SparseSky(point => point.Latitude.Degrees > 0 ? s_north : s_south, point => Math.Abs(point.Latitude.Degrees) > 45);

        MixingModel model = LgmcaSolver.Fit(sky.Sky, new() { Sources = 3, Depth = 1 });

        foreach ((int latitude, Matrix<double> truth) in new[] { (60, s_north), (-60, s_south) })
        {
            foreach (SkyDirection point in Enumerable.Range(0, 4).Select(face => SkyDirection.FromDegrees(45 + 90 * face, latitude)))
            {
                Assert.That(Columns.Distance(model.MixingMatrix(1, model.PatchAt(1, point)), truth), Is.LessThan(0.06));
                Assert.That(model.LevelAt(model.EffectiveWeights.Scales.Count - 1, point), Is.EqualTo(1));
            }
        }

        Assert.That(sky.ErrorOf(model), Is.LessThan(sky.ErrorOf(GmcaSolver.Fit(sky.Sky, new() { Sources = 3 })) / 2));
    }

    [Test]
    public void LgmcaFallsBackOnALargerPatchWhereTheMaskLeavesNoData()
    {
        HealpixMap mask = HealpixMap.FromFunction(new(1), point => point.Latitude.Degrees < 10 ? 1 : 0);

        MixingModel model = LgmcaSolver.Fit(s_uniform.Sky, new() { Sources = 3, Depth = 2, Mask = mask, MaskedWeight = 0 });

        Assert.That(model.EffectiveWeights.Scales.Select((_, scale) => model.LevelAt(scale, SkyDirection.FromDegrees(45, 60))), Is.All.Zero);
        Assert.That(s_uniform.ErrorOf(model), Is.LessThan(20));
    }

    [Test]
    public void WithNoPriorTheColumnNearestTheCmbsSpectrumComesFirst([Values(0, 1, 2, 3)] int seed)
    {
        MixingModel model =
            GmcaSolver.Fit(s_uniform.Sky, new() { Sources = 3, CmbPenalty = 0, Refit = false, RandomStart = true, Seed = seed, MaxSweeps = 40 });

        Vector<double> sums = CreateMatrix.DenseOfArray(model.MixingMatrix(0, 0)).ColumnSums();
        Assert.That(sums.MaximumIndex(), Is.Zero);
        Assert.That(sums[0], Is.LessThan(Math.Sqrt(5) - 1e-9), "the column was fitted");
        Assert.That(s_uniform.ErrorOf(GmcaSolver.Fit(s_uniform.Sky, new() { Sources = 3, CmbPenalty = 0, Seed = seed })), Is.LessThan(2));
    }

    [Test]
    public void FastGmcaFitsTheCmbsColumnWithNoPrior()
    {
        var options = (FastGmcaOptions)SeparationMethods.Configure("fast-gmca", new Dictionary<string, string> { ["no-cmb-prior"] = "true" }).Options;

        MixingModel model = FastGmcaSolver.Fit(s_uniform.Sky, options with { Sources = 3, Refit = false });

        Vector<double> sums = CreateMatrix.DenseOfArray(model.MixingMatrix(0, 0)).ColumnSums();
        Assert.That(sums.MaximumIndex(), Is.Zero);
        Assert.That(sums[0], Is.InRange(0.99 * Math.Sqrt(5), Math.Sqrt(5) - 1e-12), "the column was fitted, and found");
    }

    [Test]
    public void ASignedSourceFindsTheSzSpectrum([Values] bool refit)
    {
        Matrix<double> truth = s_north.Append(Columns.Of(s_sz));
        var sky = new SparseSky(_ => truth);
        var options = new HgmcaOptions { Sources = 4, Depth = 1, Refit = refit, MaxSweeps = 100 };

        double[,] lifted = HgmcaSolver.Fit(sky.Sky, options with { ForegroundPriors = [ColumnPrior.AnySign] }).MixingMatrix(1, 0);

        Assert.That(Columns.Distance(lifted, Columns.Of(s_sz)), Is.LessThan(0.1));
        Assert.That(CreateMatrix.DenseOfArray(lifted).RemoveColumn(1).Enumerate(), Is.All.GreaterThanOrEqualTo(0));
        Assert.That(HgmcaSolver.Fit(sky.Sky, options with { Refit = false }).MixingMatrix(1, 0), Is.All.GreaterThanOrEqualTo(0));
    }

    [Test]
    public void TheCmbMapIsBlindToAKnownSpectrum([Values(2, 4, 5)] int sources)
    {
        var sky = new SparseSky(_ => s_north.Append(Columns.Of(s_sz)));
        var cluster = new MultiFrequencySky(s_sz.Select(sky.Cmb.Scale));

        HgmcaModel model = HgmcaSolver.Fit(sky.Sky, new() { Sources = sources, Depth = 1, ForegroundPriors = [new() { Spectrum = s_sz }] });

        Assert.That(model.Apply(cluster).RootMeanSquare(), Is.LessThan(1e-4));
        Assert.That(Difference.Relative(model.SourceMap(cluster, 1).Values, sky.Cmb.Scale(Math.Sqrt(s_sz.Sum(x => x * x))).Values), Is.LessThan(1e-4));
        Assert.That(sky.ErrorOf(model), sources == 2 ? Is.GreaterThan(100) : Is.LessThan(5));
    }

    [Test]
    public void ASnapshotIsTheModelThatStoppingThereGives([Values] bool local)
    {
        LassoOptions options = local ? new LgmcaOptions { Depth = 1 } : new HgmcaOptions { Depth = 1 };
        options = options with { Sources = 3, Tolerance = 0 };
        MixingModel Fit(LassoOptions settings) => (MixingModel)settings.CreateSolver().Fit(s_uniform.Sky);

        MixingModel model = Fit(options with { MaxSweeps = 35, SnapshotInterval = 15 });

        Assert.That(model.Snapshots.Select(snapshot => snapshot.Convergence.Sweeps), Is.EqualTo(new[] { 20, 30 }));
        Assert.That(model.Snapshots[0].MixingMatrix(1, 3), Is.EqualTo(Fit(options with { MaxSweeps = 20 }).MixingMatrix(1, 3)));
        Assert.That(model.Snapshots[0].MixingMatrix(1, 3), Is.Not.EqualTo(model.MixingMatrix(1, 3)));
    }

    [Test]
    public void ThePseudoInverseErrorIsWhatTheColumnsCannotSpan()
    {
        MixingModel model = GmcaSolver.Fit(s_uniform.Sky, new() { Sources = 2 });

        var wavelets = new Wavelets.WaveletTransform(new Wavelets.ScaleDiscretizedKernels(), s_uniform.Sky.Nside);
        Matrix<double> x = CreateMatrix.DenseOfRows(s_uniform.Sky.Maps.Select(map => wavelets.Analyze(map).SelectMany(scale => scale.Values.ToArray())));
        Matrix<double> a = CreateMatrix.DenseOfArray(model.MixingMatrix(0, 0));
        double expected = (x - a * a.PseudoInverse() * x).Enumerate().Sum(entry => entry * entry);
        Assert.That(model.PseudoInverseError(s_uniform.Sky), Is.EqualTo(expected).Within(1e-3).Percent);
        Assert.That(GmcaSolver.Fit(s_uniform.Sky, new() { Sources = 5 }).PseudoInverseError(s_uniform.Sky), Is.Zero);
    }
}
