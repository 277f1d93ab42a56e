namespace Hgmca.Core;

/// <summary>
/// The Wiener estimate of independent sources with known columns. Their variances come from the data, by
/// expectation-maximisation. A source that is not active gets a small variance, and so takes up no noise and nothing of the
/// others.
/// </summary>
internal sealed class WienerFilter
{
    // The variance of an absent source falls only slowly. Fewer steps leave it more noise, and each costs an inverse.
    private const int Steps = 10;

    /// <summary>Fits the variances.</summary>
    /// <param name="mixing">Channels × sources.</param>
    /// <param name="slopes">Directions in which a source's column varies, each of the size of one standard deviation.</param>
    /// <param name="moments">The channels' second moments.</param>
    /// <param name="noise">What noise adds to their diagonal.</param>
    /// <param name="errors">The covariance of all but the sources, with that noise.</param>
    public WienerFilter(
        Matrix<double> mixing, IEnumerable<(int Source, Vector<double> Slope)> slopes, Matrix<double> moments,
        Vector<double> noise,
        Matrix<double> errors)
    {
        Matrix<double>[] shapes = [.. mixing.EnumerateColumns().Select(column => column.OuterProduct(column))];
        foreach ((int source, Vector<double> slope) in slopes)
        {
            shapes[source] += slope.OuterProduct(slope);
        }

        // Each starts as bright as the channels allow. One that no channel sees stays at zero.
        Vector<double> powers = moments.Diagonal() + noise;
        double[] variances = [.. mixing.EnumerateColumns()
            .Select(column => column.PointwisePower(2).PointwiseDivide(powers).Maximum())
                .Select(max => max > 0 ? 1 / max : 0)];
        (Weights, Errors) = (mixing.Transpose(), new double[variances.Length]);
        for (int step = 0; step <= Steps; step++)
        {
            Matrix<double> covariance = shapes.Zip(variances).Aggregate(errors, (sum, term) => sum + term.Second * term.First);
            Weights = mixing.TransposeThisAndMultiply(PositiveDefinite.Inverse(covariance));
            for (int source = 0; source < variances.Length; source++)
            {
                Vector<double> row = variances[source] * Weights.Row(source);
                Weights.SetRow(source, row);
                Errors[source] = variances[source] * Math.Max(0, 1 - row * mixing.Column(source));
                variances[source] = row * moments * row + Errors[source];
            }
        }
    }

    /// <summary>Sources × channels.</summary>
    public Matrix<double> Weights { get; }

    /// <summary>The posterior variance of each source.</summary>
    public double[] Errors { get; }
}
