using System.Collections.Concurrent;
using System.Diagnostics;

namespace Hgmca.Cli;

/// <summary>Runs jobs, and stores the result or the failure of each.</summary>
internal sealed class JobRunner(Batch batch, BatchOptions options, ResultStore store, CommandContext context)
{
    private readonly Lock _lock = new();
    private Simulated? _last;
    private ModelApplier? _applier;

    /// <summary>Reads a saved model and its mask, if all jobs share them, so that a bad one is refused once.</summary>
    /// <exception cref="InvalidInputException">They cannot be used.</exception>
    public void Prepare()
    {
        if (batch.AppliesModel && batch.Axes.All(axis => GridFile.SectionOf(axis.Key) != BatchOptions.Apply))
        {
            ApplierFor(batch.JobAt(0));
        }
    }

    /// <summary>Starts jobs in order, and tells of each as it ends. Small skies of a saved model run side by side.</summary>
    /// <exception cref="OperationCanceledException">The process was interrupted, which is no failure of a job.</exception>
    public void RunAll(BatchJob[] jobs, Action<BatchJob, JobResult> onEnd)
    {
        int workers = Math.Min(jobs.Length, _applier?.MaxSkiesAtOnce() ?? 1);
        if (workers <= 1)
        {
            Array.ForEach(jobs, job => onEnd(job, Run(job)));
            return;
        }

        using IDisposable threads = Compute.UseThreads(Compute.Threads / workers);
        Parallel.ForEach(
            Partitioner.Create(jobs, EnumerablePartitionerOptions.NoBuffering),
            new() { MaxDegreeOfParallelism = workers, CancellationToken = context.Cancellation },
            job =>
            {
                JobResult result = Run(job);
                lock (_lock)
                {
                    onEnd(job, result);
                }
            });
    }

    private JobResult Run(BatchJob job)
    {
        (long start, var inputs) = (Stopwatch.GetTimestamp(), new ConcurrentBag<string>());
        try
        {
            store.Begin(job);
            using IDisposable watch = InputFile.Watch(path =>
            {
                inputs.Add(path);
                store.Remember(path);
            });
            JobResult result = Timed(batch.AppliesModel ? Apply(job, inputs) : Separate(job, inputs));
            store.Write(job, result, inputs);
            return result;
        }
        catch (Exception error) when (error is not OperationCanceledException)
        {
            return StoreFailure(job, Timed(JobResult.For(job) with { Error = Failures.Explain(error) }), inputs);
        }

        JobResult Timed(JobResult result) =>
            result with { Seconds = Math.Round(Stopwatch.GetElapsedTime(start).TotalSeconds, 2) };
    }

    private JobResult StoreFailure(BatchJob job, JobResult failure, IEnumerable<string> inputs)
    {
        try
        {
            // A failure never replaces a finished result, which --overwrite would otherwise lose.
            if (store.Read(job) is not { Error: null })
            {
                store.Write(job, failure, inputs);
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or InvalidInputException)
        {
            // The first error is the one to tell of.
        }

        return failure;
    }

    private JobResult Apply(BatchJob job, ConcurrentBag<string> inputs)
    {
        ModelApplier applier = ApplierFor(job);
        SimulatedSky? simulation = batch.IsSimulated ? Simulate(job, inputs) : null;
        Array.ForEach(applier.Inputs, inputs.Add);
        (JobResult result, Action<string> writeMap) = applier.Run(job, simulation);
        Keep(job, writeMap, writeModel: null);
        return result with { Kept = batch.Kept };
    }

    private ModelApplier ApplierFor(BatchJob job)
    {
        string[] line = options.LineOf(job, BatchOptions.Apply);
        if (_applier is null || !_applier.Line.SequenceEqual(line))
        {
            _applier = null;
            _applier = new(options, line, context);
            Array.ForEach(_applier.Inputs, store.Remember);
        }

        return _applier;
    }

    private JobResult Separate(BatchJob job, ConcurrentBag<string> inputs)
    {
        SimulatedSky? simulation = batch.IsSimulated ? Simulate(job, inputs) : null;
        SeparationJob plan = Plan(job, simulation);
        Separation separation = plan.Run(report: _ => { });
        if (Plugins.FileOf(separation.Model.Method) is { } plugin)
        {
            inputs.Add(plugin);
        }
        HealpixMap? mask = simulation?.Mask ?? context.ReadMap(job.PathOf(Batch.MaskKey));
        var figures = new JobFigures(separation, TruthFor(job, plan, separation.Maps.Length > 1), mask, context.Cancellation);
        var writing = new FitsWriteOptions { Overwrite = true, Cards = separation.Provenance };
        Keep(
            job, path => separation.Maps.WriteFits(path, writing, context.Cancellation),
            path => separation.WriteModel(path, true));
        return JobResult.For(job) with
        {
            Summary = separation.Summary,
            Warnings = separation.Warnings,
            Kept = batch.Kept,
            Figures = figures.Values,
            SpectrumErrors = figures.SpectrumErrors,
        };
    }

    // It is read only when the fit is over. A simulation has none for a map of something else, such as y.
    private HealpixMap[]? TruthFor(BatchJob job, SeparationJob plan, bool isPolarized)
    {
        bool isCmb = plan.Options is not ConstrainedOptions ilc || ilc.Preserved == EmissionSpectrum.Cmb;
        return (plan.Simulation, job.PathOf(Batch.TruthKey)) switch
        {
            ({ } simulation, _) when isCmb => isPolarized ? simulation.Polarization!.Cmb.Columns : [simulation.Cmb],
            (_, string path) => isPolarized ? context.ReadStokes(path).Columns : [context.ReadMap(path)],
            _ => null,
        };
    }

    private SeparationJob Plan(BatchJob job, SimulatedSky? simulation)
    {
        string[] maps = [.. job.RequireMaps().Select(Path.GetFullPath)];
        ParseResult typed = options.Parse([.. options.LineOf(job, BatchOptions.Separate), .. maps]);
        ResolvedLine resolved = options.Separation.Resolve(typed);
        return options.Separation.Plan(resolved, simulation, context, withCheckpoint: false);
    }

    private SimulatedSky Simulate(BatchJob job, ConcurrentBag<string> inputs)
    {
        string[] line = options.LineOf(job, BatchOptions.Simulate);
        Simulated? simulated = _last;
        if (simulated is null || !simulated.Line.SequenceEqual(line))
        {
            _last = simulated = null;
            SimulationOptions recipe;
            lock (_lock)
            {
                recipe = options.Simulation.Read(options.Parse(line), context);
            }

            _last = simulated = new(line, SimulatedSky.Simulate(recipe, progress: null, context.Cancellation), [.. inputs]);
        }

        Array.ForEach(simulated.Inputs, inputs.Add);
        return simulated.Sky;
    }

    private void Keep(BatchJob job, Action<string> writeMap, Action<string>? writeModel)
    {
        using var outputs = new OutputSet();
        if (batch.Kept.Contains("map"))
        {
            writeMap(store.PathOf(job, ResultStore.MapFile));
        }

        if (batch.Kept.Contains("model"))
        {
            writeModel?.Invoke(store.PathOf(job, ResultStore.ModelFile));
        }

        foreach (string unwanted in GridFile.Products.Except(batch.Kept))
        {
            outputs.Remove(store.PathOf(job, unwanted == "map" ? ResultStore.MapFile : ResultStore.ModelFile));
        }

        // An earlier result goes with the files that it describes, and the new one is written once these are in place.
        outputs.Remove(store.PathOf(job, ResultStore.ResultFile));
        outputs.Publish();
    }

    /// <summary>The sky of the last job, with the command line and the files that made it.</summary>
    private sealed record Simulated(string[] Line, SimulatedSky Sky, string[] Inputs);
}
