namespace Hgmca.Core;

/// <summary>An iteration that improves mixing matrices, sweep by sweep.</summary>
internal interface IDescent
{
    /// <summary>The present matrices, each channels × sources. Later sweeps may change them in place.</summary>
    Matrix<double>[] Mixing { get; }

    /// <summary>The sweeps made so far.</summary>
    int Sweeps { get; }

    /// <summary>Whether the next sweep depends on the matrices alone, and not on the sources.</summary>
    bool IsResumable { get; }

    /// <summary>Takes up the state that a descent of the same data had when it was <see cref="IsResumable"/>.</summary>
    void Resume(int sweeps, Matrix<double>[] mixing);

    /// <summary>Makes more sweeps, and returns the loss after them.</summary>
    double Advance(int count, CancellationToken cancellation);
}
