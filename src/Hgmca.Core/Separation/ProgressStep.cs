namespace Hgmca.Core;

/// <summary>
/// Passes on the progress of a step that takes a part of a whole job. It reports at once, whereas
/// <see cref="Progress{T}"/> would post to the thread pool, which a fit keeps busy.
/// </summary>
internal sealed class ProgressStep(Action<FitProgress> report, double start, double end, string prefix = "")
    : IProgress<FitProgress>
{
    /// <summary>The part of a fit that one band takes, after the harmonic analysis.</summary>
    public static ProgressStep? ForBand(IProgress<FitProgress>? progress, int band, int count) => progress is null ? null : new(
        progress.Report,
        0.25 + 0.75 * band / count,
        0.25 + 0.75 * (band + 1) / count,
        count > 1 ? $"Band {band + 1} of {count}: " : "");

    /// <summary>One of several equal parts of a job.</summary>
    public static ProgressStep? Share(IProgress<FitProgress>? progress, int index, int count, string prefix) =>
        progress is null ? null : new(progress.Report, (double)index / count, (index + 1.0) / count, prefix);

    public void Report(FitProgress value) => report(new(prefix + value.Stage, start + (end - start) * value.Fraction));
}
