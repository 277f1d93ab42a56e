using Hgmca.Core;

namespace Service;

internal enum JobState
{
    Running,
    Done,
    Failed,
    Cancelled,
}

internal sealed record JobStatus(JobState State, string Stage, double Fraction);

/// <summary>One fit in the background. It ends when it is deleted, when its lifetime is over, or with the service.</summary>
internal sealed class Job : IProgress<FitProgress>
{
    private readonly CancellationTokenSource _end;
    private volatile JobStatus _progress = new(JobState.Running, "starting", 0);

    public Job(ISeparationSolver solver, MultiFrequencySky sky, TimeSpan lifetime, CancellationToken stopping)
    {
        _end = CancellationTokenSource.CreateLinkedTokenSource(stopping);
        _end.CancelAfter(lifetime);
        Ended = _end.Token;

        // A fit blocks its thread, so it must not take one that serves requests.
        Result = Task.Factory.StartNew(
            () => Separate(solver, sky), Ended, TaskCreationOptions.LongRunning, TaskScheduler.Default);
    }

    public CancellationToken Ended { get; }

    public Task<(SeparatedSky Sky, Verdict Verdict)> Result { get; }

    public JobStatus Status => Result.Status switch
    {
        TaskStatus.RanToCompletion => _progress with { State = JobState.Done },
        TaskStatus.Faulted => _progress with { State = JobState.Failed },
        TaskStatus.Canceled => _progress with { State = JobState.Cancelled },
        _ => _progress,
    };

    public void Report(FitProgress value) => _progress = new(JobState.Running, value.Stage, value.Fraction);

    /// <summary>Stops the fit, and waits until it has stopped.</summary>
    public async Task<JobStatus> EndAsync()
    {
        await _end.CancelAsync();
        await Task.WhenAny(Result);
        return Status;
    }

    private (SeparatedSky, Verdict) Separate(ISeparationSolver solver, MultiFrequencySky sky)
    {
        SeparatedSky result = solver.Fit(sky, progress: this, Ended).Separate(sky, Ended);
        return (result, result.Check());
    }
}
