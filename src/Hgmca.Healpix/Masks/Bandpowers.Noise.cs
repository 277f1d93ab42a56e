using MathNet.Numerics.LinearAlgebra;

namespace Hgmca.Healpix;

public sealed partial class Bandpowers
{
    private IEnumerable<string> AutoNames => Names.Where(name => name[0] == name[1]);

    /// <summary>
    /// Reads N_ℓ as <see cref="PowerSpectrum.Read"/> does. Of a file with several spectra it takes that of a field.
    /// </summary>
    /// <inheritdoc cref="PowerSpectrum.Read" path="/exception"/>
    public static PowerSpectrum ReadNoise(string path, SkyField field) => PowerSpectrum.Read(path, new()
    {
        Column = new MultipoleFile(path, extension: null, "a spectrum").Functions
            .FirstOrDefault(column => ColumnNames.FieldsOf(column.Name) == $"{field}{field}" && !ColumnNames.NamesDl(column.Name))
            ?.Name,
    });

    /// <summary>
    /// These spectra less the bias of even noise. The errors keep that noise. There are <see cref="Warnings"/> if the kept sky
    /// shows it to be uneven or too high; <see cref="CheckEvenNoise"/> looks at the cut sky too.
    /// </summary>
    /// <param name="noise">N_ℓ of T, E or B as the maps have it, with their beam. It counts as zero beyond its end.</param>
    public Bandpowers LessNoise(IReadOnlyDictionary<SkyField, PowerSpectrum> noise) => SubtractEvenNoise(noise, unmasked: null);

    /// <summary>These spectra less the bias of noise that is a spectrum times a pattern, as the mask sees it.</summary>
    /// <param name="noise">N_ℓ of T, E or B with the maps' beam, as a mean over the pixels that have an rms.</param>
    /// <param name="rms">
    /// The rms in each pixel, at any nside and scale: one map for all fields, or those of Q and U, or of I, Q and U.
    /// </param>
    /// <exception cref="InvalidInputException">An rms is negative, is in another frame, or lacks a kept pixel.</exception>
    public Bandpowers LessNoise(IReadOnlyDictionary<SkyField, PowerSpectrum> noise, IReadOnlyList<HealpixMap> rms)
    {
        HealpixMap[] maps = [.. Guard.NotEmpty(rms)];
        NoisePattern? ofT = !Names.Contains("TT") ? null
            : maps.Length is 1 or 3 ? new(_engine, maps[..1])
            : throw new InvalidInputException($"{maps[0].Origin ?? "rms map"}: it has no rms of I. Give that of I, Q and U.");
        NoisePattern? ofP = Names.Contains("EE") ? new(_engine, [.. maps.TakeLast(2)]) : null;
        Func<char, Func<int, double>> spectrumOf = ByLetter(noise);
        return SubtractBias(BiasOf(noise, FactorIn), CovarianceWith(NoiseOf), (check, _) => check.OfExcess(wasEven: false));

        NoisePattern PatternOf(char letter) => (letter == 'T' ? ofT : ofP)!;

        double FactorIn(string masked, MultipoleBin bin) =>
            masked is "PP" or "GG" ? ofP!.PureFactor(bin) : PatternOf(masked[0]).Factor;

        UnevenNoise NoiseOf(MaskedField field) => new(
            PatternOf(field.Letter).Shape,
            l => PatternOf(field.Letter).Factor * _engine.Bins.MeanSquare * spectrumOf(field.Letter)(l));
    }

    /// <summary>
    /// These spectra less the mean TT, EE and BB of some maps of noise alone, which holds for noise of any kind. The errors
    /// gain the scatter of that mean.
    /// </summary>
    /// <param name="noiseSpectra">
    /// From the same estimator: of simulations, or of half the difference of two splits whose mean is the map.
    /// </param>
    /// <exception cref="ArgumentException">There are none, or they are not the same estimator's auto spectra.</exception>
    public Bandpowers LessNoise(IEnumerable<Bandpowers> noiseSpectra)
    {
        Bandpowers[] draws = [.. Guard.NotNull(noiseSpectra)];
        if (draws is [] || !draws.All(draw => draw._engine == _engine && draw._pair.IsOneSky && draw.Names.SequenceEqual(Names)))
        {
            throw new ArgumentException("The noise needs auto spectra from the same estimator.", nameof(noiseSpectra));
        }

        MaskedPair noise = draws[0]._pair;
        return SubtractBias(
            name => [.. Bins.Select((_, bin) => name[0] == name[1] ? draws.Average(draw => draw[name].Dl[bin]) : 0)],
            () => CovarianceWith(noise.AsNoise)() + OfAutoSpectra(noise) / draws.Length,
            (check, _) => check.OfExcess(wasEven: false));
    }

    /// <summary>
    /// The warnings of subtracting even noise, with the help of the sky that the mask cuts. It takes as long as a new estimator.
    /// </summary>
    /// <param name="noise">N_ℓ of T, E or B, as a mean over the maps' pixels.</param>
    /// <param name="maps">The maps whose spectra these are: T, or Q and U, or I, Q and U.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InvalidInputException">The maps do not suit the bins.</exception>
    public IReadOnlyList<string> CheckEvenNoise(
        IReadOnlyDictionary<SkyField, PowerSpectrum> noise, IReadOnlyList<HealpixMap> maps,
        CancellationToken cancellation = default)
    {
        HealpixMap[] columns = [.. Guard.NotEmpty(maps)];
        HealpixMap observed = HealpixMap.Tabulate(columns[0].Grid, null, columns[0].Frame, pixel => IsMissing(pixel) ? 0 : 1);
        MasterEngine engine = _engine.Under(observed.WithOrigin(columns[0].Origin), cancellation);
        return SubtractEvenNoise(noise, Of(engine, columns, columns, allNine: false, findsPatterns: true, cancellation)).Warnings;

        bool IsMissing(int pixel) => Array.Exists(columns, map => double.IsNaN(map.Storage[pixel]));
    }

    /// <summary>These spectra with errors that follow the pattern of a map of noise alone.</summary>
    internal Bandpowers WithNoiseLike(Bandpowers noise) =>
        new(_engine, _spectra, _pair, CovarianceWith(noise._pair.AsNoise), _cancellation) { Doubts = Doubts };

    internal Bandpowers WithWarnings(IReadOnlyList<string> warnings) =>
        new(_engine, _spectra, _pair, () => CovarianceMatrix, _cancellation) { Doubts = _ => [.. warnings, .. Warnings] };

    private static Func<char, Func<int, double>> ByLetter(IReadOnlyDictionary<SkyField, PowerSpectrum> noise)
    {
        Dictionary<char, PowerSpectrum> spectra =
            Guard.NotNull(noise).ToDictionary(entry => $"{entry.Key}"[0], entry => entry.Value);
        return letter => l => spectra.TryGetValue(letter, out PowerSpectrum? spectrum) && l >= 2 && l <= spectrum.Lmax
            ? spectrum[l]
            : 0;
    }

    private Bandpowers SubtractEvenNoise(IReadOnlyDictionary<SkyField, PowerSpectrum> noise, Bandpowers? unmasked)
    {
        Func<char, Func<int, double>> spectrumOf = ByLetter(noise);
        Func<MaskedField, UnevenNoise?>? noiseOf = _pair.IsOneSky ? field => _pair.NoiseLike(field, spectrumOf) : null;
        return SubtractBias(BiasOf(noise, factor: null), CovarianceWith(noiseOf), Doubt);

        // A whole sky of even weight sees the mean of any noise.
        string? Doubt(NoiseCheck check, string name) => check.OfExcess(wasEven: true)
            ?? (_engine.Bins.SkyFraction > 0.999 ? null : check.OfUnevenness(_pair.Contrast(name[0], spectrumOf), Whole(name)));

        (IReadOnlyList<double>, double[], double)? Whole(string name) => unmasked is null
            ? null
            : (unmasked[name].Dl, unmasked.Errors(name), _engine.Bins.SkyFraction / unmasked._engine.Bins.SkyFraction);
    }

    private Func<string, double[]> BiasOf(
        IReadOnlyDictionary<SkyField, PowerSpectrum> noise, Func<string, MultipoleBin, double>? factor)
    {
        Func<char, Func<int, double>> spectrumOf = ByLetter(noise);
        return name => [.. _engine.Expected(name, source => source[0] == source[1] ? Unsmoothed(source[0]) : null, factor).Dl];

        PowerSpectrum Unsmoothed(char letter) =>
            new([.. _engine.Response.Of(letter).Select((gain, l) => spectrumOf(letter)(l) / (gain * gain))]);
    }

    private Func<Matrix<double>> CovarianceWith(Func<MaskedField, UnevenNoise?>? noiseOf) =>
        () => _pair.Covariance(Names, noiseOf, _cancellation);

    // The covariance of a map of noise, with zeros but for TT, EE and BB, which come first.
    private Matrix<double> OfAutoSpectra(MaskedPair noise)
    {
        Matrix<double> covariance = CreateMatrix.Dense<double>(Names.Count * Bins.Count, Names.Count * Bins.Count);
        covariance.SetSubMatrix(0, 0, noise.Covariance(AutoNames, noise.AsNoise, _cancellation));
        return covariance;
    }

    private Bandpowers SubtractBias(
        Func<string, double[]> biasOf, Func<Matrix<double>> covariance, Func<NoiseCheck, string, string?> doubtOf)
    {
        Dictionary<string, double[]> biases = Names.ToDictionary(name => name, biasOf);
        IEnumerable<KeyValuePair<string, BinnedSpectrum>> spectra = Names.Select(name => KeyValuePair.Create(
            name, new BinnedSpectrum(Bins, [.. this[name].Dl.Zip(biases[name], (total, bias) => total - bias)])));
        return new(_engine, spectra, _pair, covariance, _cancellation) { Doubts = less => [.. Warnings, .. FirstDoubt(less)] };

        // The fields usually share a fault.
        IEnumerable<string> FirstDoubt(Bandpowers less) => AutoNames
            .Select(name => doubtOf(new(name, this[name].Dl, biases[name], less.Errors(name)), name)).OfType<string>().Take(1);
    }
}
