namespace Hgmca.Core;

/// <summary>The spectra of the CMB that a model recovers from a sky, with errors and without the bias of noise.</summary>
/// <remarks>
/// A sky that has splits gives the cross spectrum of its cleaned splits. For any other, draws of its noise are sent through the
/// model, and their mean spectrum is taken off. What the model leaves of the foregrounds stays in, so mask the Galaxy.
/// </remarks>
public static class CleanedSpectra
{
    // The draws add an eighth to the variance of a bin that noise dominates.
    private const int Draws = 8;
    private const double LeastBeam = 0.1;

    /// <summary>
    /// ΛCDM's C_ℓ in µK² by name, to compare with. TT, EE and TE are unlensed and good to a few per cent up to ℓ = 1000. BB is
    /// lensing's.
    /// </summary>
    /// <param name="lmax">The last multipole, from 2.</param>
    public static IReadOnlyDictionary<string, PowerSpectrum> StandardTheory(int lmax) =>
        StandardCmb.Spectra(Guard.InRange(lmax, 2, HarmonicCoefficients.MaxLmax), lensing: 1).ByName;

    /// <summary>The usual bins for the result of a model, with its beam and its pixel window.</summary>
    /// <param name="model">The model, or that of any field of a polarised one.</param>
    /// <param name="beam">The result's beam. By default its <see cref="SeparationModel.OutputBeam"/>, or none.</param>
    /// <param name="lmax">The last multipole. By default 2·nside, or where the result ends or its beam falls to a tenth.</param>
    /// <exception cref="InvalidInputException">The result ends before the given multipole.</exception>
    public static MasterOptions OptionsFor(SeparationModel model, Beam? beam = null, int? lmax = null)
    {
        (Beam own, int last) = (beam ?? Guard.NotNull(model).OutputBeam ?? Beam.None, model.Bands[^1].Lmax);
        return new()
        {
            Beam = own,
            PixelWindow = model.SkyOptions.PixelWindow,
            Lmax = lmax > last ? throw new InvalidInputException($"The result ends at ell = {last}. Choose an lmax up to that.")
                : lmax ?? Enumerable.Range(2, Math.Min(2 * model.Nside, last) - 1).TakeWhile(l => own[l] >= LeastBeam)
                    .LastOrDefault(2),
        };
    }

    /// <summary>Measures the spectrum of the temperature.</summary>
    /// <param name="model">The model.</param>
    /// <param name="sky">The sky, with any splits, rms maps or noise levels. With none of them its noise is measured.</param>
    /// <param name="estimator">The mask and the bins, with the beam of the model's result.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InvalidInputException">
    /// The sky does not match the model, or its result does not suit the mask.
    /// </exception>
    public static Bandpowers Of(
        SeparationModel model, MultiFrequencySky sky, MasterEstimator estimator, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(estimator);
        HealpixMap map = Guard.NotNull(model).Apply(sky = model.Conform(sky), cancellation);
        if (sky.Observed.Noise.HalfDifference is { } half)
        {
            HealpixMap difference = model.Apply(new(half, sky.Field), cancellation);
            return estimator.Measure(map.Add(difference), map.Subtract(difference), cancellation);
        }

        var noise = ChannelNoise.Of(sky, cancellation);
        return Debiased(
            estimator.Measure(map, null, cancellation), noise.Warnings,
            noise.Draw(Draws).Select(draw => estimator.Measure(model.Apply(draw, cancellation), null, cancellation)));
    }

    /// <summary>Measures the spectra of E and B, and of T if the model and the sky have one.</summary>
    /// <inheritdoc cref="Of"/>
    public static Bandpowers OfPolarized(
        PolarizedModel model, PolarizedSky sky, PolarizedMasterEstimator estimator, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(estimator);
        StokesMap map = Guard.NotNull(model).Apply(sky, cancellation);
        if (sky.E.Observed.Noise.HalfDifference is { } half)
        {
            StokesMap noise = model.Apply(sky.With(sky.T?.Observed.Noise.HalfDifference, half), cancellation);
            return estimator.Measure(map.Add(noise), map.Subtract(noise), allNine: false, cancellation);
        }

        // Q and U have independent noise with the spectrum of that of B.
        (ChannelNoise? ofT, var ofB) =
            (sky.T is null ? null : ChannelNoise.Of(sky.T, cancellation), ChannelNoise.Of(sky.B, cancellation));
        Bandpowers raw = estimator.Measure(map, null, allNine: false, cancellation);
        return Debiased(raw, ofB.Warnings.Union(ofT?.Warnings ?? []), Enumerable.Range(0, Draws).Select(draw =>
        {
            ObservedMaps? temperature = sky.T?.Observed.With([.. ofT!.Maps(seed: 0, draw).Select(own => new[] { own })]);
            ObservedMaps stokes =
                sky.E.Observed.With([.. ofB.Maps(seed: 1, draw).Zip(ofB.Maps(seed: 2, draw), (q, u) => new[] { q, u })]);
            return estimator.Measure(
                model.Apply(sky.With(temperature, stokes), cancellation), null, allNine: false, cancellation);
        }));
    }

    private static Bandpowers Debiased(Bandpowers raw, IEnumerable<string> warnings, IEnumerable<Bandpowers> noise)
    {
        Bandpowers[] draws = [.. noise];
        return raw.Less(
            name => raw.Bins.Select((_, bin) => name[0] == name[1] ? draws.Average(draw => draw[name].Dl[bin]) : 0), warnings);
    }
}
