namespace Hgmca.Core;

/// <summary>The immutable factors of X ≈ A·S. Columns with no prior come in no particular order.</summary>
public sealed class SparseFactors
{
    private readonly double[,] _mixing;
    private readonly double[,] _sources;

    internal SparseFactors(double[,] mixing, double[,] sources, Convergence convergence) =>
        (_mixing, _sources, Convergence) = (mixing, sources, convergence);

    /// <summary>The sweeps, the loss history and why the fit stopped.</summary>
    public Convergence Convergence { get; }

    /// <summary>A copy of A, indexed [channel, source]. Its columns have unit norm.</summary>
    public double[,] MixingMatrix() => (double[,])_mixing.Clone();

    /// <summary>A copy of the thresholded S, indexed [source, sample], in the data's unit and to single precision.</summary>
    public double[,] SourceMatrix() => (double[,])_sources.Clone();
}
