using MathNet.Numerics.Statistics;

namespace Hgmca.Healpix.Tests;

public class PolarizedMasterTests
{
    private const int Nside = 16, Lmax = 40;

    private static readonly MasterOptions s_options = new() { BinWidth = 8, Lmax = 33, Beam = Beam.Gaussian(Angle.FromDegrees(4)) };

    [Test]
    public void TheSpinCouplingsAreSumsOfWignersSymbols()
    {
        // The symbols come from Racah's formula, in exact arithmetic.
        Peers.Results racah = Peers.Python(
            """
            from math import factorial as f
            from fractions import Fraction
            def w3j(a, b, c, m):
                terms = [Fraction((-1) ** k, f(k) * f(c - b + k + m) * f(c - a + k + m) * f(a + b - c - k) * f(a - k - m) * f(b - k - m))
                         for k in range(max(0, b - c - m, a - c - m), min(a + b - c, a - m, b - m) + 1)]
                return (-1) ** (a - b) * float(sum(terms)) * (f(a + b - c) * f(a - b + c) * f(b + c - a) / f(a + b + c + 1)
                                                             * f(a + m) * f(a - m) * f(b + m) * f(b - m)) ** 0.5 * f(c)
            for product in (lambda a, b, c: w3j(a, b, c, 0) * w3j(a, b, c, 2), lambda a, b, c: w3j(a, b, c, 2) ** 2,
                            lambda a, b, c: (-1) ** (a + b + c) * w3j(a, b, c, 2) ** 2):
                give([sum((2 * b + 1) * (2 * c + 1) / (4 * np.pi) / (1 + c) * product(7, b, c) for c in range(abs(7 - b), 8 + b)) for b in range(2, 13)])
            """);
        double[][] rows = [new double[13], new double[13], new double[13]];

        new ModeCoupling(new([.. Enumerable.Range(0, 25).Select(l => 1 / (1.0 + l))]), 12).AddSpinRows(7, 1, new double[13], rows[0], rows[1], rows[2]);

        Assert.That(rows.Select(row => Difference.Relative(row.AsSpan(2), racah.Next<double>())).ToArray(), Has.All.LessThan(1e-12));
    }

    [Test]
    public void TheMeanOfMaskedSkiesIsTheExpectedOne()
    {
        var theory = new PolarizedSpectra(Falling(4), Falling(2), Falling(0.02), Falling(-2), Falling(0.1), Falling(0.05));
        HealpixMap mask = HealpixMap.FromFunction(new(Nside), point => Math.Abs(point.Latitude.Degrees - 20 * Math.Cos(point.Phi)) > 20 ? 1 : 0);
        var estimator = new PolarizedMasterEstimator(mask.Apodize(Angle.FromDegrees(10)), s_options);

        BinnedPolarizedSpectra[] found =
            [.. Enumerable.Range(0, 300).Select(seed => estimator.Estimate(theory.Draw(seed).Smooth(s_options.Beam).Synthesize(Nside)))];

        foreach ((int index, (string name, BinnedSpectrum expected)) in estimator.Expected(theory).Named.Index())
        {
            for (int bin = 0; bin < estimator.Bins.Count; bin++)
            {
                (double mean, double deviation) = found.Select(one => one.Named[index].Spectrum.Dl[bin]).MeanStandardDeviation();
                Assert.That(mean, Is.EqualTo(expected.Dl[bin]).Within(4 * deviation / Math.Sqrt(found.Length)), $"{name} {bin}");
                Assert.That(expected.Dl[bin], Is.EqualTo(theory.Named[index].Spectrum.Dl(10)).Within(bin < 3 ? 2 : 10).Percent, $"{name} {bin}");
            }
        }
    }

    [Test]
    public void ItsTemperatureIsThatOfTheScalarEstimator()
    {
        (HealpixMap mask, StokesMap map) = (HealpixMap.FromFunction(new(Nside), point => point.Theta < 2 ? 1 : 0), Seeded.NoiseStokes(Nside, 1));
        var estimator = new PolarizedMasterEstimator(mask, s_options);

        Assert.That(estimator.Estimate(map).TT.Dl, Is.EqualTo(new MasterEstimator(mask, s_options).Estimate(map.I).Dl));
        Assert.That(estimator.Cross(map, new(map.Q, map.U)).Named.Select(pair => pair.Name), Is.EqualTo(["EE", "BB", "EB"]));
    }

    private static PowerSpectrum Falling(double dl) => new([.. Enumerable.Range(0, Lmax + 1).Select(l => l < 2 ? 0 : dl * Math.Tau / (l * (l + 1)))]);
}
