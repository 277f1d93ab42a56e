namespace Hgmca.Core;

/// <summary>An iteration that improves mixing matrices, sweep by sweep.</summary>
internal interface IDescent
{
    /// <summary>The present matrices, each channels × sources. Later sweeps may change them in place.</summary>
    Matrix<double>[] Mixing { get; }

    /// <summary>The sweeps made so far.</summary>
    int Sweeps { get; }

    /// <summary>Makes more sweeps, and returns the loss after them.</summary>
    double Advance(int count, CancellationToken cancellation);
}
