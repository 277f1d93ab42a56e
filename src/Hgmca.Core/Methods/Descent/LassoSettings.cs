namespace Hgmca.Core;

/// <summary>The constants of a <see cref="HierarchicalDescent"/>, in the unit of its samples.</summary>
/// <param name="Columns">The rule of each column.</param>
/// <param name="Sparsity">λ_S.</param>
/// <param name="Hierarchy">λ_A.</param>
/// <param name="Seed">The seed of the order of updates.</param>
/// <param name="ResetInterval">The sweeps from one least-squares reset to the next.</param>
/// <param name="SweepsPerVisit">How many sweeps a patch makes in a row, while its samples are in the cache.</param>
internal sealed record LassoSettings(
    ColumnRule[] Columns, double Sparsity, double Hierarchy, int Seed, int ResetInterval, int SweepsPerVisit = 2)
{
    public SourceStorage Storage { get; init; }

    /// <summary>
    /// The fraction of the coefficients that the samples are. The pulls are in proportion, and the loss is that of all.
    /// </summary>
    public double SampledFraction { get; init; } = 1;

    /// <summary>The soft threshold λ_S/2.</summary>
    public float Threshold => (float)(Sparsity / 2);
}
