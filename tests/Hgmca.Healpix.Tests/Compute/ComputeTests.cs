using CsCheck;

namespace Hgmca.Healpix.Tests;

// These count the threads that run at once, and change the size of the pool.
[NonParallelizable]
public class ComputeTests
{
    [Test]
    public void TheFirstTaskToFailIsReportedEvenIfALaterOneFailsSooner()
    {
        using IDisposable scope = Compute.UseThreads(2);
        using var laterFailed = new ManualResetEventSlim();

        var error = Assert.Throws<InvalidInputException>(() => ParallelLoop.For(100, task =>
        {
            if (task == 0)
            {
                laterFailed.Wait(TimeSpan.FromSeconds(5));
                Thread.Sleep(20);
            }

            laterFailed.Set();
            throw new InvalidInputException($"task {task}");
        }));

        Assert.That(error.Message, Is.EqualTo("task 0"));
    }

    [TestCase(1, 6)]
    [TestCase(3, 6)]
    [TestCase(4, 6)]
    [TestCase(12, 8)]
    public void NestedLoopsTogetherUseAllTheThreadsAndNoMore(int outer, int threads)
    {
        using IDisposable scope = Compute.UseThreads(threads);
        ThreadPool.GetMinThreads(out int least, out int ports);
        ThreadPool.SetMinThreads(Math.Max(least, 4 * threads), ports);
        int running = 0;
        var seen = new System.Collections.Concurrent.ConcurrentBag<int>();

        ParallelLoop.ForNested(outer, 40, _ => ParallelLoop.For(40, _ =>
        {
            seen.Add(Interlocked.Increment(ref running));
            Thread.Sleep(10);
            Interlocked.Decrement(ref running);
        }), default);

        ThreadPool.SetMinThreads(least, ports);
        Assert.That(seen, Has.Count.EqualTo(40 * outer));
        Assert.That(seen.Max(), Is.EqualTo(threads));
    }

    [Test]
    public void ALongTaskGetsTheThreadsOfThoseThatHaveEnded()
    {
        using IDisposable scope = Compute.UseThreads(2);

        bool[] isShared = ParallelLoop.Select(2, task => task == 0 && SpinWait.SpinUntil(RunsSideBySide, TimeSpan.FromSeconds(20)));

        Assert.That(isShared[0]);

        static bool RunsSideBySide()
        {
            using var meeting = new Barrier(2);
            return ParallelLoop.Select(2, _ => meeting.SignalAndWait(TimeSpan.FromMilliseconds(200))).All(hasMet => hasMet);
        }
    }

    [Test]
    public void WorkingMemoryInUseIsNeverHandedOutTwice([Values(10, 400_000)] int length)
    {
        using IDisposable scope = Compute.UseThreads(4);

        bool[] intact = ParallelLoop.Select(40, task =>
        {
            using var scratch = new Scratch();
            Memory<double>[] rows = [.. scratch.TakeRows<double>(2, length + task), .. scratch.TakeRows<double>(1, length)];
            Array.ForEach([0, 1, 2], row => rows[row].Span.Fill(3 * task + row));
            BlockPool.ReleaseIdle();
            Thread.Yield();
            return Enumerable.Range(0, 3).All(row => !rows[row].Span.ContainsAnyExcept(3.0 * task + row));
        });

        Assert.That(intact, Is.All.True);
    }

    [Test]
    public void SpanArithmeticMatchesPlainLoopsAtAnyLength() => Gen.Double[-1, 1].Array[1, 70].ForAll(200, first =>
    {
        double[] second = [.. first.Select(Math.Cos)], sum = [.. second];

        SpanMath.AddScaled(first, 3, sum, sum);

        Assert.That(sum, Is.EqualTo(first.Zip(second, (a, b) => a + 3 * b).ToArray()).Within(1e-14));
        Assert.That(SpanMath.Dot(first, second), Is.EqualTo(first.Zip(second, (a, b) => a * b).Sum()).Within(1e-13));
    });
}
