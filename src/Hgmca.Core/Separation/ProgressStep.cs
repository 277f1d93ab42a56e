namespace Hgmca.Core;

/// <summary>
/// Passes on the progress of a step that takes a part of a whole job. It reports at once, whereas
/// <see cref="Progress{T}"/> would post to the thread pool, which a fit keeps busy.
/// </summary>
internal sealed class ProgressStep(Action<FitProgress> report, double start, double end, string prefix = "")
    : IProgress<FitProgress>
{
    public void Report(FitProgress value) => report(new(prefix + value.Stage, start + (end - start) * value.Fraction));
}
