namespace Hgmca.Core;

/// <summary>
/// Passes on the progress of a step that takes a part of a whole job. It reports at once, whereas
/// <see cref="Progress{T}"/> would post to the thread pool, which a fit keeps busy.
/// </summary>
/// <param name="report">Takes the progress of the whole job.</param>
/// <param name="start">The fraction of the job that is done when the step begins.</param>
/// <param name="end">That when it ends.</param>
/// <param name="prefix">Goes before the name of each stage.</param>
internal sealed class ProgressStep(Action<FitProgress> report, double start, double end, string prefix = "")
    : IProgress<FitProgress>
{
    /// <summary>The part of a job between two fractions.</summary>
    internal static ProgressStep? Between(IProgress<FitProgress>? progress, double start, double end) =>
        progress is null ? null : new(progress.Report, start, end);

    /// <summary>One of several equal parts of a job.</summary>
    internal static ProgressStep? Share(IProgress<FitProgress>? progress, int index, int count, string prefix) =>
        progress is null ? null : new(progress.Report, (double)index / count, (index + 1.0) / count, prefix);

    /// <inheritdoc/>
    public void Report(FitProgress value) => report(new(prefix + value.Stage, start + (end - start) * value.Fraction));
}
