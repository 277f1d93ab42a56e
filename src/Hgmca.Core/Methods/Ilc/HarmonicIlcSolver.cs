using System.Numerics.Tensors;

namespace Hgmca.Core;

/// <summary>
/// The ILC in harmonic space (Tegmark, de Oliveira-Costa and Hamilton 2003): weights of least variance in overlapping bins of
/// ℓ, the same all over the sky.
/// </summary>
public static class HarmonicIlcSolver
{
    internal const string Method = "harmonic-ilc";

    /// <inheritdoc cref="HgmcaSolver.Fit"/>
    public static ScaleIlcModel Fit(
        MultiFrequencySky sky,
        HarmonicIlcOptions? options = null,
        IProgress<FitProgress>? progress = null,
        CancellationToken cancellation = default)
    {
        options ??= new();
        return options.Fit(Method, sky, FitBand, progress, cancellation);

        BandWeights FitBand(BandJob job)
        {
            job.Report(options.Describe(job.Layout, sky.Description, "bin"));

            // Whitening makes the modes of a bin count alike, and keeps a mask from spreading bright ones over faint ones.
            PilotCmb pilot = PilotCmb.Estimate(job);
            var grid = new HealpixGrid(PatchLayout.FinestNside(sky.Nside, job.Layout.Band.Lmax));
            double[]? factors = job.Mask.On(grid);
            HarmonicCoefficients[] whitened = [.. job.Channels.Select(channel => Masked(channel.Filter(pilot.Whitening)))];
            var spectra = new ChannelSpectra(whitened, job.Layout.Band.Lmax);
            Matrix<double>[] moments = [.. job.Layout.Scales.Select(bin =>
            {
                cancellation.ThrowIfCancellationRequested();
                return spectra.Covariance(bin.Wavelet.Window, ChannelBand.FirstMultipole);
            })];
            return new(
                job.Layout,
                [
                    .. moments.Zip(
                        FootprintShrinkage.Shifts(job, moments),
                        (own, shift) => WeightField.Uniform(job.Constraints.LeastVariance(own) + shift)),
                ]);

            HarmonicCoefficients Masked(HarmonicCoefficients channel)
            {
                if (factors is null)
                {
                    return channel;
                }

                // Nobody else holds the new map yet.
                HealpixMap map = channel.Synthesize(grid.Nside, cancellation);
                TensorPrimitives.Multiply(map.Values, factors, map.Storage);
                return SphericalHarmonics.Adjoint(map, channel.Lmax, cancellation);
            }
        }
    }
}
