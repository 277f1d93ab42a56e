namespace Hgmca.Benchmarks;

/// <summary>A line of the table of benchmarks.</summary>
/// <param name="Name">What is typed to run it.</param>
/// <param name="Usage">Its arguments, each in brackets, with "..." after one that can be repeated.</param>
/// <param name="Subject">What it measures.</param>
/// <param name="Run">Prints the results, and returns whether every bound is met.</param>
internal sealed record Benchmark(string Name, string Usage, string Subject, Func<Arguments, bool> Run)
{
    /// <summary>One that has no bounds.</summary>
    public Benchmark(string name, string usage, string subject, Action<Arguments> print)
        : this(name, usage, subject, line =>
        {
            print(line);
            return true;
        }) => HasBounds = false;

    public bool HasBounds { get; } = true;

    public int MaxArguments => Usage.Contains("...", StringComparison.Ordinal) ? int.MaxValue : Usage.Count('['.Equals);
}
