namespace Hgmca.Core.Tests;

public class AdaptiveWeightsTests
{
    private static readonly ToySky s_fixed = new(64, indexSwing: 0), s_varying = new(64, indexSwing: 0.3);

    [Test]
    public void TheNumberOfSourcesIsThatAboveTheNoiseAndNoPatchesAreInvented([Values(0, 1, 2)] int foregrounds)
    {
        var sky = new MultiFrequencySky(Enumerable.Range(0, 6).Select(channel => Enumerable.Range(0, foregrounds)
            .Select(source => s_fixed.Foregrounds[5 * source].Scale(Math.Pow(channel + 1, 2 - 4 * source) / 30))
            .Aggregate(s_fixed.Cmb.Add(Seeded.NoiseMap(64, channel)), (a, b) => a.Add(b))));

        HgmcaModel model = HgmcaSolver.Fit(sky);

        Assert.That((model.SourceCount, model.Depth), Is.EqualTo((Math.Max(2, foregrounds + 1), 0)));
        Assert.That(model.Choices, Has.Some.Contains($"{foregrounds + 1} components stand above").And.Some.StartsWith("depth 0"));
    }

    [Test]
    public void SpectraThatVaryAreGivenPatchesWithNoSeams()
    {
        var sky = new MultiFrequencySky([s_varying.Channels[0], s_varying.Channels[2], s_varying.Channels[5]]);

        var options = new HgmcaOptions { SparseWeights = false };

        HgmcaModel chosen = HgmcaSolver.Fit(sky, options), flat = HgmcaSolver.Fit(sky, options with { Depth = 0 });

        Assert.That((chosen.Depth > 1, flat.Depth), Is.EqualTo((true, 0)));
        Assert.That(chosen.Choices, Has.Some.EndsWith("patches alone are more likely"));
        Assert.That(s_varying.ErrorOf(chosen.Apply(sky)), Is.LessThan(s_varying.ErrorOf(flat.Apply(sky)) / 4));
        Assert.That(flat.Choices, Has.None.StartsWith("depth"));
        double[] along = [.. Enumerable.Range(0, 3600).Select(i => chosen.EffectiveWeights.At(4, SkyDirection.FromDegrees(i / 10.0, 20))[2])];
        Assert.That(Difference.Largest(along.AsSpan(1..), along.AsSpan(..^1)), Is.LessThan((along.Max() - along.Min()) / 50));
    }

    [Test]
    public void WeightsThatFollowTheNoiseBeatOneSet([Values("white", "uneven", "smoothed")] string kind)
    {
        HealpixMap Observe(HealpixMap map) => kind == "smoothed" ? map.Smooth(Beam.Gaussian(Angle.FromDegrees(2))) : map;
        HealpixMap Noise(int seed) => new([.. Seeded.NoiseMap(64, seed).Values.ToArray().Select((value, pixel) =>
            100 * value * (kind == "uneven" ? 0.3 + pixel / 40_000.0 : 1))]);
        HealpixMap[] plane = [.. new ToySky(64).Foregrounds.Select(map => HealpixMap.FromFunction(map.Grid, point =>
            map[map.Grid.PixelAt(point)] * (0.002 + Math.Exp(-Math.Pow(Math.Cos(point.Theta) / 0.15, 2)))))];
        var sky = new MultiFrequencySky(plane.Select((map, i) => Observe(map.Add(s_fixed.Cmb).Add(Noise(i)))));
        double Error(ISeparationModel model) => model.Apply(sky).Subtract(Observe(s_fixed.Cmb)).RootMeanSquare();

        ScaleIlcModel model = HierarchicalIlcSolver.Fit(sky);

        Assert.That(model.Choices, Has.Some.StartsWith("weights that follow the noise"));
        Assert.That(Error(model), Is.LessThan(0.85 * Error(GmcaSolver.Fit(sky, new() { Sources = 6 }))));
    }

    [Test]
    public void WithoutClassesHgmcaIsTheHierarchicalIlcAndItsMatricesAgree()
    {
        var sky = new MultiFrequencySky(s_varying.Channels);

        HgmcaModel model = HgmcaSolver.Fit(sky, new() { Depth = 0, Sources = 6, SparseWeights = false });

        Assert.That(Difference.Largest(model.Apply(sky).Values, HierarchicalIlcSolver.Fit(sky, new() { Depth = 0 }).Apply(sky).Values), Is.Zero);
        Vector<double> gains = CreateVector.Dense(model.EffectiveWeights.Mean(0)) * CreateMatrix.DenseOfArray(model.MixingMatrix(0, 0));
        Assert.That(gains, Is.EqualTo(new[] { 1 / Math.Sqrt(6), 0, 0, 0, 0, 0 }).Within(1e-3));
    }

    [Test]
    public void AKnownSpectrumIsNulledEverywhere()
    {
        double[] spectrum = [1, 2, 3, 5, 8, 13];

        HgmcaModel model = HgmcaSolver.Fit(new(s_varying.Channels), new() { ForegroundPriors = [new() { Spectrum = spectrum }] });

        Assert.That(model.Apply(new(spectrum.Select(s_varying.Cmb.Scale))).RootMeanSquare(), Is.LessThan(1e-6));
    }
}
