using System.Numerics.Tensors;

namespace Hgmca.Core;

/// <summary>The noise that is left in a model's result, as measured by sending skies of noise alone through it.</summary>
[TypeFormatterSource]
public sealed class PropagatedNoise
{
    private PropagatedNoise(PowerSpectrum[] spectra, HealpixMap[] rms, int count)
    {
        (Spectrum, RmsMaps, Count) = (spectra[0], [.. rms], count);
        Spectra = spectra is [.., var ee, var bb] ? new(spectra.Length > 2 ? spectra[0] : null, ee, bb) : null;
    }

    /// <summary>
    /// The mean spectrum N_ℓ over the present pixels, up to 2.5·nside. It has the result's beam. For Stokes maps it is the
    /// first of the <see cref="Spectra"/>.
    /// </summary>
    public PowerSpectrum Spectrum { get; }

    /// <summary>The same in EE and BB, and in TT if there is a temperature; null unless the result is Stokes maps.</summary>
    public PolarizedSpectra? Spectra { get; }

    /// <summary>The rms in each pixel, in the result's unit. Its relative error is 1/√(2·<see cref="Count"/>).</summary>
    public HealpixMap Rms => RmsMaps[0];

    /// <summary>The same for each of the result's maps: one, or Q and U, or I, Q and U.</summary>
    public IReadOnlyList<HealpixMap> RmsMaps { get; }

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
        return Measure(Guard.NotNull(noise).Select(sky => new[] { model.Apply(sky, cancellation) }), cancellation)
            ?? throw new ArgumentException("There must be at least one sky of noise.", nameof(noise));
    }

    /// <summary>
    /// Draws an instrument's noise and sends it through any model. Even noise from nside 256 is drawn as coefficients, which
    /// need no analysis. Its draws after the first are then not those of <see cref="ChannelNoise.Draw"/>. From that nside, each
    /// result is also good only to about 0.5 % of its rms, which saves half the transforms.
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
        CancellationToken cancellation = default) =>
        Measure(
            Guard.NotNull(noise).Draws.Through([Guard.NotNull(model)], Guard.AtLeast(count, 1), seed, cancellation), count,
            noise.Draws.Nside, progress, cancellation);

    /// <summary><see cref="Simulate"/> for all the fields of a polarised model at once.</summary>
    /// <param name="model">The model.</param>
    /// <param name="temperature">The noise of I; null to leave the temperature out.</param>
    /// <param name="polarization">That of each of Q and U, for the channels of the model of E.</param>
    /// <param name="count">How many skies to draw, from 1.</param>
    /// <param name="seed">The seed.</param>
    /// <param name="progress">Receives each realisation as it is done.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InvalidInputException">The noise does not match the model.</exception>
    public static PropagatedNoise SimulateStokes(
        PolarizedModel model, ChannelNoise? temperature, ChannelNoise polarization, int count, int seed = 0,
        IProgress<FitProgress>? progress = null, CancellationToken cancellation = default)
    {
        IEnumerable<HealpixMap[]> results =
            Guard.NotNull(polarization).Draws.Through(
                [Guard.NotNull(model).E, model.B], Guard.AtLeast(count, 1), seed, cancellation);
        IEnumerable<HealpixMap[]>? ofT =
            model.T is null ? null : temperature?.Draws.Through([model.T], count, seed, cancellation);
        results = ofT?.Zip(results, (HealpixMap[] (i, qu) => [.. i, .. qu])) ?? results;
        return Measure(results, count, polarization.Draws.Nside, progress, cancellation);
    }

    private static PropagatedNoise Measure(
        IEnumerable<HealpixMap[]> results, int count, int nside, IProgress<FitProgress>? progress,
        CancellationToken cancellation)
    {
        using IDisposable? precision = NoiseShortcut.UsePrecisionOfNoise(nside);
        return Measure(results.Select(Reported), cancellation)!;

        HealpixMap[] Reported(HealpixMap[] maps, int index)
        {
            progress?.Report(new($"Realisation {index + 1}", (index + 1.0) / count));
            return maps;
        }
    }

    private static PropagatedNoise? Measure(IEnumerable<HealpixMap[]> results, CancellationToken cancellation)
    {
        (HealpixMap[] maps, double[][] squares, double[][] powers, int count) = ([], [], [], 0);
        foreach (HealpixMap[] result in results)
        {
            maps = Array.ConvertAll(result, map => map.Reorder(PixelOrdering.Ring));
            int lmax = SphericalHarmonics.DefaultLmax(maps[0].Nside);
            if (count++ == 0)
            {
                (squares, powers) =
                    ([.. maps.Select(map => new double[map.Values.Length])], [.. maps.Select(_ => new double[lmax + 1])]);
            }

            HarmonicCoefficients[] sets = [.. FieldTransforms.FieldsOf(maps).SelectMany(field =>
                FieldTransforms.Of(field.Length).ToHarmonics(field, lmax, AnalysisOptions.Healpy(iterations: 0), cancellation))];
            foreach ((int i, HealpixMap map) in maps.Index())
            {
                double present = 1 - (double)map.MissingCount / map.Values.Length;
                TensorPrimitives.MultiplyAdd(map.Values, map.Values, squares[i], squares[i]);
                TensorPrimitives.MultiplyAdd(PowerSpectrum.Of(sets[i]).Values, 1 / present, powers[i], powers[i]);
            }
        }

        return count == 0 ? null : new(
            [.. powers.Select(sums => new PowerSpectrum(Array.ConvertAll(sums, sum => sum / count)))],
            [.. maps.Zip(
                squares, (map, sums) => map.WithStorage(ParallelLoop.Fill(sums, pixel => Math.Sqrt(sums[pixel] / count))))],
            count);
    }
}
