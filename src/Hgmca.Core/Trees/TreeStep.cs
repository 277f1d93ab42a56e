namespace Hgmca.Core;

/// <summary>The prior of the steps from the parents down to one level of a <see cref="GaussianTree"/>.</summary>
/// <param name="Shapes">Their precision at unit variance, row after row: one matrix for all the nodes, or one for each.</param>
/// <param name="Variance">The factor on their covariance. It may be zero.</param>
internal sealed record TreeStep(NodeTable Shapes, double Variance)
{
    /// <summary>Steps with a variance for each parameter.</summary>
    public static TreeStep Independent(double[] variances) => new(
        NodeTable.Tabulate(1, variances.Length * variances.Length, (_, entry) =>
            Math.DivRem(entry, variances.Length + 1) is (int parameter, 0) ? 1 / variances[parameter] : 0),
        Variance: 1)
    { IsDiagonal = true };

    public static TreeStep Isotropic(int parameters, double variance) =>
        Independent([.. Enumerable.Repeat(1.0, parameters)]) with { Variance = variance };

    /// <summary>Whether the parameters are known to be independent.</summary>
    public bool IsDiagonal { get; private init; }

    /// <summary>The factor on the <see cref="Shapes"/>. It stays finite.</summary>
    public double Precision => 1 / Math.Max(Variance, 1e-40);
}
