using System.Numerics;

namespace Hgmca.Healpix.Tests;

public class MasterTests
{
    private const int Nside = 16;

    private static readonly HealpixMap s_mask =
        HealpixMap.FromFunction(new(Nside), point => Math.Abs(Math.Cos(point.Theta)) > 0.25 && point.Phi > 0.5 ? 1 : 0);

    private static readonly PowerSpectrum s_theory = new([.. Enumerable.Range(0, 48).Select(l => (2 + Math.Sin(l / 4.0)) / (l * l + 1))]);

    [Test]
    public void TheCouplingIsThatOfALegendreIntegral()
    {
        double[] mask = [.. Enumerable.Range(0, 61).Select(l => 1.0 / (1 + l) + l % 3)];
        var coupling = new ModeCoupling(new(mask), lmax: 30);
        double[] ours = new double[31 * 31];
        for (int l = 0; l <= 30; l++)
        {
            coupling.AddRow(l, 1, ours.AsSpan(31 * l, 31));
        }

        double[] expected = Peers.Python(
            """
            x, w = np.polynomial.legendre.leggauss(80)
            p, n = np.polynomial.legendre.legvander(x, 60), 2 * np.arange(61) + 1
            give(((p.T * w * (p @ (n * inputs[0]) / 4 / np.pi)) @ p * n / 2)[:31, :31])
            """,
            mask).Next<double>();
        Assert.That(Difference.Relative(ours, expected), Is.LessThan(1e-12));
    }

    [Test]
    public void AFlatSpectrumIsExpectedAsItIsWhateverTheMask([Values] bool ownBins)
    {
        var flat = new PowerSpectrum([.. Enumerable.Range(0, 48).Select(l => l == 0 ? 99 : 7 * Math.Tau / (l * (l + 1)))]);

        BinnedSpectrum expected = new MasterEstimator(s_mask, new() { BinWidth = 7, BinEdges = ownBins ? [5, 9, 20] : null }).Expected(flat);

        Assert.That(expected.Bins[^1], Is.EqualTo(ownBins ? new MultipoleBin(9, 19) : new(23, 32)));
        Assert.That(expected.Dl, Is.All.EqualTo(7).Within(1e-9));
    }

    [Test]
    public void ABeamTableMayEndJustAboveTheLastBin([Values(32, 36, 45)] int end)
    {
        var beam = Beam.FromTable(Beam.Gaussian(Angle.FromDegrees(4)).ToWindow(end));
        var flat = new PowerSpectrum([.. Enumerable.Range(0, 48).Select(l => l == 0 ? 0 : 7 * Math.Tau / (l * (l + 1)))]);

        Assert.That(new MasterEstimator(s_mask, new() { BinWidth = 7, Beam = beam }).Expected(flat).Dl, Is.All.EqualTo(7).Within(1e-9));
    }

    [Test]
    public void EstimatesAreUnbiasedAndCrossSpectraLoseTheNoise()
    {
        const int Count = 300;
        Beam beam = Beam.Gaussian(Angle.FromDegrees(5));
        var estimator = new MasterEstimator(s_mask.Apodize(Angle.FromDegrees(10)), new() { BinWidth = 6, Beam = beam, PixelWindow = true });
        var draws = Enumerable.Range(0, Count).Select(seed =>
        {
            HealpixMap sky = s_theory.Draw(seed).Filter(beam.ToWindow(47)).Filter(Beam.PixelWindow(Nside).ToWindow(47)).Synthesize(Nside).Mask(s_mask);
            (HealpixMap first, HealpixMap second) = (sky.Add(Seeded.NoiseMap(Nside, seed)), sky.Add(Seeded.NoiseMap(Nside, seed + Count)));
            return (Clean: estimator.Estimate(sky), Noisy: estimator.Estimate(first), Cross: estimator.Cross(first, second.Reorder(PixelOrdering.Nested)));
        }).ToArray();

        double WorstPull(IEnumerable<BinnedSpectrum> spectra) => estimator.Expected(s_theory).Dl.Select((expected, bin) =>
        {
            double[] errors = [.. spectra.Select(spectrum => spectrum.Dl[bin] - expected)];
            return Math.Abs(errors.Average()) / Math.Sqrt(errors.Average(error => error * error) / Count);
        }).Max();

        Assert.That(WorstPull(draws.Select(draw => draw.Clean)), Is.LessThan(3));
        Assert.That(WorstPull(draws.Select(draw => draw.Cross)), Is.LessThan(3));
        Assert.That(WorstPull(draws.Select(draw => draw.Noisy)), Is.GreaterThan(10));
    }

    [Test]
    public void AMonopoleAndADipoleChangeNothingAndNeitherDoesTheScaleOfTheWeights()
    {
        HealpixMap weights = s_mask.Apodize(Angle.FromDegrees(10));
        HealpixMap dipole = HealpixMap.FromFunction(new(Nside), point => 1000 + 3362 * point.ToVector().Dot(new(-0.07, -0.66, 0.75)));
        StokesMap sky = Seeded.NoiseStokes(Nside, 2), shifted = new(sky.I.Add(dipole), sky.Q, sky.U);

        BinnedPolarizedSpectra plain = new PolarizedMasterEstimator(weights, new() { BinWidth = 6 }).Estimate(sky);
        BinnedPolarizedSpectra other = new PolarizedMasterEstimator(weights.Scale(4000), new() { BinWidth = 6 }).Estimate(shifted);

        Assert.That(other.Named.SelectMany(one => one.Spectrum.Dl), Is.EqualTo(plain.Named.SelectMany(one => one.Spectrum.Dl)).Within(1e-9));
        Assert.That(new MasterEstimator(weights, new() { BinWidth = 6 }).Cross(shifted.I, sky.I).Dl, Is.EqualTo(plain.TT.Dl).Within(1e-9));
    }

    // The mean of a quadratic estimate is its sum over the modes of the sky, each at its rms. So this has no scatter.
    [Test]
    public void OnASmallPatchThePowerThatGoesWithTheDipoleIsRestored()
    {
        const int Lmax = 11;
        HealpixMap cap = HealpixMap.FromFunction(new(8), point => point.ToVector().Dot(new(0.6, 0, 0.8)) > 0.6 ? 1 : 0);
        var estimator = new PolarizedMasterEstimator(cap, new() { BinWidth = 5, Lmax = Lmax });
        BinnedPolarizedSpectra[] modes =
        [
            .. from l in Enumerable.Range(2, Lmax - 1)
               from m in Enumerable.Range(-l, 2 * l + 1)
               let rms = Math.Sqrt(Math.Tau / (l * (l + 1)) / (m == 0 ? 1 : 2))
               let mode = HarmonicCoefficients.FromFunction(Lmax, (k, n) => k != l || n != Math.Abs(m) ? 0 : m < 0 ? new Complex(0, rms) : rms)
               select estimator.Estimate(new PolarizedHarmonics(mode, mode, mode.Filter(new double[Lmax + 1])).Synthesize(8)),
        ];

        Assert.That(Enumerable.Range(0, 2).Select(bin => modes.Sum(one => one.TT.Dl[bin])), Is.All.EqualTo(1).Within(1e-6));
        Assert.That(Enumerable.Range(0, 2).Select(bin => modes.Sum(one => one.TE.Dl[bin])), Is.All.EqualTo(1).Within(1e-6));
    }

    [Test]
    public void WhatCannotBeEstimatedIsRefused()
    {
        void Refused(Func<object> work, string cause) => Assert.That(work, Throws.TypeOf<InvalidInputException>().With.Message.Contains(cause));
        HealpixMap map = Seeded.NoiseMap(Nside, 0), speck = HealpixMap.FromFunction(new(Nside), point => point.Theta < 0.06 ? 1 : 0);

        Refused(() => new MasterEstimator(map), "negative");
        Refused(() => new MasterEstimator(speck, new() { BinWidth = 1 }), "too little sky");
        Refused(() => new MasterEstimator(s_mask, new() { Lmax = 48 }), "at most 47");
        Refused(() => new MasterEstimator(s_mask, new() { Beam = Beam.FromTable([1, 1, 0.5]) }), "ell = 3");
        Refused(() => new MasterEstimator(s_mask).Estimate(map.Resample(8)), "nside 8");
        Refused(() => new MasterEstimator(s_mask).Estimate(map.Mask(speck)), "lacks");
        Assert.Throws<ArgumentException>(() => _ = new MasterOptions { BinEdges = [2, 9, 9] });
    }

    [Test]
    public void TheTaperFollowsTheDistanceToTheNearestMaskedPixel([Values] PixelOrdering ordering)
    {
        HealpixMap mask = s_mask.Mask(Seeded.NoiseMap(Nside, 1).Scale(100).Add(HealpixMap.FromFunction(new(Nside), _ => 50)));

        HealpixMap tapered = mask.Scale(0.5).Reorder(ordering).Apodize(Angle.FromDegrees(15));

        double[] expected = Peers.Python(
            """
            v = np.array(hp.pix2vec(16, np.arange(3072)))
            x = np.sqrt(np.maximum(0, 1 - (v.T @ v[:, ~(inputs[0] > 0)]).max(1)) / (1 - np.cos(np.radians(15))))
            give((1 - np.cos(np.pi * np.minimum(x, 1))) / 4)
            """,
            mask.Values.ToArray()).Next<double>();
        Assert.That(Difference.Largest(tapered.Reorder(PixelOrdering.Ring).Values, expected), Is.LessThan(0.01));
        Assert.That(s_mask.Apodize(default).Values.ToArray(), Is.EqualTo(s_mask.Values.ToArray()));
    }
}
