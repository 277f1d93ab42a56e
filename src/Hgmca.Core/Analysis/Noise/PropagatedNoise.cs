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
        return Measure(Guard.NotNull(noise).Select(sky => model.Apply(sky, cancellation)), cancellation)
            ?? throw new ArgumentException("There must be at least one sky of noise.", nameof(noise));
    }

    /// <summary>
    /// Draws an instrument's noise and sends it through any model. Even noise from nside 256 is drawn as coefficients, which
    /// need no analysis. Its draws after the first are then not those of <see cref="ChannelNoise.Draw"/>.
    /// </summary>
    /// <param name="model">The model.</param>
    /// <param name="noise">The noise of its channels.</param>
    /// <param name="count">How many skies to draw, from 1.</param>
    /// <param name="seed">The seed. More realisations with one seed begin with the same ones.</param>
    /// <param name="progress">Receives each realisation as it is done.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InvalidInputException">The noise does not match the model.</exception>
    public static PropagatedNoise Simulate(
        ISeparationModel model, ChannelNoise noise, int count, int seed = 0, IProgress<FitProgress>? progress = null,
        CancellationToken cancellation = default) => Measure(
        Guard.NotNull(noise).Through(Guard.NotNull(model), count, seed, cancellation).Select((map, index) =>
        {
            progress?.Report(new($"Realisation {index + 1}", (index + 1.0) / count));
            return map;
        }),
        cancellation)!;

    private static PropagatedNoise? Measure(IEnumerable<HealpixMap> results, CancellationToken cancellation)
    {
        (HealpixMap? last, double[] squares, double[] power, int count) = (null, [], [], 0);
        foreach (HealpixMap result in results)
        {
            last = result.Reorder(PixelOrdering.Ring);
            var spectrum = PowerSpectrum.Of(last.ToHarmonics(null, AnalysisOptions.Healpy(iterations: 0), cancellation));
            if (count++ == 0)
            {
                (squares, power) = (new double[last.Values.Length], new double[spectrum.Lmax + 1]);
            }

            TensorPrimitives.MultiplyAdd(last.Values, last.Values, squares, squares);
            TensorPrimitives.MultiplyAdd(spectrum.Values, 1 / (1 - (double)last.MissingCount / squares.Length), power, power);
        }

        return last is null ? null : new(
            new(Array.ConvertAll(power, sum => sum / count)),
            last.WithStorage(ParallelLoop.Fill(squares, pixel => Math.Sqrt(squares[pixel] / count))),
            count);
    }
}
