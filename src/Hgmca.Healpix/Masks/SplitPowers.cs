using MathNet.Numerics.LinearAlgebra;

namespace Hgmca.Healpix;

/// <summary>A part of a masked field.</summary>
/// <param name="Source">Parts with different sources are independent.</param>
/// <param name="Shape">How its variance lies on the sky.</param>
/// <param name="Loadings">
/// Solved bins × the source's unit variables: how much it has of each, in units of the field's <see cref="SplitPowers.Rms"/>.
/// </param>
internal sealed record FieldPart(FieldSource Source, PowerShape Shape, Matrix<double> Loadings)
{
    /// <summary>For B that has leaked from E: the loadings by which it correlates with fields that have not leaked.</summary>
    public Matrix<double>? Sloped { get; init; }
}

/// <summary>Independent unit variables of which some fields are mixtures.</summary>
/// <param name="Letter">The letter of one of those fields.</param>
/// <param name="IsNoise">Whether each split has its own.</param>
/// <param name="Map">The only map that has them, or −1.</param>
/// <param name="IsPurifying">Whether they are what purifying adds along the edges.</param>
internal readonly record struct FieldSource(char Letter, bool IsNoise, int Map = -1, bool IsPurifying = false);

/// <summary>The masked fields of many maps as sums of a sky and of noise, fitted to their splits, for their covariance.</summary>
/// <remarks>
/// Channels that see one bright sky are so alike that a covariance made from their spectra one by one would not be positive. So
/// each bin's matrix of spectra is replaced by its square root, and any two bins correlate through the product of their roots.
/// </remarks>
internal sealed class SplitPowers
{
    // The standard errors by which the noise of two maps must correlate in a bin for that to be allowed for.
    private const double MinSignificance = 7;

    // Of a field's power. It keeps the whitening of a map with next to no noise within the precision of doubles.
    private const double MinNoise = 1e-10;

    private readonly SplitProducts _products;
    private readonly BinnedCoupling[] _couplings;
    private readonly Dictionary<MaskedField, double[]> _rms = [];
    private readonly Dictionary<MaskedField, List<FieldPart>> _parts = [];
    private readonly Dictionary<MaskedBins, (PowerShape Even, PowerShape Edges)> _shapes;

    /// <param name="products">The measured spectra.</param>
    /// <param name="couplings">That of each map's mask with itself.</param>
    /// <param name="noiseShapeOf">The shape of the noise in a field; null if it is even.</param>
    public SplitPowers(SplitProducts products, BinnedCoupling[] couplings, Func<MaskedField, PowerShape?> noiseShapeOf)
    {
        (_products, _couplings) = (products, couplings);
        _shapes = couplings.Select(coupling => coupling.First).Distinct()
            .ToDictionary(bins => bins, bins => (PowerShape.Even(bins.Mask), PowerShape.Edges(bins.Mask)));
        foreach (MaskedField field in products.Fields)
        {
            _rms[field] = [.. BinsOf(field).Smooth(products.Total(field, field)).Select(power => Math.Sqrt(Math.Max(0, power)))];
            _parts[field] = [];
        }

        // Parity keeps B from T and E. E comes first, since B has what leaks from it.
        foreach (string letters in Bins.Purified.Contains('E') ? ["TG", "E", "B", "P"] : (string[])["TE", "B", "P"])
        {
            if (products.Fields.Where(field => letters.Contains(field.Letter)).ToArray() is [_, ..] fields)
            {
                AddParts(fields, field => noiseShapeOf(field) ?? _shapes[BinsOf(field)].Even);
            }
        }
    }

    public int SplitCount => _products.Count;

    /// <summary>The mask of the first map, and the bins of all.</summary>
    public MaskedBins Bins => _couplings[0].First;

    /// <summary>The square root of a field's smooth spectrum, with its noise.</summary>
    public double[] Rms(MaskedField field) => _rms[field];

    public IReadOnlyList<FieldPart> PartsOf(MaskedField field) => _parts[field];

    /// <summary>W² of a field's mask.</summary>
    public PowerShape EvenShapeOf(MaskedField field) => _shapes[BinsOf(field)].Even;

    private MaskedBins BinsOf(MaskedField field) => _couplings[field.Map].First;

    private void AddParts(MaskedField[] fields, Func<MaskedField, PowerShape> noiseShapeOf)
    {
        (Matrix<double> Total, Matrix<double> Noise)[] measured = [.. Bins.Solved.Select(bin => Correlations(fields, bin))];
        string shared = string.Concat(fields.Select(field => field.Letter).Distinct().Where(SharesNoise));
        Matrix<double>?[] leaks = Array.ConvertAll(fields, field => field.Letter == 'B' ? AddLeak(field) : null);
        (Matrix<double> Sky, Matrix<double> Noise)[] roots = [.. measured.Select((spectra, bin) =>
        {
            Matrix<double> noise = spectra.Noise.MapIndexed((i, j, entry) => i == j ? Math.Max(entry, MinNoise)
                : fields[i].Letter == fields[j].Letter && shared.Contains(fields[i].Letter) ? entry
                : 0);
            Matrix<double> leaked = noise.MapIndexed(
                (i, j, _) =>
                    leaks[i] is { } first && leaks[j] is { } second ? first.Row(bin) * second.Row(bin) : 0, Zeros.Include);
            return Roots(spectra.Total - leaked, noise);
        })];
        foreach ((int i, MaskedField field) in fields.Index())
        {
            var ofNoise = new FieldSource(field.Letter, IsNoise: true, shared.Contains(field.Letter) ? -1 : field.Map);
            Add(field, new(new(fields[^1].Letter, IsNoise: false), EvenShapeOf(field), Rows(root => root.Sky)));
            Add(field, new(ofNoise, noiseShapeOf(field), Rows(root => root.Noise)));

            Matrix<double> Rows(Func<(Matrix<double> Sky, Matrix<double> Noise), Matrix<double>> choose) =>
                CreateMatrix.DenseOfRowVectors(roots.Select(root => choose(root).Row(i)));
        }

        bool SharesNoise(char letter) => (
            from bin in Bins.Solved.Index()
            let noise = measured[bin.Index].Noise
            let modes = Bins.SkyFraction * bin.Item.Multipoles.Sum(l => 2.0 * l + 1) * (SplitCount - 1)
            from i in Enumerable.Range(0, fields.Length)
            from j in Enumerable.Range(0, i)
            where fields[i].Letter == letter && fields[j].Letter == letter
            select modes * noise[i, j] * noise[i, j] > MinSignificance * MinSignificance * noise[i, i] * noise[j, j])
                .Contains(true);
    }

    // Purifying adds power along the edges. The noise shows how much, and the sky is taken to have as much as white noise.
    private void Add(MaskedField field, FieldPart part)
    {
        if (field.IsPure)
        {
            Func<int, double> white = BinsOf(field).Pure!.WhiteNoise(_ => 1);
            (double[] ofPlain, double[] ofPure) = (_products.Noise(field.Plain, field.Plain), _products.Noise(field, field));
            double[] bulk = [.. Bins.Solved.Select(bin => Math.Min(1, part.Source.IsNoise
                ? Ratio(bin, l => ofPlain[l], l => ofPure[l])
                : Ratio(bin, _ => white(0), white)))];
            _parts[field].Add(new(
                part.Source with { IsPurifying = true }, _shapes[BinsOf(field)].Edges,
                Scaled(part.Loadings, bin => Math.Sqrt(1 - bulk[bin]))));
            part = part with { Loadings = Scaled(part.Loadings, bin => Math.Sqrt(bulk[bin])) };
        }

        _parts[field].Add(part);
    }

    // What the masked B has from E beyond what a B as bright as its own would give back: M⁻⁻·(E − B).
    private Matrix<double> AddLeak(MaskedField b)
    {
        (MaskedField e, MaskedBins bins) = (b with { Letter = 'E' }, BinsOf(b));
        (Matrix<double>[] rows, double[] noise) = (_couplings[b.Map].Rows, _products.Noise(b, b));
        Vector<double> excess = CreateVector.Dense(bins.Lmax + 1, l => Math.Max(0, Power(e, l) - Power(b, l)) / bins.MeanSquare);
        Vector<double> leaked = (rows[(int)CouplingKind.Sum] - rows[(int)CouplingKind.Difference]) * excess / 2;
        (Vector<double> ofB, Vector<double> ofE) = (bins.Binned(l => Power(b, l)), bins.Binned(l => Power(e, l)));
        Vector<double> ofExcess = bins.Binned(excess.At), ofNoise = bins.Binned(l => noise[l]);
        FieldPart sky = _parts[e][0];
        double[] skyFractions = [.. sky.Loadings.EnumerateRows().Select(row => row * row)];
        Matrix<double> loadings = Scaled(sky.Loadings, bin => leaked[bin] > 0 && skyFractions[bin] > 0 && ofB[bin] > 0
            ? Math.Sqrt(Math.Clamp(ofB[bin] - ofNoise[bin], 0, leaked[bin]) / (ofB[bin] * skyFractions[bin]))
            : 0);
        _parts[b].Add(new(sky.Source, _shapes[bins].Edges, loadings) { Sloped = Scaled(loadings, Slope) });
        return loadings;

        // The correlation is 2/ℓ times the excess of E, times W·∇W.
        double Slope(int bin) => leaked[bin] * skyFractions[bin] * ofE[bin] is var product and > 0
            ? 2 / (bins.Solved[bin].Center + 0.5) * bins.MeanSquare * ofExcess[bin] / Math.Sqrt(product)
            : 0;
    }

    private double Power(MaskedField field, int l) => _rms[field][l] * _rms[field][l];

    // The spectra in and around a bin, as fractions of the fields' whole power.
    private (Matrix<double> Total, Matrix<double> Noise) Correlations(MaskedField[] fields, MultipoleBin bin)
    {
        (Matrix<double> total, Matrix<double> noise) = (Sums(_products.Total), Sums(_products.Noise));
        Vector<double> scales = total.Diagonal().Map(power => power > 0 ? 1 / Math.Sqrt(power) : 0);
        Matrix<double> factors = scales.OuterProduct(scales);
        return (total.PointwiseMultiply(factors), noise.PointwiseMultiply(factors));

        Matrix<double> Sums(Func<MaskedField, MaskedField, double[]> spectrumOf)
        {
            int[] multipoles = [.. Around(bin)];
            return CreateMatrix.Dense(fields.Length, fields.Length, (i, j) =>
            {
                (double[] spectrum, double[] first, double[] second) =
                    (spectrumOf(fields[i], fields[j]), _rms[fields[i]], _rms[fields[j]]);
                return multipoles.Sum(l => first[l] * second[l] > 0 ? (2 * l + 1) * spectrum[l] / (first[l] * second[l]) : 0);
            });
        }
    }

    private IEnumerable<int> Around(MultipoleBin bin)
    {
        int margin = Math.Max(0, Bins.Reach((int)bin.Center, bin) - bin.Width / 2);
        return new MultipoleBin(Math.Max(Math.Min(2, bin.Lmin), bin.Lmin - margin), Math.Min(Bins.Lmax, bin.Lmax + margin))
            .Multipoles;
    }

    private double Ratio(MultipoleBin bin, Func<int, double> part, Func<int, double> whole) =>
        Around(bin).Sum(whole) is double sum and > 0 ? Around(bin).Sum(part) / sum : 1;

    // The sky is what stands above the noise. Cutting off what chance puts below it adds power, which is then scaled away.
    private static (Matrix<double> Sky, Matrix<double> Noise) Roots(Matrix<double> total, Matrix<double> noise)
    {
        Vector<double> levels = noise.Diagonal().PointwiseSqrt();
        Matrix<double> products = levels.OuterProduct(levels);
        (Matrix<double> sky, Matrix<double> ofNoise) =
            (PositiveRoot((total - noise).PointwiseDivide(products)), PositiveRoot(noise.PointwiseDivide(products)));
        double[] scales = [.. total.Diagonal().Select(
            (power, i) => Math.Sqrt(Math.Max(power, noise[i, i]) / (1 + sky.Row(i) * sky.Row(i))))];
        return (Scaled(sky, i => scales[i]), Scaled(ofNoise, i => scales[i]));
    }

    private static Matrix<double> PositiveRoot(Matrix<double> symmetric)
    {
        var eigen = symmetric.Evd(Symmetricity.Symmetric);
        Matrix<double> vectors = eigen.EigenVectors;
        return vectors * Scaled(vectors.Transpose(), i => Math.Sqrt(Math.Max(0, eigen.EigenValues[i].Real)));
    }

    private static Matrix<double> Scaled(Matrix<double> matrix, Func<int, double> factorOfRow) =>
        matrix.MapIndexed((row, _, entry) => entry * factorOfRow(row));
}
