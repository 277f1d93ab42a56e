using Fields = System.Collections.Generic.Dictionary<char, Hgmca.Healpix.HarmonicCoefficients>;

namespace Hgmca.Healpix;

/// <summary>
/// Takes from a masked sky the mix of some templates that fits it best, and gives the power that goes with them (Elsner, Leistedt
/// and Peiris 2017).
/// </summary>
/// <remarks>
/// The templates f are made orthonormal under W². A sky d has the amplitudes α = ∫ W²·f·d, and loses Σ α·f. A temperature and its
/// templates have first lost their monopoles and dipoles.
/// </remarks>
internal sealed class TemplateModes
{
    // A template that has less of its power apart from the earlier ones adds nothing to them, and is left out.
    private const double MinNewFraction = 1e-10;

    private readonly MaskedBins _bins;
    private readonly List<Mode> _modes = [];

    /// <param name="bins">The mask.</param>
    /// <param name="templates">Each is a temperature, or Q and U.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InvalidInputException">One has another nside or frame, or lacks a pixel that the mask keeps.</exception>
    public TemplateModes(MaskedBins bins, IEnumerable<HealpixMap[]> templates, CancellationToken cancellation)
    {
        _bins = bins;
        foreach (HealpixMap[] parts in templates)
        {
            HealpixMap[] template =
                [.. parts.Select(map => map.Reorder(PixelOrdering.Ring).WithUnit(null).WithOrigin(map.Origin))];
            double whole = Product(bins.Weighted(template, cancellation), bins.Weighted(template, cancellation));
            template = RemoveFrom(template, cancellation);
            HealpixMap[] weighted = bins.Weighted(template, cancellation);
            if (Product(weighted, weighted) is double norm && norm > MinNewFraction * whole)
            {
                (template, weighted) = (Scaled(template, 1 / Math.Sqrt(norm)), Scaled(weighted, 1 / Math.Sqrt(norm)));
                _modes.Add(new(
                    template, weighted, bins.Masked(template, cancellation),
                    bins.Masked(Scaled(weighted, 1 / bins.Mask.Grid.PixelArea), cancellation)));
            }
        }
    }

    /// <summary>A sky's T, its Q and U, or all three, less the templates.</summary>
    public HealpixMap[] RemoveFrom(HealpixMap[] columns, CancellationToken cancellation) =>
    [
        .. FieldTransforms.FieldsOf(columns).SelectMany(parts =>
        {
            HealpixMap[] weighted = _bins.Weighted(parts, cancellation);
            return _modes.Where(mode => mode.Maps.Length == parts.Length)
                .Aggregate(parts, (rest, mode) => Subtract(rest, Product(mode.Weighted, weighted), mode.Maps));
        }),
    ];

    /// <summary>
    /// What that removal adds to each spectrum of two masked skies, such as "EP", in the mean: Σ ⟨α_i·β_j⟩·C(f_i, f_j) −
    /// Σ C(f_i, ⟨α_i·d₂⟩) − Σ C(⟨β_j·d₁⟩, f_j). The skies' own smoothed spectra stand in for the true ones.
    /// </summary>
    public Func<string, double[]> Bias(Fields first, Fields second, CancellationToken cancellation)
    {
        Dictionary<string, double[]> power = ((string[])["TT", "EE", "BB", "TE", "ET"])
            .Where(name => first.ContainsKey(name[0]) && second.ContainsKey(name[1]))
            .ToDictionary(name => name, name => Guess(name, first, second));
        Mode[] ofFirst = [.. _modes.Where(mode => mode.IsIn(first))], ofSecond = [.. _modes.Where(mode => mode.IsIn(second))];
        Fields[] inSecond = [.. ofFirst.Select(mode => Correlated(mode, second, (x, y) => power.GetValueOrDefault($"{x}{y}")))];
        Fields[] inFirst = [.. ofSecond.Select(mode => Correlated(mode, first, (y, x) => power.GetValueOrDefault($"{x}{y}")))];
        (double Factor, Fields First, Fields Second)[] terms =
        [
            .. ofFirst.Zip(inSecond, (mode, sky) => (-1.0, mode.Masked, Masked(sky))),
            .. ofSecond.Zip(inFirst, (mode, sky) => (-1.0, Masked(sky), mode.Masked)),
            .. from left in ofFirst.Zip(inSecond)
               from right in ofSecond
               let covariance = left.Second.Keys.Intersect(right.TwiceMasked.Keys)
                   .Sum(letter => DipoleDeprojection.Product(left.Second[letter], right.TwiceMasked[letter]))
               select (covariance, left.First.Masked, right.Masked),
        ];
        return masked => terms.Where(term => term.First.ContainsKey(masked[0]) && term.Second.ContainsKey(masked[1])).Aggregate(
            new double[_bins.Lmax + 1],
            (sum, term) => [.. PowerSpectrum.Cross(term.First[masked[0]], term.Second[masked[1]]).Values.ToArray()
                .Zip(sum, (added, earlier) => earlier + term.Factor * added)]);

        Fields Masked(Fields sky) => _bins.Masked(
            [.. FieldTransforms.FieldsOf([.. sky.Values])
                .SelectMany(alms => FieldTransforms.Of(alms.Length).Synthesize(alms, _bins.Mask.Nside, cancellation))],
            cancellation);
    }

    // ⟨α·d⟩ has the coefficients C_ℓ·(W²·f), in each of the sky's T, E and B.
    private Fields Correlated(Mode mode, Fields sky, Func<char, char, double[]?> powerOf) =>
        "TEB".Where(sky.ContainsKey).ToDictionary(
            letter => letter,
            letter => HarmonicCoefficients.Sum(_bins.Lmax, [.. mode.TwiceMasked.Select(
                part => (1.0, part.Value.Filter(powerOf(part.Key, letter) ?? new double[_bins.Lmax + 1])))]));

    // Plain B may be mostly leaked E, so pure modes stand in for it, without the power that purifying adds.
    private double[] Guess(string name, Fields first, Fields second)
    {
        Func<int, double>? white = name == "BB" && first.ContainsKey('P') ? _bins.Pure!.WhiteNoise(_ => 1) : null;
        PowerSpectrum masked = white is null
            ? PowerSpectrum.Cross(first[name[0]], second[name[1]])
            : PowerSpectrum.Cross(first['P'], second['P']);
        return [.. _bins.Smooth(masked.Values)
            .Select((power, l) => l < 2 ? 0 : power / _bins.MeanSquare * (white is null ? 1 : white(0) / white(l)))];
    }

    private double Product(HealpixMap[] first, HealpixMap[] second) =>
        first.Zip(second, (a, b) => SpanMath.Dot(a.Values, b.Values)).Sum() / _bins.Mask.Grid.PixelArea;

    private static HealpixMap[] Scaled(HealpixMap[] maps, double factor) => Array.ConvertAll(maps, map => map.Scale(factor));

    private static HealpixMap[] Subtract(HealpixMap[] sky, double amplitude, HealpixMap[] template) =>
    [
        .. sky.Select(map => map.Reorder(PixelOrdering.Ring)).Zip(template, (map, part) =>
            HealpixMap.Tabulate(map.Grid, map.Unit, map.Frame, pixel => map.Storage[pixel] - amplitude * part.Storage[pixel])),
    ];

    // A template f; W·f times the pixel area; and the coefficients of W·f and of W²·f.
    private sealed record Mode(HealpixMap[] Maps, HealpixMap[] Weighted, Fields Masked, Fields TwiceMasked)
    {
        public bool IsIn(Fields sky) => Masked.Keys.All(sky.ContainsKey);
    }
}
