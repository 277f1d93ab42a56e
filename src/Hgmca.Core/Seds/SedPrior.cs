using static Hgmca.Core.SedTuning;

namespace Hgmca.Core;

/// <summary>The second moments that the channels would have with no CMB, if their foregrounds had the usual SEDs.</summary>
/// <remarks>
/// Each foreground adds its power times ⟨a·aᵀ⟩, the mean over the usual spread of its parameters, which holds all the moments of
/// its SED. The powers are those of maximum likelihood for the channel differences, so no CMB enters them.
/// </remarks>
internal static class SedPrior
{
    // Gauss-Hermite quadrature of a unit normal, which is exact up to the ninth moment.
    private static readonly (double Node, double Weight)[] s_normal =
    [
        (0, 8.0 / 15),
        .. from sign in (double[])[1, -1]
           from side in (double[])[1, -1]
           select (side * Math.Sqrt(5 + sign * Math.Sqrt(10)), (7 - sign * 2 * Math.Sqrt(10)) / 60),
    ];

    /// <summary>Channels × channels; null if a channel has no frequency, or the SEDs do not describe the differences.</summary>
    /// <param name="channels">The channels.</param>
    /// <param name="field">Tells which foregrounds there are.</param>
    /// <param name="differences">The channel weights of each difference in a column. They have unit moments.</param>
    public static Matrix<double>? Moments(IReadOnlyList<Channel> channels, SkyField field, Matrix<double> differences)
    {
        // SEDs that vary fill every difference, so a sky that lacks some has none of their moments.
        if (channels.Any(channel => channel.Frequency is null) || differences.ColumnCount < channels.Count - 1)
        {
            return null;
        }

        // The differences can have weights of a million, so they are taken of the columns, before these are squared.
        Matrix<double>[] roots = [.. ForegroundSed.Of(field).Select(sed => CovarianceRoot(sed, channels))];
        roots = [.. roots.Where(root => SizeOf(root) > 0).Select(root => root / SizeOf(root))];
        if (roots is [])
        {
            return null;
        }

        Matrix<double>[] parts = Array.ConvertAll(roots, Squared);
        Matrix<double>[] seen = Array.ConvertAll(roots, root => Squared(differences.TransposeThisAndMultiply(root)));
        Matrix<double> rounding = CreateMatrix.DenseDiagonal(differences.ColumnCount, SedMisfit);
        double[] powers = [.. parts.Select(_ => 1.0)];
        for (int step = 0; step < PowerSteps; step++)
        {
            // The gradient of the likelihood is tr(P²·Σ) − tr(P·Σ), since the data's moments are the identity.
            Matrix<double> precision = new SymmetricEigen(Sum(seen) + rounding).PseudoInverse(), squared = precision * precision;
            IEnumerable<double> ratios = seen.Select(part => Overlap(squared, part) / Overlap(precision, part));
            powers = [.. powers.Zip(ratios, (power, ratio) => power * Math.Pow(ratio, PowerExponent))];
        }

        if (!powers.All(double.IsFinite))
        {
            return null;
        }

        // Twice the Kullback-Leibler divergence of the model from the data, for each difference.
        double divergence = new SymmetricEigen(Sum(seen)).Values.Average(ratio => 1 / ratio + Math.Log(ratio) - 1);
        return divergence < MaxDivergence ? Sum(parts) : null;

        double SizeOf(Matrix<double> root) => differences.TransposeThisAndMultiply(root).FrobeniusNorm();

        static Matrix<double> Squared(Matrix<double> root) => root.TransposeAndMultiply(root);

        Matrix<double> Sum(Matrix<double>[] terms) => terms.Zip(powers, (term, power) => power * term).Aggregate((a, b) => a + b);

        static double Overlap(Matrix<double> first, Matrix<double> second) =>
            SpanMath.Dot(first.AsColumnMajorArray(), second.AsColumnMajorArray());
    }

    // Columns R with R·Rᵀ = ⟨a·aᵀ⟩.
    private static Matrix<double> CovarianceRoot(ForegroundSed sed, IReadOnlyList<Channel> channels)
    {
        IEnumerable<(double[] Values, double Weight)> grid = [([], 1)];
        foreach (SpectralParameter parameter in sed.Parameters)
        {
            grid = from point in grid
                   from node in s_normal
                   select ((double[])[.. point.Values, parameter.ValueAt(node.Node)], point.Weight * node.Weight);
        }

        double[] typical = [.. channels.Select(channel => sed.TypicalResponse(channel.Frequency!, channel.Bandpass))];
        Matrix<double> columns = CreateMatrix.DenseOfColumns(grid.Select(point => channels.Zip(
            typical, (channel, usual) => Math.Sqrt(point.Weight) * usual * sed.Change(channel.Frequency!, point.Values))));
        return columns.Append(CreateMatrix.DenseOfDiagonalVector(SedMisfit * columns.RowNorms(2)));
    }
}
