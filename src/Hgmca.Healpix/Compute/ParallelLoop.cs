using System.Numerics;
using System.Runtime.ExceptionServices;

namespace Hgmca.Healpix;

/// <summary>
/// Hands out tasks in order to <see cref="Compute.Threads"/> workers. Callers cut work into tasks without regard to the
/// thread count and let each task write its own output, which is what makes results independent of that count.
/// A loop within a task has only that worker's share of the threads, which grows as the others run out of tasks.
/// </summary>
internal static class ParallelLoop
{
    // Shorter ranges cost more scheduling, and longer ones leave threads idle. It fixes the last bits of sums over ranges.
    private const int RangeLength = 1 << 12;

    private static readonly Lock s_failing = new();

    // Gives the threads that the running task may use; null outside any loop.
    [ThreadStatic]
    private static Func<int>? s_share;

    private static int Threads => s_share?.Invoke() ?? Compute.Threads;

    public static void For(int count, Action<int> body, CancellationToken cancellation = default) =>
        Run<IDisposable?>(count, count, static () => null, (task, _) => body(task), cancellation);

    /// <summary>
    /// For tasks of equal size that have loops of their own. A few large tasks would leave threads idle in the last round, so
    /// they get a number of workers that divides both them and the threads.
    /// </summary>
    public static void ForNested(int count, int innerCount, Action<int> body, CancellationToken cancellation)
    {
        // With this many tasks for each thread, an idle last round costs at most a fifth of the time.
        const int TasksToEvenOut = 4;
        int even = (int)BigInteger.GreatestCommonDivisor(count, Threads);
        int workers = count < TasksToEvenOut * Threads && innerCount >= TasksToEvenOut * Threads / even ? even : count;
        Run<IDisposable?>(count, workers, static () => null, (task, _) => body(task), cancellation);
    }

    /// <summary>The result of each task.</summary>
    public static T[] Select<T>(int count, Func<int, T> resultOf, CancellationToken cancellation = default)
    {
        var results = new T[count];
        For(count, task => results[task] = resultOf(task), cancellation);
        return results;
    }

    /// <summary>Runs the tasks, giving each worker a workspace of its own.</summary>
    public static void For<TWorkspace>(
        int count, Func<TWorkspace> createWorkspace, Action<int, TWorkspace> body, CancellationToken cancellation)
        where TWorkspace : IDisposable? =>
        Run(count, count, createWorkspace, body, cancellation);

    /// <summary>Covers 0 ≤ i &lt; length with ranges, given to the body as start and end.</summary>
    public static void ForRanges(int length, Action<int, int> body) => ForRanges(length, RangeLength, body);

    /// <summary>The same, for elements that take so long that a range should hold fewer.</summary>
    public static void ForRanges(int length, int rangeLength, Action<int, int> body, CancellationToken cancellation = default) =>
        For(
            (length + rangeLength - 1) / rangeLength,
            range => body(range * rangeLength, Math.Min(length, (range + 1) * rangeLength)),
            cancellation);

    /// <summary>Calls the body for each 0 ≤ i &lt; length, a range to a task: for elements too small to be tasks.</summary>
    public static void ForEach(int length, Action<int> body, CancellationToken cancellation) => ForRanges(
        length,
        RangeLength,
        (start, end) =>
        {
            for (int i = start; i < end; i++)
            {
                body(i);
            }
        },
        cancellation);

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

    /// <summary>The result of each range, in order.</summary>
    public static T[] MapRanges<T>(int length, Func<int, int, T> resultOf)
    {
        var results = new T[(length + RangeLength - 1) / RangeLength];
        ForRanges(length, (start, end) => results[start / RangeLength] = resultOf(start, end));
        return results;
    }

    /// <summary>Adds up one term for each range, always in the same order.</summary>
    public static double SumRanges(int length, Func<int, int, double> term) => MapRanges(length, term).Sum();

    private static void Run<TWorkspace>(
        int count, int maxWorkers, Func<TWorkspace> create, Action<int, TWorkspace> body, CancellationToken cancellation)
        where TWorkspace : IDisposable?
    {
        int taken = -1;
        (int Task, ExceptionDispatchInfo? Error) failure = (int.MaxValue, null);
        int threads = Threads, workers = Math.Min(maxWorkers, threads), busy = workers;
        if (workers <= 1)
        {
            Work(0);
        }
        else
        {
            Parallel.For(0, workers, Work);
        }

        failure.Error?.Throw();

        // Tasks are taken in order, so the first that fails has always been started, and is the one reported.
        void Work(int worker)
        {
            (int task, Func<int>? outer) = (-1, s_share);
            s_share = workers <= 1 ? outer
                : () => Volatile.Read(ref busy) is var left && left < workers ? threads / left : (threads + worker) / workers;
            try
            {
                using TWorkspace workspace = create();
                while ((task = Interlocked.Increment(ref taken)) < count)
                {
                    cancellation.ThrowIfCancellationRequested();
                    body(task, workspace);
                }
            }
            catch (Exception error)
            {
                Volatile.Write(ref taken, count);
                lock (s_failing)
                {
                    failure = task < failure.Task ? (task, ExceptionDispatchInfo.Capture(error)) : failure;
                }
            }
            finally
            {
                s_share = outer;
                Interlocked.Decrement(ref busy);
            }
        }
    }
}
