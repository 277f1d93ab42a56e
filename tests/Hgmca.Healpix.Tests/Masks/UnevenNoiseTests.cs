using MathNet.Numerics.Statistics;

namespace Hgmca.Healpix.Tests;

public class UnevenNoiseTests
{
    private const int Nside = 32;

    private static readonly MasterOptions s_bins = new() { BinEdges = [16, 28, 40, 52, 64] };

    // A survey whose rim has a thirty-sixth of its centre's hits.
    private static readonly HealpixMap s_hits = HealpixMap.FromFunction(
        new(Nside), point => point.AngleTo(SkyDirection.FromDegrees(40, 20)).Degrees is var degrees and < 75 ? Math.Exp(-degrees * degrees / 1568) : 0);

    private static readonly HealpixMap s_rms = Each(s_hits, hits => hits > 0 ? 1 / Math.Sqrt(hits) : double.NaN);
    private static readonly HealpixMap s_weights = s_hits.Apodize(Angle.FromDegrees(6));
    private static readonly HealpixMap s_footprint = Each(s_hits, hits => hits > 0 ? 1 : 0).Apodize(Angle.FromDegrees(8));
    private static readonly PowerSpectrum s_sky = new([.. Enumerable.Range(0, 81).Select(l => l < 2 ? 0 : 100.0 / (l * (l + 1)))]);

    [Test]
    public void TheBiasAndTheErrorsAreNaMasters([Values] bool isWeighted)
    {
        HealpixMap mask = isWeighted ? s_weights : s_footprint;
        var estimator = new MasterEstimator(mask, s_bins);
        Bandpowers[] raw = [.. Enumerable.Range(0, 10).Select(seed => estimator.Measure(Noise(s_rms, seed)))];

        Bandpowers[] less = Array.ConvertAll(raw, spectra => spectra.LessNoise(MeanNoise(s_rms), [s_rms]));

        // Noise of variance v under W has the covariance of even noise under W·√v.
        Peers.Results peer = Peers.CondaPython(
            """
            import pymaster as nmt
            mask, rms = inputs[0], np.nan_to_num(inputs[1])
            edges, ell = np.array([2, 16, 28, 40, 52, 64, 76, 96]), np.arange(96)
            bins = nmt.NmtBin.from_edges(edges[:-1], edges[1:], is_Dell=True)
            field, noisy = nmt.NmtField(mask, None, spin=0), nmt.NmtField(mask * rms, None, spin=0)
            coupling = nmt.NmtWorkspace.from_fields(field, field, bins)
            white = np.full((1, 96), 4 * np.pi / mask.size)
            give(coupling.decouple_cell(white * np.mean((mask * rms) ** 2))[0][1:5])
            squared = nmt.NmtCovarianceWorkspace.from_fields(noisy, noisy)
            give(np.sqrt(np.diag(nmt.gaussian_covariance(squared, 0, 0, 0, 0, white, white, white, white, coupling)))[1:5])
            """,
            mask.Storage, s_rms.Storage);
        Assert.That(raw[0]["TT"].Dl.Zip(less[0]["TT"].Dl, (total, left) => total - left), Is.EqualTo(peer.Next<double>()).Within(1.5).Percent);
        Assert.That(estimator.Bins.Select((_, bin) => less.Average(spectra => spectra.Errors("TT")[bin])), Is.EqualTo(peer.Next<double>()).Within(7).Percent);
    }

    [TestCase("rms", true)]
    [TestCase("maps", false)]
    [TestCase("cross", true)]
    public void PureNoiseLeavesNothingAndScattersAsStated(string route, bool isWeighted)
    {
        var estimator = new MasterEstimator(isWeighted ? s_weights : s_footprint, s_bins);

        Bandpowers[] all = [.. Enumerable.Range(0, 150).Select(seed => route switch
        {
            "rms" => estimator.Measure(Noise(s_rms, seed)).LessNoise(MeanNoise(s_rms), [s_rms]),
            "maps" => estimator.Measure(Noise(s_rms, seed)).LessNoise([estimator.Measure(Noise(s_rms, seed + 1000))]),
            _ => estimator.Measure(Noise(s_rms, seed), Noise(s_rms, seed + 1000)),
        })];

        AssertPullsAreNormal(all, "TT", tolerance: 0.12);
        Assert.That(all.Take(10).SelectMany(spectra => spectra.Warnings), Is.Empty);
    }

    [Test]
    public void PureBSeesTheNoiseOfTheRim()
    {
        var estimator = new PolarizedMasterEstimator(s_weights, new() { BinEdges = [4, 12, 24, 44, 64], PureB = true });

        Bandpowers[] all = [.. Enumerable.Range(0, 100)
            .Select(seed => estimator.Measure(StokesMap.Of([Noise(s_rms, seed), Noise(s_rms, seed + 1000)])).LessNoise(MeanNoise(s_rms), [s_rms]))];

        AssertPullsAreNormal(all, "EE", tolerance: 0.15);
        AssertPullsAreNormal(all, "BB", tolerance: 0.15);
    }

    [Test]
    public void AMeanSpectrumIsWarnedOfWhereTheKeptSkyShowsUnevenNoise()
    {
        var estimator = new MasterEstimator(s_weights, s_bins);
        HealpixMap sky = s_sky.Draw(1).Synthesize(Nside), rms = s_rms.Scale(1.5);

        Assert.That(estimator.Measure(Noise(rms, 1)).LessNoise(MeanNoise(rms)).Warnings.Single(), Does.Contain("TT is negative").And.Contain("uneven"));
        Assert.That(
            new MasterEstimator(s_footprint, s_bins).Measure(sky.Add(Noise(rms.Scale(2), 1))).LessNoise(MeanNoise(rms.Scale(2))).Warnings.Single(),
            Does.Contain("varies over the kept sky"));
    }

    [TestCase(4, 1)]
    [TestCase(1, 0)]
    public void TheCutSkyShowsNoiseThatTheMaskHides(double rmsInPlane, int warnings)
    {
        HealpixMap mask = HealpixMap.FromFunction(new(Nside), point => Math.Abs(Math.Cos(point.Theta)) > 0.3 ? 1 : 0);
        HealpixMap rms = Each(mask, kept => 1.5 * (kept > 0 ? 1 : rmsInPlane));
        var estimator = new MasterEstimator(mask, s_bins);

        foreach (int seed in Enumerable.Range(0, 5))
        {
            HealpixMap map = s_sky.Draw(seed).Synthesize(Nside).Add(Noise(rms, seed));
            Assert.That(estimator.Measure(map).CheckEvenNoise(MeanNoise(rms), [map]), Has.Count.EqualTo(warnings).And.All.Contain("the mask sees about"));
        }
    }

    [Test]
    public void AnRmsThatDoesNotSuitTheMapIsRefused()
    {
        Bandpowers spectra = new MasterEstimator(s_weights.WithFrame(CoordinateFrame.Galactic), s_bins).Measure(Noise(s_rms, 1));

        foreach ((HealpixMap rms, string cause) in new[]
        {
            (s_rms.WithFrame(CoordinateFrame.Ecliptic), "its frame"), (Noise(s_rms, 2), "negative"),
            (Each(s_rms, value => value < 3 ? value : 0), "no noise in"),
        })
        {
            Assert.That(() => spectra.LessNoise(MeanNoise(s_rms), [rms]), Throws.TypeOf<InvalidInputException>().With.Message.Contains(cause));
        }
    }

    private static void AssertPullsAreNormal(Bandpowers[] all, string name, double tolerance)
    {
        double[] errors = [.. all[0].Bins.Select((_, bin) => all.Take(10).Average(spectra => spectra.Errors(name)[bin]))];
        double[][] pulls = [.. errors.Select((error, bin) => all.Select(spectra => spectra[name].Dl[bin] / error).ToArray())];
        Assert.That(pulls.Select(inBin => inBin.Mean()), Is.All.Zero.Within(3 / Math.Sqrt(all.Length)), name);
        Assert.That(pulls.SelectMany(inBin => inBin).RootMeanSquare(), Is.EqualTo(1).Within(tolerance), name);
    }

    private static Dictionary<SkyField, PowerSpectrum> MeanNoise(HealpixMap rms) => Enum.GetValues<SkyField>()
        .ToDictionary(field => field, _ => new PowerSpectrum([.. Enumerable.Repeat(rms.Squared().Mean() * rms.Grid.PixelArea, 3 * Nside)]));

    private static HealpixMap Noise(HealpixMap rms, int seed)
    {
        var normals = new NormalStream(seed);
        return Each(rms, value => value * normals.Next());
    }

    private static HealpixMap Each(HealpixMap map, Func<double, double> change) => map.WithStorage([.. map.Storage.Select(change)]);
}
