using System.Runtime.ExceptionServices;

namespace Hgmca.Healpix;

/// <summary>
/// Hands out tasks in order to <see cref="Compute.Threads"/> workers. Callers cut work into tasks without regard to the
/// thread count and let each task write its own output, which is what makes results independent of that count.
/// </summary>
internal static class ParallelLoop
{
    private const int RangeLength = 1 << 15;

    public static void For(int count, Action<int> body, CancellationToken cancellation = default) =>
        For<IDisposable?>(count, static () => null, (task, _) => body(task), cancellation);

    /// <summary>For one of two nested loops: shares out the tasks if it has the threads, else runs them in turn.</summary>
    public static void ForIf(bool useThreads, int count, Action<int> body, CancellationToken cancellation = default)
    {
        if (useThreads)
        {
            For(count, body, cancellation);
            return;
        }

        for (int task = 0; task < count; task++)
        {
            cancellation.ThrowIfCancellationRequested();
            body(task);
        }
    }

    /// <summary>Runs the tasks, giving each worker a workspace of its own.</summary>
    public static void For<TWorkspace>(
        int count, Func<TWorkspace> createWorkspace, Action<int, TWorkspace> body, CancellationToken cancellation)
        where TWorkspace : IDisposable?
    {
        int taken = -1;
        int workers = Math.Min(count, Compute.Threads);
        if (workers <= 1)
        {
            Work(0);
            return;
        }

        try
        {
            Parallel.For(0, workers, Work);
        }
        catch (AggregateException errors)
        {
            ExceptionDispatchInfo.Throw(errors.InnerExceptions[0]);
        }

        void Work(int _)
        {
            using TWorkspace workspace = createWorkspace();
            for (int task; (task = Interlocked.Increment(ref taken)) < count;)
            {
                cancellation.ThrowIfCancellationRequested();
                body(task, workspace);
            }
        }
    }

    /// <summary>Covers 0 ≤ i &lt; length with ranges, given to the body as start and end.</summary>
    public static void ForRanges(int length, Action<int, int> body) =>
        For(RangeCount(length), range => body(range * RangeLength, RangeEnd(range, length)));

    /// <summary>Sets each element to a function of its index, in any order, and returns the array.</summary>
    public static T[] Fill<T>(T[] values, Func<int, T> valueOf)
    {
        ForRanges(values.Length, (start, end) =>
        {
            for (int i = start; i < end; i++)
            {
                values[i] = valueOf(i);
            }
        });
        return values;
    }

    /// <summary>Adds up one term for each range, always in the same order.</summary>
    public static double SumRanges(int length, Func<int, int, double> term)
    {
        double[] terms = new double[RangeCount(length)];
        ForRanges(length, (start, end) => terms[start / RangeLength] = term(start, end));
        return terms.Sum();
    }

    private static int RangeCount(int length) => (length + RangeLength - 1) / RangeLength;

    private static int RangeEnd(int range, int length) => Math.Min(length, (range + 1) * RangeLength);
}
