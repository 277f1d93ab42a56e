using System.Collections.Concurrent;
using System.Diagnostics;

namespace Hgmca.Cli;

/// <summary>Runs jobs one after another, and stores the result or the failure of each.</summary>
internal sealed class JobRunner(Batch batch, BatchOptions options, ResultStore store, CommandContext context)
{
    private Simulated? _last;

    /// <exception cref="OperationCanceledException">The process was interrupted, which is no failure of the job.</exception>
    public JobResult Run(BatchJob job)
    {
        (long start, var inputs) = (Stopwatch.GetTimestamp(), new ConcurrentBag<string>());
        try
        {
            store.Begin(job);
            JobResult result = Timed(Separate(job, inputs));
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

    private JobResult Separate(BatchJob job, ConcurrentBag<string> inputs)
    {
        using IDisposable watch = InputFile.Watch(inputs.Add);
        SimulatedSky? simulation = batch.IsSimulated ? Simulate(job, inputs) : null;
        SeparationJob plan = Plan(job, simulation);
        Separation separation = plan.Run(report: _ => { });
        if (Plugins.FileOf(separation.Model.Method) is { } plugin)
        {
            inputs.Add(plugin);
        }
        HealpixMap? mask = simulation?.Mask ?? context.ReadMap(job.PathOf(Batch.MaskKey));
        var figures = new JobFigures(separation, TruthFor(job, plan, separation.Maps.Length > 1), mask, context.Cancellation);
        Keep(job, separation);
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
        string[] maps = [.. job.MapPaths.Select(Path.GetFullPath)];
        if (job.Maps.Count > 0 && maps.Length == 0)
        {
            throw new InvalidInputException($"{job.Maps[0].Place} matches no file. Check it; only its last part may have *.");
        }

        ParseResult typed = options.Parse([.. options.LineOf(job, BatchOptions.Separate), .. maps]);
        ResolvedLine resolved = options.Separation.Resolve(typed);
        return options.Separation.Plan(resolved, simulation, context, withCheckpoint: false);
    }

    private SimulatedSky Simulate(BatchJob job, ConcurrentBag<string> inputs)
    {
        string[] line = options.LineOf(job, BatchOptions.Simulate);
        if (_last is null || !_last.Line.SequenceEqual(line))
        {
            _last = null;
            SimulationOptions recipe = options.Simulation.Read(options.Parse(line), context);
            _last = new(line, SimulatedSky.Simulate(recipe, progress: null, context.Cancellation), [.. inputs]);
        }

        Array.ForEach(_last.Inputs, inputs.Add);
        return _last.Sky;
    }

    private void Keep(BatchJob job, Separation separation)
    {
        using var outputs = new OutputSet();
        if (batch.Kept.Contains("map"))
        {
            var writing = new FitsWriteOptions { Overwrite = true, Cards = separation.Provenance };
            separation.Maps.WriteFits(store.PathOf(job, ResultStore.MapFile), writing, context.Cancellation);
        }

        if (batch.Kept.Contains("model"))
        {
            separation.WriteModel(store.PathOf(job, ResultStore.ModelFile), true);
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
