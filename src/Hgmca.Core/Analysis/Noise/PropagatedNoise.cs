using System.Numerics.Tensors;

namespace Hgmca.Core;

/// <summary>The noise that is left in a model's result, as measured by sending skies of noise alone through it.</summary>
public sealed class PropagatedNoise
{
    private PropagatedNoise(PowerSpectrum spectrum, HealpixMap rms, int count) => (Spectrum, Rms, Count) = (spectrum, rms, count);

    /// <summary>The mean spectrum N_ℓ over the pixels that are present, up to 2.5·nside. It has the result's beam.</summary>
    public PowerSpectrum Spectrum { get; }

    /// <summary>The rms in each pixel, in the result's unit. Its relative error is 1/√(2·<see cref="Count"/>).</summary>
    public HealpixMap Rms { get; }

    /// <summary>The number of skies.</summary>
    public int Count { get; }

    /// <summary>Sends noise through any model. Its weights stay as they were fitted.</summary>
    /// <param name="model">The model.</param>
    /// <param name="noise">
    /// At least one sky: from <see cref="ChannelNoise.Draw"/>, an experiment's simulations or half the difference of two splits.
    /// </param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InvalidInputException">A sky does not match the model.</exception>
    public static PropagatedNoise Of(
        ISeparationModel model, IEnumerable<MultiFrequencySky> noise, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(model);
        (HealpixMap? last, double[] squares, double[] power, int count) = (null, [], [], 0);
        foreach (MultiFrequencySky sky in Guard.NotNull(noise))
        {
            last = model.Apply(sky, cancellation).Reorder(PixelOrdering.Ring);
            var spectrum = PowerSpectrum.Of(last.ToHarmonics(null, AnalysisOptions.Healpy(iterations: 0), cancellation));
            if (count++ == 0)
            {
                (squares, power) = (new double[last.Values.Length], new double[spectrum.Lmax + 1]);
            }

            TensorPrimitives.MultiplyAdd(last.Values, last.Values, squares, squares);
            TensorPrimitives.MultiplyAdd(spectrum.Values, 1 / (1 - (double)last.MissingCount / squares.Length), power, power);
        }

        return last is null
            ? throw new ArgumentException("There must be at least one sky of noise.", nameof(noise))
            : new(
                new(Array.ConvertAll(power, sum => sum / count)),
                last.WithStorage(Array.ConvertAll(squares, sum => Math.Sqrt(sum / count))),
                count);
    }
}
