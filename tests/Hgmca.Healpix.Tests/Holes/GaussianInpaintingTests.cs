namespace Hgmca.Healpix.Tests;

public class GaussianInpaintingTests
{
    [Test]
    public void TheMeanOfIQAndUIsThatOfADenseSolve()
    {
        const int Nside = 6;
        const double Noise = 1e-4;
        PolarizedSpectra signal = Spectra(Nside), stated = Spectra(Nside, Noise);
        HealpixMap mask = Mask(Nside);
        StokesMap sky = signal.Draw(1).Synthesize(Nside) + Seeded.NoiseStokes(Nside, 2) * Math.Sqrt(Noise / mask.Grid.PixelArea);

        StokesMap mean = sky.InpaintGaussian(mask, new() { Spectra = stated, Mean = true }).Map;

        double[] dense = Peers.Python(
            $"""
            kept, data, (tt, ee, bb, te) = np.tile(inputs[0] > 0, 3), np.concatenate(inputs[1:4]), inputs[4:]
            tt[:2] = tt[2]
            ls, ms = hp.Alm.getlm(17)
            columns = []
            for i, (l, m) in enumerate(zip(ls, ms)):
                root = np.linalg.cholesky([[tt[l], te[l], 0], [te[l], ee[l] + 1e-30, 0], [0, 0, bb[l] + 1e-30]])
                for phase in [1] if m == 0 else [0.5 ** 0.5, 1j * 0.5 ** 0.5]:
                    for weights in root.T:
                        alm = np.zeros((3, len(ls)), complex)
                        alm[:, i] = phase * weights
                        columns.append(hp.alm2map(alm, 6).ravel())
            columns = np.array(columns)
            covariance = columns.T @ columns + np.eye(len(data)) * 1e-4 / hp.nside2pixarea(6)
            monopole, dipole = hp.fit_dipole(np.where(inputs[0] > 0, inputs[1], hp.UNSEEN))
            trend = np.r_[monopole + dipole @ np.array(hp.pix2vec(6, np.arange(432))), np.zeros(2 * 432)]
            give(np.where(kept, data, trend + covariance[:, kept] @ np.linalg.solve(covariance[kept][:, kept], (data - trend)[kept])))
            """,
            [
                [.. mask.Values], .. sky.Columns.Select(map => map.Values.ToArray()),
                .. new[] { signal.TT, signal.EE, signal.BB, signal.TE }.Select(spectrum => spectrum.Values.ToArray()),
            ]).Next<double>();
        foreach ((HealpixMap ours, double[] theirs) in mean.Columns.Zip(dense.Chunk(432)))
        {
            Assert.That(Difference.Rms(ours.Values, theirs), Is.LessThan(0.003 * ours.StandardDeviation()));
        }
    }

    [Test]
    public void ADrawWithTheMapsOwnSpectraHasThemOverSixDecades()
    {
        PolarizedSpectra theory = Spectra(32);
        StokesMap sky = theory.Draw(3).Synthesize(32);

        Inpainted<StokesMap> result = sky.InpaintGaussian(Mask(32), new() { Seed = 3 });

        PolarizedSpectra whole = sky.Analyze(80).Coefficients.Spectra(), filled = result.Map.Analyze(80).Coefficients.Spectra();
        Assert.That(result.Warnings, Is.Empty);
        Assert.That(result.Iterations, Is.InRange(5, 130));
        foreach (string name in (string[])["TT", "EE", "BB", "TE"])
        {
            Assert.That(Enumerable.Range(1, 3).Select(bin => Band(filled, bin) / Band(whole, bin)), Is.All.InRange(0.87, 1.13), name);

            double Band(PolarizedSpectra spectra, int bin) => Enumerable.Range(16 * bin, 16).Sum(l => spectra.ByName[name][l] / theory.ByName[name][l]);
        }
    }

    [TestCase(16, PixelOrdering.Nested)]
    [TestCase(12, PixelOrdering.Ring)]
    public void KeptPixelsStayAndNothingButTheSeedChangesTheHoles(int nside, PixelOrdering ordering)
    {
        HealpixMap mask = Mask(nside).Reorder(ordering), sky = Spectra(nside).TT.Draw(1).Synthesize(nside).Reorder(ordering) + 2.7e3;
        HealpixMap filled = sky.InpaintGaussian(mask).Map;

        using IDisposable threads = Compute.UseThreads(3);
        Assert.That(filled.Mask(mask).Values.ToArray(), Is.EqualTo(sky.Mask(mask).Values.ToArray()));
        Assert.That(sky.Mask(mask).FillMissing(1e12).InpaintGaussian(mask).Map.Values.ToArray(), Is.EqualTo(filled.Values.ToArray()));
        Assert.That(sky.Mask(mask).InpaintGaussian().Map.Values.ToArray(), Is.EqualTo(filled.Values.ToArray()));
        Assert.That((sky.InpaintGaussian(mask, new() { Seed = 1 }).Map - filled).StandardDeviation(), Is.GreaterThan(0.02 * sky.StandardDeviation()));
        Assert.That(filled.StandardDeviation() / sky.StandardDeviation(), Is.InRange(0.8, 1.25));
    }

    [Test]
    public void AWrongSpectrumAndAMissedSourceAreWarnedOf()
    {
        PowerSpectrum theory = Spectra(16).TT;
        HealpixMap sky = theory.Draw(1).Synthesize(16), mask = Mask(16);
        double[] withSource = [.. sky.Values];
        withSource[100] += 5 * sky.StandardDeviation();

        Assert.That(sky.InpaintGaussian(mask, new() { Spectrum = theory }).Warnings, Is.Empty);
        Assert.That((sky * 3).InpaintGaussian(mask, new() { Spectrum = theory }).Warnings, Has.One.Contain("times the stated TT"));
        Assert.That((sky / 3).InpaintGaussian(mask, new() { Spectrum = theory }).Warnings, Has.One.Contain("times the stated TT"));
        Assert.That(new HealpixMap(withSource).InpaintGaussian(mask).Warnings, Has.One.Contain("not one Gaussian field"));
    }

    [Test]
    public void WhatCannotBeFilledIsRefused()
    {
        HealpixMap sky = Spectra(16).TT.Draw(1).Synthesize(16), mask = Mask(16);

        AssertRefused(() => sky.InpaintGaussian(mask, new() { MaxIterations = 1 }), "has not converged in 1 iterations");
        AssertRefused(() => sky.InpaintGaussian(mask * 0), "only 0 of its pixels");
        AssertRefused(() => (sky * 0 + 1).InpaintGaussian(mask), "no fluctuations");
        AssertRefused(() => new StokesMap(sky, sky).InpaintGaussian(mask, new() { Spectrum = Spectra(16).TT }), "it needs EE");
        AssertRefused(() => sky.WithFrame(CoordinateFrame.Galactic).InpaintGaussian(mask.WithFrame(CoordinateFrame.Ecliptic)), "its frame");

        static void AssertRefused(Func<object> work, string message) =>
            Assert.That(Assert.Throws<InvalidInputException>(() => work()).Message, Does.Contain(message));
    }

    // A power law under a beam of about three pixels, with a weak B and a strong TE.
    private static PolarizedSpectra Spectra(int nside, double noise = 0)
    {
        return new(Of(1, noise), Of(0.5, noise), Of(0.01, noise), Of(0.5, 0));

        PowerSpectrum Of(double amplitude, double white) => new(
            [.. Enumerable.Range(0, 3 * nside).Select(l => white + (l < 2 ? 0 : amplitude * Math.Exp(-1.7 * l * l / (nside * nside)) / (l * l)))]);
    }

    // A Galactic cut, and holes on a lattice.
    private static HealpixMap Mask(int nside) => HealpixMap.FromFunction(
        new(nside), point => Math.Abs(Math.Cos(point.Theta)) < 0.2 || Math.Sin(7 * point.Theta) * Math.Sin(6 * point.Phi) > 0.9 ? 0 : 1);
}
