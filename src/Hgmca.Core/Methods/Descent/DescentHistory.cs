using System.Collections.Immutable;

namespace Hgmca.Core;

/// <summary>The record of a descent.</summary>
/// <param name="Reason">Why it stopped; null if it has not.</param>
/// <param name="Iterates">Its state at every tenth sweep and at the last.</param>
internal sealed record DescentHistory(StopReason? Reason, IReadOnlyList<DescentHistory.Iterate> Iterates)
{
    // The loss is recorded and the stopping rule asked this often. Fewer lengthen the history, and more overshoot the stop.
    private const int SweepsPerIterate = 10;

    /// <summary>The last matrices.</summary>
    public Matrix<double>[] Mixing => Iterates[^1].Mixing!;

    /// <summary>Advances a descent until a rule stops it. With a slot it is resumed from there, and saved as it goes.</summary>
    public static DescentHistory Run(
        IDescent descent,
        StoppingRule rule,
        int? snapshotInterval,
        IProgress<FitProgress>? progress,
        CancellationToken cancellation,
        ICheckpointSlot? slot = null)
    {
        DescentHistory? saved = slot?.Load(descent.Mixing);
        (StopReason? reason, ImmutableList<Iterate> iterates) = (saved?.Reason, [.. saved?.Iterates ?? []]);
        if (saved is { Reason: null })
        {
            descent.Resume(iterates[^1].Sweep, saved.Mixing);
            reason = rule.Check(descent.Sweeps, descent.Mixing);
        }

        while (reason is null)
        {
            // The latest matrices were kept only in case the run ended there.
            if (iterates is [.., Iterate last]
                && !(last.Sweep / snapshotInterval > (last.Sweep - SweepsPerIterate) / snapshotInterval))
            {
                iterates = iterates.SetItem(iterates.Count - 1, last with { Mixing = null });
            }

            progress?.Report(new($"Sweep {descent.Sweeps}", rule.Fraction(descent.Sweeps)));
            double loss = descent.Advance(Math.Min(SweepsPerIterate, rule.MaxSweeps - descent.Sweeps), cancellation);
            reason = rule.Check(descent.Sweeps, descent.Mixing);
            iterates = iterates.Add(new(descent.Sweeps, loss, [.. descent.Mixing.Select(matrix => matrix.Clone())]));
            if (reason is not null || (descent.IsResumable && descent.Sweeps % StoppingRule.SweepsPerComparison == 0))
            {
                slot?.Save(new(reason, iterates));
            }
        }

        return new(reason, iterates);
    }

    /// <summary>The history that a public record tells of, without its matrices.</summary>
    public static DescentHistory From(Convergence convergence) =>
        new(convergence.Reason, [.. convergence.LossHistory.Select(sample => new Iterate(sample.Sweep, sample.Loss, null))]);

    /// <summary>Independent descents as one, with their losses added. One that has stopped stays as it ended.</summary>
    public static DescentHistory Merge(IReadOnlyList<DescentHistory> histories)
    {
        DescentHistory longest = histories.MaxBy(history => history.Iterates.Count)!;
        StopReason? reason =
            histories.Any(history => history.Reason == StopReason.SweepLimit) ? StopReason.SweepLimit : longest.Reason;
        return new(reason, [.. longest.Iterates.Select((iterate, index) =>
        {
            Iterate[] parts = [.. histories.Select(history => history.Iterates[Math.Min(index, history.Iterates.Count - 1)])];
            Matrix<double>[]? mixing = iterate.Mixing is null ? null : [.. parts.SelectMany(part => part.Mixing!)];
            return new Iterate(iterate.Sweep, parts.Sum(part => part.Loss), mixing);
        })]);
    }

    /// <summary>The history up to each earlier iterate whose matrices were kept.</summary>
    public IEnumerable<DescentHistory> Snapshots() =>
        Enumerable.Range(1, Iterates.Count - 1)
            .Where(count => Iterates[count - 1].Mixing is not null)
            .Select(count => new DescentHistory(StopReason.RequestedSweeps, [.. Iterates.Take(count)]));

    /// <summary>The public record of a descent that has stopped, for samples that are the data over an amplitude.</summary>
    public Convergence ToConvergence(double amplitude) =>
        new(Reason!.Value, Iterates.Select(iterate => new LossSample(iterate.Sweep, iterate.Loss * amplitude * amplitude)));

    public sealed record Iterate(int Sweep, double Loss, Matrix<double>[]? Mixing);
}
