using System.Diagnostics;

namespace Hgmca.Benchmarks;

/// <summary>Times work as baselines.py does.</summary>
internal static class Timing
{
    private const int FewestRuns = 5;
    private const double MinSeconds = 1;

    /// <summary>The least seconds of at least five runs, which go on for at least a second.</summary>
    public static double Best(int threads, Action work)
    {
        using IDisposable scope = Compute.UseThreads(threads);
        var runs = new List<double>();
        while (runs.Count < FewestRuns || runs.Sum() < MinSeconds)
        {
            // Python frees each result at once, so let the collector do the same between runs.
            GC.Collect();
            long start = Stopwatch.GetTimestamp();
            work();
            runs.Add(Stopwatch.GetElapsedTime(start).TotalSeconds);
        }

        return runs.Min();
    }
}
