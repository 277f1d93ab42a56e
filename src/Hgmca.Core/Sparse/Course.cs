namespace Hgmca.Core;

/// <summary>The record of a descent that has stopped.</summary>
/// <param name="Reason">Why it stopped.</param>
/// <param name="Stages">Its state at every tenth sweep and at the last.</param>
internal sealed record Course(StopReason Reason, IReadOnlyList<Course.Stage> Stages)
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
    public static Course Run(
        IDescent descent,
        StoppingRule rule,
        int? snapshotInterval,
        IProgress<FitProgress>? progress,
        CancellationToken cancellation)
    {
        var stages = new List<Stage>();
        StopReason? reason = null;
        while (reason is null)
        {
            int before = descent.Sweeps;
            progress?.Report(new($"Sweep {before}", rule.Fraction(before)));
            double loss = descent.Advance(Math.Min(SweepsPerStage, rule.MaxSweeps - before), cancellation);
            reason = rule.Check(descent.Sweeps, descent.Mixing);
            bool keep = reason is not null || descent.Sweeps / snapshotInterval > before / snapshotInterval;
            stages.Add(new(descent.Sweeps, loss, keep ? [.. descent.Mixing.Select(matrix => matrix.Clone())] : null));
        }

        return new(reason.Value, stages);
    }

    /// <summary>Independent descents as one, with their losses added. One that has stopped stays as it ended.</summary>
    public static Course Merge(IReadOnlyList<Course> courses)
    {
        Course longest = courses.MaxBy(course => course.Stages.Count)!;
        StopReason reason =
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

    /// <summary>The public record, for samples that are the data over an amplitude.</summary>
    public Convergence ToConvergence(double amplitude) =>
        new(Reason, Stages.Select(stage => new LossSample(stage.Sweep, stage.Loss * amplitude * amplitude)));

    public sealed record Stage(int Sweep, double Loss, Matrix<double>[]? Mixing);
}
