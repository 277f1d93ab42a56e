namespace Hgmca.Core;

/// <summary>Ways to choose the unit-norm columns from which a descent starts.</summary>
internal static class StartColumns
{
    /// <summary>
    /// The most extreme non-negative direction among some spectra, if one is left, by successive projection (Araújo et al.
    /// 2001): on the simplex, the longest vector is a corner.
    /// </summary>
    public static Vector<double>? MaxExtreme(Matrix<double> spectra, IEnumerable<Vector<double>> chosen)
    {
        Vector<double>[] candidates =
        [
            .. spectra.EnumerateColumns()
                .Select(PositiveSide)
                .Where(spectrum => spectrum.Sum() > 0 && spectrum.Minimum() >= 0)
                .Select(spectrum => spectrum.Normalize(1)),
        ];
        return Farthest(candidates, chosen) is int index ? candidates[index] : null;
    }

    /// <summary>
    /// The spectrum that stands out most, among those whose signs suit a rule to within noise. All are whitened first, so
    /// that faint sources and similar columns count as much as any.
    /// </summary>
    public static Vector<double>? MaxDistinct(Matrix<double> spectra, ColumnRule rule, IEnumerable<Vector<double>> chosen)
    {
        var moments = new SymmetricEigen(spectra.TransposeAndMultiply(spectra));

        // Single-precision samples hold only rounding below this.
        Matrix<double> whitening = moments.Map(value => value > 1e-12 * moments.Values[0] ? 1 / Math.Sqrt(value) : 0);
        IEnumerable<Vector<double>> taken = chosen.Select(column => (whitening * column).Normalize(2));
        Vector<double>[] candidates =
        [
            .. spectra.EnumerateColumns()
                .Select(PositiveSide)
                .Where(spectrum => rule.IsSigned || spectrum.Minimum() > -0.1 * spectrum.Maximum()),
        ];
        return Farthest([.. candidates.Select(whitening.Multiply)], taken) is int index ? candidates[index] : null;
    }

    /// <summary>
    /// Fills the columns that rules leave free, the non-negative ones first. Where the data offer no more, or there is no
    /// way to choose, columns are random.
    /// </summary>
    /// <param name="rules">The rule of each column.</param>
    /// <param name="channels">The length of a column.</param>
    /// <param name="seed">The seed of the random columns.</param>
    /// <param name="choose">Offers a column for a rule, given those that are chosen already.</param>
    public static Matrix<double> Fill(
        ColumnRule[] rules, int channels, int seed, Func<ColumnRule, Vector<double>[], Vector<double>?>? choose = null)
    {
        Vector<double>?[] columns = [.. rules.Select(rule => rule.Target)];
        var random = new KeyedRandom(seed, sweep: -1, place: 0);
        foreach (int i in Enumerable.Range(0, rules.Length).OrderBy(i => rules[i].IsSigned))
        {
            Vector<double> column = columns[i]
                ?? FixedRounding.Direction(choose?.Invoke(rules[i], [.. columns.OfType<Vector<double>>()]))
                ?? CreateVector.Dense(channels, _ => random.NextDouble());
            columns[i] = (rules[i].IsSigned ? column : column.PointwiseMaximum(0)).Normalize(2);
        }

        return CreateMatrix.DenseOfColumnVectors(columns);
    }

    private static Vector<double> PositiveSide(Vector<double> spectrum) => spectrum.Sum() < 0 ? -spectrum : spectrum;

    /// <summary>The index of the vector that lies farthest from the span of the chosen ones, if any lies outside it.</summary>
    private static int? Farthest(Vector<double>[] vectors, IEnumerable<Vector<double>> chosen)
    {
        Vector<double>[] taken = [.. chosen];
        Matrix<double>? rest = taken.Length == 0 ? null : new ColumnSpace(CreateMatrix.DenseOfColumnVectors(taken)).Complement();
        double[] distances = [.. vectors.Select(vector => (rest?.TransposeThisAndMultiply(vector) ?? vector).L2Norm())];
        return distances.Any(distance => distance > 1e-6) ? Array.IndexOf(distances, distances.Max()) : null;
    }
}
