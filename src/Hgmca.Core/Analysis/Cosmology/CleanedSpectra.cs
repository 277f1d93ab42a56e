namespace Hgmca.Core;

/// <summary>The spectra of the CMB that a model recovers from a sky, with errors and without the bias of noise.</summary>
/// <remarks>
/// A sky that has splits gives the cross spectrum of its cleaned splits. For any other, draws of its noise are sent through the
/// model, and their mean spectrum is taken off. What the model leaves of the foregrounds stays in, so mask the Galaxy.
/// </remarks>
public static class CleanedSpectra
{
    // The draws add an eighth to the variance of a bin that noise dominates, and its error allows for that.
    private const int Draws = 8;
    private const double MinBeam = 0.1;

    // Where noise is below this fraction of TT in every bin, so is the scatter of one draw against the bin's error. One serves.
    private const double FaintNoise = 0.002;

    /// <summary>The lensed C_ℓ of Planck 2018 in µK² by name, with r = 0, within 1 % of CAMB's.</summary>
    /// <param name="lmax">The last multipole, from 2.</param>
    public static IReadOnlyDictionary<string, PowerSpectrum> StandardTheory(int lmax) =>
        StandardCmb.Spectra(Guard.InRange(lmax, 2, HarmonicCoefficients.MaxLmax), lensing: 1).ByName;

    /// <summary>The usual bins for the result of a model, with its beam, its pixel window and any transfer function.</summary>
    /// <param name="model">The model, or that of any field of a polarised one.</param>
    /// <param name="beam">The result's beam. By default its <see cref="SeparationModel.OutputBeam"/>, or none.</param>
    /// <param name="lmax">The last multipole. By default 2·nside, or where the result ends or its beam falls to a tenth.</param>
    /// <exception cref="InvalidInputException">The result ends before the given multipole.</exception>
    public static MasterOptions OptionsFor(SeparationModel model, Beam? beam = null, int? lmax = null)
    {
        (Beam mapBeam, int last) = (beam ?? Guard.NotNull(model).OutputBeam ?? Beam.None, model.Bands[^1].Lmax);
        return new()
        {
            Beam = mapBeam,
            Transfer = model.Transfer,
            PixelWindow = model.SkyOptions.PixelWindow,
            Lmax = lmax > last ? throw new InvalidInputException($"The result ends at ell = {last}. Choose an lmax up to that.")
                : lmax ?? Enumerable.Range(2, Math.Min(2 * model.Nside, last) - 1).TakeWhile(l => mapBeam[l] >= MinBeam)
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
        SeparatedSky result = model.Separate(sky, cancellation);
        return Measure(result, (first, second) => estimator.Measure(first[0], second?[0], cancellation), cancellation);
    }

    /// <summary>Measures the spectra of E and B, and of T if the model and the sky have one.</summary>
    /// <inheritdoc cref="Of(SeparationModel, MultiFrequencySky, MasterEstimator, CancellationToken)"/>
    public static Bandpowers OfPolarized(
        PolarizedModel model, PolarizedSky sky, PolarizedMasterEstimator estimator, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(estimator);
        return Measure(Guard.NotNull(model).Separate(sky, cancellation), Measuring(estimator, cancellation), cancellation);
    }

    /// <inheritdoc cref="SeparatedSky.MeasureSpectra"/>
    internal static Bandpowers Of(SeparatedSky result, HealpixMap weights, MasterOptions options, CancellationToken cancellation)
    {
        if (result.Maps.Count > 1)
        {
            return Measure(result, Measuring(new(weights, options, cancellation), cancellation), cancellation);
        }

        var scalar = new MasterEstimator(weights, options, cancellation);
        return Measure(result, (first, second) => scalar.Measure(first[0], second?[0], cancellation), cancellation);
    }

    private static Func<HealpixMap[], HealpixMap[]?, Bandpowers> Measuring(
        PolarizedMasterEstimator estimator, CancellationToken cancellation) =>
        (first, second) =>
            estimator.Measure(StokesMap.Of(first), second is null ? null : StokesMap.Of(second), allNine: false, cancellation);

    private static Bandpowers Measure(
        SeparatedSky result, Func<HealpixMap[], HealpixMap[]?, Bandpowers> measure, CancellationToken cancellation)
    {
        (FittedField[] fields, HealpixMap[] maps) = (result.Fields, [.. result.Maps]);
        if (result.HalfDifference(cancellation) is { } half)
        {
            (HealpixMap[] first, HealpixMap[] second) = CleanedSplits.Halves(maps, half);
            return measure(first, second).WithWarnings(result.Notes.Where(note => note.Code == SharedNoise.Code).Warnings());
        }

        NoiseModel[] noises = [.. fields.Select(field => field.NoiseOfMaps(cancellation))];
        NoiseDraws[] draws = [.. fields.Zip(noises, (field, noise) => new NoiseDraws(noise, field.Sky.Unit))];
        Bandpowers raw = measure(maps, null);
        ISeparationModel[][] models = [.. fields.Zip(noises, StandIns)];

        // The errors take the noise's pattern from the first draw alone.
        HealpixMap[][] firstDraw = [.. fields.Select((_, place) => Cleaned(place, index: 0))];
        List<Bandpowers> ofNoise = [measure([.. firstDraw.SelectMany(parts => parts)], null)];
        bool redrawsT = raw.Names.Contains("TT")
            && ofNoise[0]["TT"].Dl.Zip(raw["TT"].Dl).Any(bin => bin.First > FaintNoise * bin.Second);
        for (int index = 1; index < Draws; index++)
        {
            IEnumerable<HealpixMap> draw =
                fields.SelectMany((field, place) => field.Spin == 0 && !redrawsT ? firstDraw[place] : Cleaned(place, index));
            ofNoise.Add(raw.OfOtherMaps([.. draw]));
        }

        return raw.LessNoise(ofNoise).WithWarnings(noises.SelectMany(noise => noise.Notes).Once().Warnings());

        ISeparationModel[] StandIns(FittedField field, NoiseModel noise) => Array.ConvertAll(
            BandCut.Of(field, raw.Bins[^1].Lmax, isAnalyzed: false), model => NoiseShortcut.For(model, noise, ignoresTail: true));

        HealpixMap[] Cleaned(int place, int index)
        {
            using IDisposable? precision = NoiseShortcut.UsePrecisionOfNoise(draws[place].Nside);
            ObservedMaps noise = draws[place].Field(seed: 0, index, fields[place].Components.Length);
            return new FittedField(fields[place].With(noise).Sky, models[place]).Apply(cancellation);
        }
    }
}
