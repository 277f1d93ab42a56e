using MathNet.Numerics.LinearAlgebra;

namespace Hgmca.Healpix;

/// <summary>The spectra of two masked skies, which may be one. They stand in for the true ones in the covariance.</summary>
internal sealed class MaskedPair
{
    private const double SteadyModes = 1000;

    private readonly MasterEngine _engine;
    private readonly Dictionary<((char, int), (char, int)), PowerSpectrum> _spectra = [];
    private readonly Dictionary<((char, int), (char, int)), MaskedPower> _powers = [];
    private readonly bool _isOne;

    public MaskedPair(
        MasterEngine engine, Dictionary<char, HarmonicCoefficients> first, Dictionary<char, HarmonicCoefficients> second)
    {
        (_engine, _isOne) = (engine, first == second);
        ((char, int) Key, HarmonicCoefficients Field)[] fields =
            [.. first.Select(one => ((one.Key, 0), one.Value)),
                .. second.Where(_ => !_isOne).Select(one => ((one.Key, 1), one.Value))];
        foreach (((char, int) key, HarmonicCoefficients field) in fields)
        {
            foreach (((char, int) other, HarmonicCoefficients partner) in fields
                .Where(one => one.Key.CompareTo(key) >= 0 && IsB(one.Key) == IsB(key)))
            {
                _spectra[(key, other)] = PowerSpectrum.Cross(field, partner);
            }
        }
    }

    public Matrix<double> Covariance(IReadOnlyList<string> names, CancellationToken cancellation) =>
        new GaussianCovariance(_engine, withEdges: names.Any(name => name != "TT"), cancellation)
            .Of(names, PowerOf, cancellation);

    /// <summary>The smooth D_ℓ of the mean of the two skies, with its noise.</summary>
    public Vector<double> SmoothPower(string name) => (
        from term in _engine.TermsOf(name)
        from maps in (int[])[0, 1, 2, 3]
        let power = PowerOf((term.Masked[0], maps / 2), (term.Masked[1], maps % 2))!
        select term.Factor / 4 * term.Coupling.Estimate(new([.. power.Bulk.Zip(power.Edges, (bulk, edges) => bulk + edges)])))
        .Aggregate((a, b) => a + b);

    private static bool IsB((char Letter, int) field) => field.Letter is 'B' or 'P';

    private ((char, int), (char, int)) KeyOf((char Letter, int Map) one, (char Letter, int Map) other)
    {
        (one, other) = _isOne ? ((one.Letter, 0), (other.Letter, 0)) : (one, other);
        return one.CompareTo(other) <= 0 ? (one, other) : (other, one);
    }

    // Parity keeps B from T and E.
    private MaskedPower? PowerOf((char Letter, int Map) one, (char Letter, int Map) other)
    {
        if (!_spectra.ContainsKey(KeyOf(one, other)))
        {
            return null;
        }

        if (!_powers.TryGetValue(KeyOf(one, other), out MaskedPower? power))
        {
            double[] total = Smooth(_spectra[KeyOf(one, other)]), bulk = total;
            if (IsB(one) && Smooth(_spectra[KeyOf(('B', one.Map), ('B', other.Map))]) is var plain)
            {
                double[] leaked = Leaked(Smooth(_spectra[KeyOf(('E', one.Map), ('E', other.Map))]), plain);
                bulk = [.. total.Select((own, l) => Math.Clamp(plain[l] - leaked[l], 0, Math.Max(0, own)))];
            }

            _powers[KeyOf(one, other)] = power = new(bulk, [.. total.Zip(bulk, (all, part) => all - part)]);
        }

        return power;
    }

    // What the masked B has from E beyond what a B as bright as its own would give back: M⁻⁻·(E − B).
    private double[] Leaked(double[] ofE, double[] ofB)
    {
        double[] excess = [.. ofE.Zip(ofB, (e, b) => Math.Max(0, e - b) / _engine.Bins.MeanSquare)];
        return ParallelLoop.Select(excess.Length, l =>
        {
            (double[] sum, double[] difference) = (new double[excess.Length], new double[excess.Length]);
            _engine.Bins.Modes.AddSpinRows(l, 0.5, new double[excess.Length], new double[excess.Length], sum, difference);
            return SpanMath.Dot(sum, excess) - SpanMath.Dot(difference, excess);
        });
    }

    // ℓ(ℓ + 1)·P is averaged under a triangle. Its misfit is averaged too and put back, so that peaks and troughs keep their
    // heights.
    private double[] Smooth(PowerSpectrum spectrum)
    {
        double[] raw = [.. Enumerable.Range(0, spectrum.Lmax + 1).Select(l => PowerSpectrum.Flattening(l) * spectrum[l])];
        double[] first = Averaged(raw), misfit = Averaged([.. raw.Zip(first, (own, mean) => own - mean)]);
        return [.. first.Select(
            (mean, l) => (mean + Math.Clamp(misfit[l], -Math.Abs(mean) / 2, Math.Abs(mean))) / PowerSpectrum.Flattening(l))];
    }

    // The triangle holds enough modes for a steady error, if half of ℓ and a bin on each side allow that.
    private double[] Averaged(double[] power) =>
    [
        .. _engine.Bins.Solved.SelectMany(bin => bin.Multipoles.Select(l =>
        {
            int reach = l < 2
                ? 0
                : (int)Math.Clamp(
                    Math.Min(l / 2.0, SteadyModes / (_engine.Bins.SkyFraction * (2 * l + 1))), 2, Math.Max(8, bin.Width));
            (int L, double Share)[] near =
                [.. Enumerable.Range(l - reach, 2 * reach + 1).Where(other => other == l || (other >= 2 && other < power.Length))
                .Select(other => (other, reach + 1.0 - Math.Abs(other - l)))];
            return near.Sum(one => one.Share * power[one.L]) / near.Sum(one => one.Share);
        })),
    ];
}
