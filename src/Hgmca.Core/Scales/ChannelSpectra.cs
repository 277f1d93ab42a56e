namespace Hgmca.Core;

/// <summary>The auto and cross spectra of some channels.</summary>
internal sealed class ChannelSpectra
{
    private readonly Matrix<double>[] _byMultipole;

    public ChannelSpectra(IReadOnlyList<HarmonicCoefficients> channels, int lmax)
    {
        int count = channels.Count;
        var spectra = new PowerSpectrum[count, count];
        ParallelLoop.For(count * count, pair =>
        {
            (int i, int j) = Math.DivRem(pair, count);
            if (i <= j)
            {
                spectra[i, j] = spectra[j, i] = PowerSpectrum.Cross(channels[i], channels[j]);
            }
        });
        _byMultipole =
            [.. Enumerable.Range(0, lmax + 1).Select(l => CreateMatrix.Dense(count, count, (i, j) => spectra[i, j][l]))];
    }

    private ChannelSpectra(Matrix<double>[] byMultipole) => _byMultipole = byMultipole;

    /// <summary>The spectra of the channels after a filter, which reaches at least as far as these.</summary>
    public ChannelSpectra Filtered(double[] filter) => new([.. _byMultipole.Select((own, l) => filter[l] * filter[l] * own)]);

    /// <summary>The covariance of maps that were filtered by a window, from a multipole on.</summary>
    public Matrix<double> Covariance(ReadOnlySpan<double> window, int firstL)
    {
        Matrix<double> sum = 0 * _byMultipole[0];
        for (int l = firstL; l < window.Length; l++)
        {
            sum = window[l] == 0 ? sum : sum + _byMultipole[l] * ((2 * l + 1) * window[l] * window[l] / (4 * Math.PI));
        }

        return sum;
    }

    /// <summary>C_ℓ of a weighted sum of the channels.</summary>
    public double[] Of(Vector<double> weights) => [.. _byMultipole.Select(covariance => weights * covariance * weights)];
}
