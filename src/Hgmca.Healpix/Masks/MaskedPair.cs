using System.Collections.Concurrent;
using MathNet.Numerics.LinearAlgebra;

namespace Hgmca.Healpix;

/// <summary>The spectra of two masked skies, which may be one. They stand in for the true ones in the covariance.</summary>
/// <remarks>
/// A part of each auto spectrum may be uneven noise. Two skies show it in their difference. One sky shows it in its small scales,
/// and it is then taken to be white, unless more is known.
/// </remarks>
internal sealed class MaskedPair
{
    // With more of B's small scales leaked from E, their pattern is that of the mask's edges.
    private const double MaxLeakedFraction = 0.1;

    // Below this, what leaks is no longer in proportion to the slope of any mask.
    private const int MinSlopeL = 20;

    // Neighbouring bins of EB that are bound more tightly show that too much of their variance has cancelled.
    private const double MaxCorrelation = 0.6;

    private readonly MasterEngine _engine;
    private readonly Dictionary<(MaskedField, MaskedField), PowerSpectrum> _spectra = [];
    private readonly ConcurrentDictionary<(MaskedField, MaskedField), (double[] Bulk, double[] Edges)> _smooth = [];
    private readonly ConcurrentDictionary<(MaskedField, MaskedField), (double[] Excess, double[] Leaked)> _leaks = [];
    private readonly Dictionary<char, PowerPattern?> _patterns = [];

    public MaskedPair(
        MasterEngine engine, Dictionary<char, HarmonicCoefficients> first, Dictionary<char, HarmonicCoefficients> second,
        bool findsPatterns, CancellationToken cancellation)
    {
        (_engine, IsOneSky, Units) = (engine, first == second, [first.Values.First().Unit, second.Values.First().Unit]);
        (MaskedField Field, HarmonicCoefficients Alm)[] fields =
        [
            .. first.Select(entry => (new MaskedField(entry.Key, 0), entry.Value)),
            .. second.Where(_ => !IsOneSky).Select(entry => (new MaskedField(entry.Key, 1), entry.Value)),
        ];
        foreach ((int i, (MaskedField field, HarmonicCoefficients alm)) in fields.Index())
        {
            // Parity keeps B from T and E.
            foreach ((MaskedField other, HarmonicCoefficients partner) in fields[i..].Where(next => next.Field.IsB == field.IsB))
            {
                _spectra[KeyOf(field, other)] = PowerSpectrum.Cross(alm, partner);
            }
        }

        string withPatterns = !findsPatterns ? "" : IsOneSky ? "TEB" : "TB";
        foreach (char letter in withPatterns.Intersect(first.Keys).Intersect(second.Keys))
        {
            HarmonicCoefficients noisy =
                IsOneSky ? first[letter] : HarmonicCoefficients.Sum(engine.Bins.Lmax, (1, first[letter]), (-1, second[letter]));
            _patterns[letter] = engine.Bins.Patches.Measure(noisy, Smooth(PowerSpectrum.Of(noisy)), cancellation);
        }
    }

    public bool IsOneSky { get; }

    /// <summary>Null if the skies have no plain B, or need no errors.</summary>
    public LowEbScatter? LowEb { get; init; }

    /// <summary>That of each of the two skies, if it has any.</summary>
    public string?[] Units { get; }

    /// <summary>That of some spectra.</summary>
    /// <param name="names">The spectra.</param>
    /// <param name="noiseOf">The uneven part of a field's power, or null if it has none. By default what the skies show.</param>
    /// <param name="cancellation">Stops the work.</param>
    public Matrix<double> Covariance(
        IEnumerable<string> names, Func<MaskedField, UnevenNoise?>? noiseOf, CancellationToken cancellation)
    {
        noiseOf ??= field => IsOneSky ? NoiseLike(field, _ => _ => 1) : NoiseInDifference(field);
        (PowerShape even, PowerShape edges) = (PowerShape.Even(_engine.Bins.Mask), PowerShape.Edges(_engine.Bins.Mask));
        PowerShape? slope = even.ToSlope();
        Dictionary<(MaskedField, MaskedField), MaskedPower> powers = [];
        (string Name, int, int)[] spectra = [.. names.Select(name => (name, 0, 1))];
        Matrix<double> covariance = GaussianCovariance.Of(_engine, spectra, PowerOf, cancellation);
        if (_engine.Bins.Pure is null
            && spectra.Index().Any(entry => entry.Item.Name is "EB" or "BE" && !IsSound(covariance, entry.Index)))
        {
            // On a patch that is only a few wavelengths wide too much may cancel. Errors that are too large are safer.
            slope = null;
            covariance = GaussianCovariance.Of(_engine, spectra, PowerOf, cancellation);
        }

        return names.Contains("EB") && LowEb?.Variances(SmoothMasked, cancellation) is { } simulated
            ? WithVariances(covariance, [.. names.Select(name => simulated.GetValueOrDefault(name, []))])
            : covariance;

        MaskedPower? PowerOf(MaskedField first, MaskedField second) =>
            KeyOf(first, second) is var key && _spectra.ContainsKey(key)
                ? Kept(key, () => new([.. PartsOf(key.Item1, key.Item2)]))
            : slope is not null && (first.Letter, second.Letter) is ('E', 'B') or ('B', 'E')
                ? Kept((first, second), () => new((slope, WithLeak(first, second))))
                : null;

        MaskedPower Kept((MaskedField, MaskedField) key, Func<MaskedPower> make) =>
            powers.GetValueOrDefault(key) ?? (powers[key] = make());

        IEnumerable<(PowerShape, double[])> PartsOf(MaskedField first, MaskedField second)
        {
            (double[] bulk, double[] atEdges) = SmoothOf(first, second);
            bool sharesNoise = first.Plain == second.Plain;
            if (sharesNoise && noiseOf(first.Plain) is { } noise)
            {
                // With more, the power would be negative where the noise is lowest.
                double maxFraction = 1 / Math.Max(1e-3, 1 - noise.Floor);
                double[] uneven = [.. bulk.Select((all, l) => Math.Max(0, Math.Min(noise.Power(l), maxFraction * all)))];
                bulk = [.. bulk.Zip(uneven, (all, part) => all - part)];
                yield return (noise.Shape, uneven);
            }

            yield return (even, bulk);
            if (first.IsB || (first.IsPure && second.IsPure))
            {
                yield return (edges, atEdges);
            }
        }
    }

    /// <summary>The smooth D_ℓ of the mean of the two skies, with its noise.</summary>
    public Vector<double> SmoothPower(string name) => (
        from term in _engine.TermsOf(name)
        from maps in (int[])[0, 1, 2, 3]
        let power = SmoothOf(new(term.Masked[0], maps / 2), new(term.Masked[1], maps % 2))
        select term.Factor / 4 * term.Coupling.Estimate(new([.. power.Bulk.Zip(power.Edges, (bulk, edges) => bulk + edges)])))
        .Aggregate((a, b) => a + b);

    /// <summary>A field of one sky that is all noise.</summary>
    public UnevenNoise? AsNoise(MaskedField field) =>
        _patterns.GetValueOrDefault(QuietestFor(field.Letter)) is { } pattern && SmoothOf(field, field).Bulk is var power
            ? new(pattern.Shape, l => power[l], pattern.Floor)
            : null;

    /// <summary>The uneven part of a field of one sky, if the noise has a spectrum of some shape in each of T, E and B.</summary>
    /// <remarks>The pattern is that of all the power in its band, so there the uneven part is scaled to be all of it.</remarks>
    public UnevenNoise? NoiseLike(MaskedField field, Func<char, Func<int, double>> spectrumOf)
    {
        char quietest = QuietestFor(field.Letter);
        (double fraction, Func<int, double> spectrum) = (FractionIn(quietest, spectrumOf(quietest)), spectrumOf(field.Letter));
        return _patterns.GetValueOrDefault(quietest) is { } pattern && fraction > 0
            ? new(pattern.Shape, l => spectrum(l) / fraction, pattern.Floor)
            : null;
    }

    /// <summary>The rms variation over the kept sky of a field's power, in units of some noise as even noise has it.</summary>
    public double Contrast(char letter, Func<char, Func<int, double>> noiseOf) => QuietestFor(letter) is var quietest
        && _patterns.GetValueOrDefault(quietest) is { } pattern
            ? pattern.Contrast / (_engine.Bins.MeanSquare * FractionIn(quietest, noiseOf(quietest)))
            : 0;

    private UnevenNoise? NoiseInDifference(MaskedField field)
    {
        if (_patterns.GetValueOrDefault(field.Letter == 'T' ? 'T' : 'B') is not { } pattern)
        {
            return null;
        }

        (double[] auto, double[] cross) = (SmoothOf(field, field).Bulk, SmoothOf(field, field with { Map = 1 - field.Map }).Bulk);
        return new(pattern.Shape, l => auto[l] - cross[l], pattern.Floor);
    }

    // E and B have one pattern of noise, and B has less signal to hide it.
    private char QuietestFor(char letter) => letter == 'T' ? 'T'
        : SmoothOf(new('B', 0), new('B', 0)).Edges is var leaked && FractionIn('B', l => leaked[l]) < MaxLeakedFraction ? 'B'
        : 'E';

    // A spectrum over that of a field, as a mean over the modes from which its pattern comes.
    private double FractionIn(char letter, Func<int, double> spectrum)
    {
        (double[] bulk, double[] edges) = SmoothOf(new(letter, 0), new(letter, 0));
        IEnumerable<int> band = _engine.Bins.Patches.Band.Multipoles;
        return band.Sum(l => (2 * l + 1) * spectrum(l) / (bulk[l] + edges[l])) / band.Sum(l => 2.0 * l + 1);
    }

    private (MaskedField, MaskedField) KeyOf(MaskedField first, MaskedField second)
    {
        (first, second) = IsOneSky ? (first with { Map = 0 }, second with { Map = 0 }) : (first, second);
        return (first.Letter, first.Map).CompareTo((second.Letter, second.Map)) <= 0 ? (first, second) : (second, first);
    }

    // What lies all over the mask, and what lies along its edges.
    private (double[] Bulk, double[] Edges) SmoothOf(MaskedField first, MaskedField second) =>
        _smooth.GetOrAdd(KeyOf(first, second), key =>
        {
            double[] total = Smooth(_spectra[key]), bulk = total;
            if (first.IsB)
            {
                (double[] plain, double[] leaked) =
                    (SmoothMasked('B', first.Map, second.Map), LeakOf(first.Map, second.Map).Leaked);
                bulk = [.. total.Select((all, l) => Math.Clamp(plain[l] - leaked[l], 0, Math.Max(0, all)))];
            }
            else if (first.IsPure && second.IsPure)
            {
                bulk = [.. total.Zip(SmoothMasked('E', first.Map, second.Map), (all, plain) =>
                    Math.Clamp(plain, 0, Math.Max(0, all)))];
            }

            return (bulk, [.. total.Zip(bulk, (all, part) => all - part)]);
        });

    // How E at one multipole correlates with the B that leaks to another: 2/ℓ times its excess, as far as B shows that leak.
    private double[] WithLeak(MaskedField first, MaskedField second)
    {
        (double[] excess, double[] leaked) = LeakOf(first.Map, second.Map);
        double[] edges = SmoothOf(first with { Letter = 'B' }, second with { Letter = 'B' }).Edges;
        double sign = first.Letter == 'E' ? 1 : -1;
        int start = LowEb is { BinCount: > 0 and int count } ? _engine.Bins.Bins[count - 1].Lmax + 1 : MinSlopeL;
        return [.. excess.Select((power, l) =>
            l >= start && edges[l] > 0 && leaked[l] > 0 ? sign * 2 / (l + 0.5) * power * Math.Sqrt(edges[l] / leaked[l]) : 0)];
    }

    // What the masked B has from E beyond what a B as bright as its own would give back: M⁻⁻·(E − B).
    private (double[] Excess, double[] Leaked) LeakOf(int first, int second) =>
        _leaks.GetOrAdd(KeyOf(new('E', first), new('E', second)), key =>
        {
            double[] excess = [.. Smooth(_spectra[key]).Zip(SmoothMasked('B', first, second), (e, b) => Math.Max(0, e - b))];
            return (excess, ParallelLoop.Select(excess.Length, l =>
            {
                (double[] sum, double[] difference) = (new double[excess.Length], new double[excess.Length]);
                _engine.Coupling.Modes.AddSpinRows(
                    l, 0.5 / _engine.Bins.MeanSquare, new double[excess.Length], new double[excess.Length], sum, difference);
                return SpanMath.Dot(sum, excess) - SpanMath.Dot(difference, excess);
            }));
        });

    private double[] SmoothMasked(char letter, int first, int second) =>
        Smooth(_spectra[KeyOf(new(letter, first), new(letter, second))]);

    private bool IsSound(Matrix<double> covariance, int spectrum)
    {
        int bins = _engine.Bins.Bins.Count;
        Matrix<double> block = covariance.SubMatrix(spectrum * bins, bins, spectrum * bins, bins);
        return Enumerable.Range(0, bins).All(i => block[i, i] > 0
            && (i == 0 || Math.Abs(block[i, i - 1]) < MaxCorrelation * Math.Sqrt(block[i, i] * block[i - 1, i - 1])));
    }

    // The correlations stay as they are.
    private Matrix<double> WithVariances(Matrix<double> covariance, double[][] ofFirstBins)
    {
        int bins = _engine.Bins.Bins.Count;
        Vector<double> factors = covariance.Diagonal().MapIndexed((i, variance) =>
            i % bins < ofFirstBins[i / bins].Length && variance > 0 ? Math.Sqrt(ofFirstBins[i / bins][i % bins] / variance) : 1);
        return covariance.PointwiseMultiply(factors.OuterProduct(factors));
    }

    private double[] Smooth(PowerSpectrum spectrum) => _engine.Bins.Smooth(spectrum.Values);
}

/// <summary>The part of a masked field's power that has a shape of its own.</summary>
/// <param name="Shape">That shape.</param>
/// <param name="Power">Its spectrum under the mask, at each ℓ.</param>
/// <param name="Floor">The lowest value of its pattern, over the mean.</param>
internal sealed record UnevenNoise(PowerShape Shape, Func<int, double> Power, double Floor = 0);
