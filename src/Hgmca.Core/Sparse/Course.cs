using System.Collections.Immutable;

namespace Hgmca.Core;

/// <summary>The record of a descent.</summary>
/// <param name="Reason">Why it stopped; null if it has not.</param>
/// <param name="Stages">Its state at every tenth sweep and at the last.</param>
internal sealed record Course(StopReason? Reason, IReadOnlyList<Course.Stage> Stages)
{
    private const int SweepsPerStage = 10;

    /// <summary>The last matrices.</summary>
    public Matrix<double>[] Mixing => Stages[^1].Mixing!;

    /// <summary>Advances a descent until a rule stops it.</summary>
    /// <param name="descent">The descent.</param>
    /// <param name="rule">The rule.</param>
    /// <param name="snapshotInterval">The sweeps from one kept set of matrices to the next; null keeps only the last.</param>
    /// <param name="progress">Receives the sweeps.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <param name="slot">Where the descent is saved as it goes, and from where it is resumed.</param>
    public static Course Run(
        IDescent descent,
        StoppingRule rule,
        int? snapshotInterval,
        IProgress<FitProgress>? progress,
        CancellationToken cancellation,
        ICourseSlot? slot = null)
    {
        Course? saved = slot?.Load(descent.Mixing);
        (StopReason? reason, ImmutableList<Stage> stages) = (saved?.Reason, [.. saved?.Stages ?? []]);
        if (saved is { Reason: null })
        {
            descent.Resume(stages[^1].Sweep, saved.Mixing);
            reason = rule.Check(descent.Sweeps, descent.Mixing);
        }

        while (reason is null)
        {
            // The latest matrices were kept only in case the run ended there.
            if (stages is [.., Stage last] && !(last.Sweep / snapshotInterval > (last.Sweep - SweepsPerStage) / snapshotInterval))
            {
                stages = stages.SetItem(stages.Count - 1, last with { Mixing = null });
            }

            progress?.Report(new($"Sweep {descent.Sweeps}", rule.Fraction(descent.Sweeps)));
            double loss = descent.Advance(Math.Min(SweepsPerStage, rule.MaxSweeps - descent.Sweeps), cancellation);
            reason = rule.Check(descent.Sweeps, descent.Mixing);
            stages = stages.Add(new(descent.Sweeps, loss, [.. descent.Mixing.Select(matrix => matrix.Clone())]));
            if (reason is not null || (descent.IsResumable && descent.Sweeps % StoppingRule.SweepsPerComparison == 0))
            {
                slot?.Save(new(reason, stages));
            }
        }

        return new(reason, stages);
    }

    /// <summary>The course that a public record tells of, without its matrices.</summary>
    public static Course From(Convergence convergence) =>
        new(convergence.Reason, [.. convergence.LossHistory.Select(sample => new Stage(sample.Sweep, sample.Loss, null))]);

    /// <summary>Independent descents as one, with their losses added. One that has stopped stays as it ended.</summary>
    public static Course Merge(IReadOnlyList<Course> courses)
    {
        Course longest = courses.MaxBy(course => course.Stages.Count)!;
        StopReason? reason =
            courses.Any(course => course.Reason == StopReason.SweepLimit) ? StopReason.SweepLimit : longest.Reason;
        return new(reason, [.. longest.Stages.Select((stage, index) =>
        {
            Stage[] parts = [.. courses.Select(course => course.Stages[Math.Min(index, course.Stages.Count - 1)])];
            Matrix<double>[]? mixing = stage.Mixing is null ? null : [.. parts.SelectMany(part => part.Mixing!)];
            return new Stage(stage.Sweep, parts.Sum(part => part.Loss), mixing);
        })]);
    }

    /// <summary>The course up to each earlier stage whose matrices were kept.</summary>
    public IEnumerable<Course> Snapshots() =>
        Enumerable.Range(1, Stages.Count - 1)
            .Where(count => Stages[count - 1].Mixing is not null)
            .Select(count => new Course(StopReason.RequestedSweeps, [.. Stages.Take(count)]));

    /// <summary>The public record of a descent that has stopped, for samples that are the data over an amplitude.</summary>
    public Convergence ToConvergence(double amplitude) =>
        new(Reason!.Value, Stages.Select(stage => new LossSample(stage.Sweep, stage.Loss * amplitude * amplitude)));

    public sealed record Stage(int Sweep, double Loss, Matrix<double>[]? Mixing);
}
