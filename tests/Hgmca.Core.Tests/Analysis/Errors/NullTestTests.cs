namespace Hgmca.Core.Tests;

public class NullTestTests
{
    private const int Nside = 64, Lmax = 150;

    // The rms of Q in a pixel of one split, in µK, which puts EE above the noise from ℓ = 50.
    private const double Deviation = 0.3;

    private static readonly HealpixGrid s_grid = new(Nside);
    private static readonly PolarizedSpectra s_cmb = StandardCmb.Spectra(Lmax, lensing: 1);
    private static readonly HealpixMap s_wholeSky = HealpixMap.FromFunction(s_grid, _ => 1);

    // A cap of a third of the sky, whose edge has a tenth of the hits of its centre.
    private static readonly HealpixMap s_hits =
        HealpixMap.FromFunction(s_grid, point => point.ToVector().X is var x and > 0.33 ? Math.Pow(10, 1.5 * (x - 1)) : 0);

    // Fitted to noise alone, it takes the mean of the channels.
    private static readonly PolarizedModel s_model =
        PolarizedSolver.Fit(Observe(0, 1, fault: "no sky")[0], new HarmonicIlcOptions { Calibration = CalibrationMode.Off });

    [Test]
    public void ChiSquaredIsTheClosedFormAndAFittedShapeCostsOneDegree()
    {
        var spectrum = new BinnedSpectrum([new(2, 9), new(10, 19)], [1, 4]);
        Matrix<double> covariance = CreateMatrix.DenseOfArray(new double[,] { { 1, 1 }, { 1, 4 } });

        (NullTest plain, NullTest fitted) = (NullTest.Of("EB", spectrum, covariance), NullTest.Of("EB", spectrum, covariance, [1e4, 1e4]));

        Assert.That((plain.ChiSquared, plain.Probability), Is.EqualTo((4.0, Math.Exp(-2))).Within(1e-12));
        Assert.That((fitted.ChiSquared, fitted.DegreesOfFreedom), Is.EqualTo((3.0, 1)).Within(1e-6));
        Assert.That(plain.ToNote("null", "Check.").Severity, Is.EqualTo(NoteSeverity.Finding));
        Assert.That(NullTest.Of("EB", spectrum, covariance / 4).ToNote("null", "Check.").Severity, Is.EqualTo(NoteSeverity.Failure));
    }

    [TestCase(2, false, 3)]
    [TestCase(2, true, 3)]
    [TestCase(4, true, 1)]
    public void SoundSkiesOfUnequalDepthPassWithEvenProbabilities(int splits, bool onPatch, int skies)
    {
        NullTests[] tests = [.. Enumerable.Range(1, skies).Select(seed => Test(Observe(seed, splits, onPatch), onPatch))];

        double[] chances = [.. tests.SelectMany(sky => sky.All).Select(test => test.Probability).Order()];
        double distance = chances.Select((chance, i) => Math.Abs(chance - (i + 0.5) / chances.Length)).Max();
        Assert.That(tests.SelectMany(sky => sky.Notes).Select(note => note.Code), Is.All.EqualTo("null-tests"));
        Assert.That(tests[0].All, Has.Count.EqualTo(splits == 2 ? 8 : 35));
        Assert.That(distance, Is.LessThan(1.95 / Math.Sqrt(chances.Length)), "Kolmogorov's distance, at a chance of 0.001");
    }

    [TestCase(2, "gain", "null-drift", "TT of the splits' difference")]
    [TestCase(3, "large gain", "null-drift", "TT of (split 1 - mean)")]
    [TestCase(2, "angle", "null-leak", "BE of the splits' difference")]
    [TestCase(2, "pickup", "null-drift", "of the splits' difference")]
    [TestCase(4, "shared pickup", "null-shared", "(split 1 - split")]
    [TestCase(2, "E to B", "null-parity", "EB")]
    [TestCase(2, "T to B", "null-parity", "TB")]
    public void AFaultFailsItsTest(int splits, string fault, string code, string name)
    {
        NullTests tests = Test(Observe(7, splits, onPatch: true, fault), onPatch: true);

        Assert.That(tests.Notes.Select(note => note.Severity), Is.All.EqualTo(NoteSeverity.Failure));
        Assert.That(tests.Notes.Single(note => note.Code == code).Message, Does.Contain(name));
    }

    [Test]
    public void WithoutSplitsOnlyParityIsTestedAndAFailureSpoilsTheVerdict()
    {
        SeparatedSky result = s_model.Separate(Observe(8, 1, fault: "E to B")[0]);

        NullTests tests = result.TestNulls(s_wholeSky);

        Assert.That(tests.All.Select(test => test.Name), Is.EqualTo(new[] { "EB", "TB" }));
        Assert.That(result.Check(notes: tests.Notes).FailedChecks, Has.One.StartsWith("EB"));
        Assert.That(s_model.T.Separate(Observe(8, 1)[0].T).TestNulls(s_wholeSky).Notes, Is.Empty);
    }

    [Test]
    public void PixelsThatOnlyASplitLacksAreCut()
    {
        MultiFrequencySky[] splits = [.. Observe(9, 3).Select(split => split.T)];
        MultiFrequencySky whole = new(MultiFrequencySky.FromSplits(splits).Maps);
        splits[1] = new(splits[1].Maps.Select(map => new HealpixMap([.. map.Storage.Select((value, p) => p % 997 == 0 ? double.NaN : value)], unit: map.Unit)));

        NullTests tests = s_model.T.Separate(whole).TestSplits(splits, s_wholeSky);

        Assert.That((tests.All.Count, tests.Failed.Count), Is.EqualTo((3, 0)));
    }

    private static NullTests Test(PolarizedSky[] splits, bool onPatch) => s_model.Separate(PolarizedSky.FromSplits(splits))
        .TestPolarizedSplits(splits, onPatch ? s_hits : s_wholeSky, new() { PureB = onPatch });

    // Each split is a fifth noisier than the one before. Faults are in the first, or in all for a leak.
    private static PolarizedSky[] Observe(int seed, int splits, bool onPatch = false, string fault = null)
    {
        PolarizedHarmonics cmb = s_cmb.Draw(seed, "uK_CMB");
        (double fromE, double fromT) = (fault == "E to B" ? 0.1 : 0, fault == "T to B" ? 0.001 : 0);
        StokesMap sky = Synthesize(cmb.T, cmb.E, HarmonicCoefficients.Sum(Lmax, (1, cmb.B), (fromE, cmb.E), (fromT, cmb.T)));
        return [.. Enumerable.Range(0, splits).Select(split =>
            new PolarizedSky([.. Enumerable.Range(0, 2).Select(channel => Signal(split).Add(Noise(split, channel)))]))];

        StokesMap Signal(int split) => (fault, split) switch
        {
            ("no sky", _) => sky.Select(map => map.Scale(0)),
            ("gain", 0) => sky.Select(map => map.Scale(1.002)),
            ("large gain", 0) => sky.Select(map => map.Scale(1.1)),
            ("angle", 0) => new(sky.I, sky.Q.Subtract(sky.U.Scale(0.2)), sky.U.Add(sky.Q.Scale(0.2))),
            ("pickup", 0) or ("shared pickup", 0 or 2) => sky.Add(Pickup()),
            _ => sky,
        };

        StokesMap Noise(int split, int channel) => StokesMap.Of([.. Enumerable.Range(0, 3).Select(part =>
        {
            double[] values = GaussianNoise.Draw(Nside, KeyedRandom.Seed(seed, split, 3 * channel + part), Deviation * Math.Pow(1.2, split));
            return new HealpixMap([.. values.Select((value, p) => onPatch ? value / Math.Sqrt(Math.Max(0.1, s_hits[p])) : value)], unit: "uK_CMB");
        })]);
    }

    // Power in one band of multipoles, as a scan's period gives.
    private static StokesMap Pickup()
    {
        var band = new PowerSpectrum([.. Enumerable.Range(0, Lmax + 1).Select(l => l is > 60 and < 80 ? 4e-4 : 0)]);
        return Synthesize(band.Draw(101), band.Draw(102), band.Draw(103));
    }

    private static StokesMap Synthesize(HarmonicCoefficients t, HarmonicCoefficients e, HarmonicCoefficients b) =>
        new PolarizedHarmonics(t, e, b).Synthesize(Nside).Select(map => map.WithUnit("uK_CMB"));
}
