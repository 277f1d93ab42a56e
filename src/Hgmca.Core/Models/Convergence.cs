namespace Hgmca.Core;

/// <summary>Why an iterative fit stopped.</summary>
public enum StopReason
{
    /// <summary>The stopping rule was met.</summary>
    Converged,

    /// <summary>The largest allowed number of sweeps was made before the stopping rule was met.</summary>
    SweepLimit,

    /// <summary>There was no stopping rule, and a set number of sweeps was made.</summary>
    RequestedSweeps,
}

/// <summary>The loss after a number of sweeps.</summary>
/// <param name="Sweep">The sweeps made so far.</param>
/// <param name="Loss">The loss, in the square of the sky's unit.</param>
public readonly record struct LossSample(int Sweep, double Loss);

/// <summary>The history of an iterative fit.</summary>
[TypeFormatterSource]
public sealed class Convergence
{
    internal Convergence(StopReason reason, IEnumerable<LossSample> history) => (Reason, LossHistory) = (reason, [.. history]);

    /// <summary>Why it stopped.</summary>
    public StopReason Reason { get; }

    /// <summary>The sweeps made. One sweep updates every source of every patch once.</summary>
    public int Sweeps => LossHistory[^1].Sweep;

    /// <summary>The loss at every tenth sweep and at the last. A lower loss does not imply a cleaner map.</summary>
    public IReadOnlyList<LossSample> LossHistory { get; }

    /// <summary>The sweeps, and why they stopped.</summary>
    public override string ToString() => $"{Sweeps} sweeps, {Reason}";
}
