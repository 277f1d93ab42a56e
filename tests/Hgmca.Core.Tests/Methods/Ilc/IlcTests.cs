using Hgmca.Wavelets;

namespace Hgmca.Core.Tests;

public class IlcTests
{
    private static readonly ToySky s_toy = new(32);

    [Test]
    public void TheWmapMapsGiveTheKnownWeights()
    {
        MultiFrequencySky sky = Wmap.Sky();

        IlcModel model = IlcSolver.Fit(sky);

        Assert.That(model.Weights, Is.EqualTo(new[] { 0.0173, -0.1260, -0.6587, 1.8538, -0.0865 }).Within(5e-5));
        Assert.That(model.Apply(sky).StandardDeviation(), Is.EqualTo(72.7).Within(0.05));
    }

    [Test]
    public void AMaskWeightsTheCovarianceAsInNumpy()
    {
        HealpixMap mask = HealpixMap.FromFunction(s_toy.Cmb.Grid, point => point.Theta > 1 ? 1 : 0);

        IlcModel model = IlcSolver.Fit(new(s_toy.Channels[..4]), new() { Mask = mask.Reorder(PixelOrdering.Nested), MaskedWeight = 0.25 });

        double[] expected = Peers.Python(
            """
            w = np.linalg.solve(np.cov(inputs[1:], aweights=(0.25 + 0.75 * inputs[0]) ** 2), np.ones(4))
            give(w / w.sum())
            """,
            [mask.Values.ToArray(), .. s_toy.Channels[..4].Select(map => map.Values.ToArray())]).Next<double>();
        Assert.That(model.Weights, Is.EqualTo(expected).Within(1e-6));
    }

    [Test]
    public void ABandLimitKeepsSmallerScalesOutOfTheMap()
    {
        var sky = new MultiFrequencySky(s_toy.Channels);

        PowerSpectrum spectrum = PowerSpectrum.Of(IlcSolver.Fit(sky, new() { Lmax = 20 }).Apply(sky).Analyze().Coefficients);

        Assert.That(spectrum[21], Is.LessThan(1e-12 * spectrum[20]));
    }

    // The paper's appendix as written: raw products smoothed by healpy, and one inverse for each pixel. The wide window is
    // solved on a coarser grid and interpolated; the narrow one is not.
    [TestCase(100, 0.03)]
    [TestCase(20, 1e-3)]
    public void WavilcHasTheWeightsOfThePapersEquations(double degrees, double tolerance)
    {
        var sky = new MultiFrequencySky([s_toy.Channels[1], s_toy.Channels[2], s_toy.Channels[4]]);
        var kernels = new ScaleDiscretizedKernels(3, 3);
        var wavelets = new WaveletTransform(kernels, 32);

        ScaleIlcModel model = WaveletIlcSolver.Fit(sky, new() { Kernels = kernels, Window = Angle.FromDegrees(degrees) });

        IReadOnlyList<HealpixMap>[] scales = [.. sky.Maps.Select(map => wavelets.Analyze(map))];
        Peers.Results healpy = Peers.Python(
            $"""
            for x in np.reshape(inputs, (3, -1, 12288)).swapaxes(0, 1):
                c = np.array([[hp.smoothing(a * b, fwhm=np.radians({degrees}), iter=0) for a in x] for b in x])
                w = np.linalg.inv(c.T).sum(1).T
                w /= w.sum(0)
                give(w[0])
                give((w * x).sum(0))
            """,
            [.. scales.SelectMany(channel => channel.Select(map => map.Values.ToArray()))]);
        var combined = new List<HealpixMap>();
        for (int scale = 0; scale < model.EffectiveWeights.Scales.Count; scale++)
        {
            HealpixMap ours = HealpixMap.FromFunction(new(32), point => model.EffectiveWeights.At(scale, point)[0]), theirs = new(healpy.Next<double>());
            Assert.That(ours.Subtract(theirs).RootMeanSquare(), Is.LessThan(tolerance * theirs.StandardDeviation()));
            combined.Add(new(healpy.Next<double>()));
        }

        Assert.That(Difference.Rms(model.Apply(sky).Values, wavelets.Synthesize(combined).Values), Is.LessThan(tolerance * 100));
    }

    [Test]
    public void ThePapersWindowIsAllButGlobalAndATinyOneIsRefused()
    {
        var sky = new MultiFrequencySky(s_toy.Channels);

        ScaleIlcModel model = WaveletIlcSolver.Fit(sky);

        Assert.That(model.Provenance.Single(card => card.Keyword == "WINDOW").Value, Does.StartWith("16114.4"));
        Assert.That(model.EffectiveWeights.At(0, default), Is.EqualTo(model.EffectiveWeights.At(0, SkyDirection.FromDegrees(10, -30))).Within(1e-9));
        Assert.That(
            () => WaveletIlcSolver.Fit(sky, new() { Window = Angle.FromDegrees(5) }),
            Throws.TypeOf<InvalidInputException>().With.Message.Contains("more than 5.5 degrees"));
    }
}
