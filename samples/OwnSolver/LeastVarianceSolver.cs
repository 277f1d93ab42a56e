using System.Numerics;
using Hgmca.Core;
using Hgmca.Healpix;
using Hgmca.Wavelets;
using MathNet.Numerics.LinearAlgebra;

namespace OwnSolver;

/// <summary>At each scale, the weights of least variance that add up to 1: w = C⁻¹·1 / (1ᵀ·C⁻¹·1).</summary>
internal sealed class LeastVarianceSolver(IKernelFamily kernels) : ISeparationSolver
{
    public string Method => "least variance";

    public ISeparationModel Fit(
        MultiFrequencySky sky, IProgress<FitProgress>? progress = null, CancellationToken cancellation = default)
    {
        // The sky brings its channels to one unit and one beam.
        IReadOnlyList<HarmonicCoefficients> channels = sky.ToHarmonics(cancellation: cancellation);
        int lmax = channels.Min(channel => channel.Lmax);
        PowerSpectrum[][] spectra = [.. channels.Select(a => channels.Select(b => PowerSpectrum.Cross(a, b)).ToArray())];

        var weights = CreateMatrix.Dense<double>(lmax + 1, channels.Count);
        foreach (double[] window in kernels.CreateWindows(lmax))
        {
            double[] shares = [.. Enumerable.Range(0, lmax + 1).Select(l => Math.Pow(window.ElementAtOrDefault(l), 2))];
            var covariance = CreateMatrix.Dense(channels.Count, channels.Count, (i, j) =>
                Enumerable.Range(2, lmax - 1).Sum(l => (2 * l + 1) * shares[l] * spectra[i][j][l]));
            var unscaled = covariance.Solve(CreateVector.Dense(channels.Count, 1.0));
            weights += CreateVector.Dense(shares).OuterProduct(unscaled / unscaled.Sum());
        }

        return new Model(Method, weights);
    }

    /// <summary>The weights, indexed [ℓ, channel].</summary>
    private sealed record Model(string Method, Matrix<double> Weights) : ISeparationModel
    {
        public HealpixMap Apply(MultiFrequencySky sky, CancellationToken cancellation = default)
        {
            IReadOnlyList<HarmonicCoefficients> channels = sky.ToHarmonics(cancellation: cancellation);
            HarmonicCoefficients sum = HarmonicCoefficients.FromFunction(Weights.RowCount - 1, (l, m) =>
                channels.Select((channel, i) => Weights[l, i] * channel[l, m]).Aggregate(Complex.Add));
            return sum.Synthesize(sky.Nside, cancellation).WithUnit(sky.Unit).WithFrame(sky.Frame);
        }
    }
}
