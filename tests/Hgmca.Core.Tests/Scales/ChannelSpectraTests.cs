namespace Hgmca.Core.Tests;

public class ChannelSpectraTests
{
    [Test]
    public void TheyAreTheCrossSpectraOfChannelsThatEndApart([Values(3, 64, 150)] int lmax)
    {
        HarmonicCoefficients[] channels = [.. Enumerable.Range(0, 3).Select(i => Seeded.WhiteField(lmax + 7 * i, seed: i))];
        double[] window = [.. Enumerable.Range(0, lmax + 1).Select(l => 1.0 + l % 3)];

        var spectra = new ChannelSpectra(channels, lmax);

        Matrix<double> expected = CreateMatrix.Dense(3, 3, (i, j) => PowerSpectrum.Cross(channels[i], channels[j]).Values[..(lmax + 1)].ToArray()
            .Select((power, l) => (2 * l + 1) * window[l] * window[l] * power / (4 * Math.PI)).Sum());
        double[] ofSum = PowerSpectrum.Of(HarmonicCoefficients.Sum(lmax, (1, channels[0]), (-2, channels[2]))).Values.ToArray();
        Assert.That((spectra.Covariance(window, firstL: 0) - expected).L1Norm(), Is.LessThan(1e-12 * expected.L1Norm()));
        Assert.That(spectra.Of(CreateVector.Dense([1.0, 0, -2])), Is.EqualTo(ofSum).Within(1e-10));
    }
}
