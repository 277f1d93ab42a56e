namespace Hgmca.Cli;

/// <summary>Runs the jobs of a batch, or this process's share of them, and merges their results.</summary>
internal sealed class BatchRun(
    Batch batch, BatchOptions options, BatchArguments arguments, ParseResult parsed, CommandContext context)
{
    private readonly ResultStore _store = new(batch);

    /// <returns>The exit status.</returns>
    public static int Run(
        Batch batch, BatchOptions options, BatchArguments arguments, ParseResult parsed, CommandContext context) =>
        new BatchRun(batch, options, arguments, parsed, context with { Error = TextWriter.Synchronized(context.Error) }).Run();

    private int Run()
    {
        parsed.RequireFor(arguments.Size, arguments.Rank);
        if (parsed.GetValue(arguments.List))
        {
            List();
            return 0;
        }

        if (parsed.GetValue(arguments.Merge))
        {
            _store.Claim();
            return Merge();
        }

        var variables = new LaunchVariables(context.Environment);
        RankPlace? process = Launchers.Find(variables, ProcessTree.Current);
        Share share = (parsed.GetValue(arguments.Rank), parsed.GetValue(arguments.Size)) switch
        {
            (int rank, int size) => Share.Checked(rank, size, "The command line"),
            (_, 1) => new(0, 1),
            (_, var size) => Share.Of(JobArrays.Find(variables), process, size, context.Warn),
        };
        var node = new NodeFraction(process, variables, ProcessTree.Current);
        using IDisposable threads = Compute.UseThreads(parsed.GetValue(arguments.Threads) ?? node.Threads(Compute.Threads));
        using IDisposable memory = MemoryBudget.Use(node.Memory(MemoryBudget.OfMachine, batch.JobCount));
        var runner = new JobRunner(batch, options, _store, context);
        runner.Prepare();
        _store.Claim();
        int failed = RunShare(share, runner);
        if (!parsed.Has(arguments.Rank))
        {
            WarnIfAlone(share);
        }

        // Some launchers end all processes when one fails, so among several only the merge tells of failed jobs by its status.
        return share.Size > 1 ? 0 : Math.Max(Merge(), Math.Sign(failed));
    }

    private void List()
    {
        foreach (BatchJob job in batch.Jobs)
        {
            JobResult? result = _store.Read(job);
            string state = _store.IsFinished(result) ? "done" : result?.Error is null ? "to do" : "failed";
            context.Output.WriteLine($"{state,-7}{batch.Describe(job)}");
        }
    }

    /// <returns>The number of jobs that failed.</returns>
    private int RunShare(Share share, JobRunner runner)
    {
        BatchJob[] jobs = [.. share.Jobs(batch.JobCount, batch.JobsPerSky).Select(batch.JobAt)];
        bool rerunsAll = parsed.GetValue(arguments.Overwrite);

        // What was begun before goes last, so that a job which gets its process killed cannot hold up the rest for ever.
        BatchJob[] due = [.. jobs.Where(job => !_store.IsFinished(_store.Read(job)) || rerunsAll).OrderBy(_store.WasBegun)];
        (string who, int failed) = (share.Size > 1 ? $"rank {share.Rank} of {share.Size}: " : "", 0);
        TextWriter log = parsed.GetValue(arguments.Quiet) ? TextWriter.Null : context.Error;
        log.WriteLine(
            $"{who}{due.Length} jobs to run, {jobs.Length - due.Length} finished earlier; {Compute.Threads} "
            + $"thread{(Compute.Threads == 1 ? "" : "s")}, {MemoryBudget.Format(MemoryBudget.AvailableWithNative)}");

        (HashSet<string> warned, int ended) = ([], 0);
        runner.RunAll(due, (job, result) =>
        {
            failed += result.Error is null ? 0 : 1;
            (result.Error is null ? log : context.Error).WriteLine(
                $"{who}{++ended}/{due.Length} {batch.Describe(job)} "
                + (result.Error is null ? $"done in {result.Seconds:F1} s" : $"failed: {PrintableText.ToOneLine(result.Error)}"));
            context.Warn(result.Warnings.Where(text => warned.Add(WithoutFolder(text, job))));
        });

        if (share.Size > 1)
        {
            log.WriteLine($"{who}ended with {failed} failed. When all ranks have ended, run the same command with --merge.");
        }

        return failed;
    }

    // The simulations in all folders usually have the same flaws.
    private string WithoutFolder(string warning, BatchJob job) => batch.AppliesModel && job.Folder is { } folder
        ? warning.Replace(folder + Path.DirectorySeparatorChar, "", StringComparison.Ordinal)
            .Replace(folder + ":", ":", StringComparison.Ordinal)
        : warning;

    // Variables can be inherited in ways that nothing in them shows. Only the folder can tell that the others never came.
    private void WarnIfAlone(Share share)
    {
        int[] others = [.. Enumerable.Range(0, batch.JobCount).Except(share.Jobs(batch.JobCount, batch.JobsPerSky))];
        if (others.Length > 0 && !others.Select(batch.JobAt).Any(_store.WasBegun))
        {
            context.Warn(
                $"as rank {share.Rank} of {share.Size}, this process left {others.Length} of the {batch.JobCount} jobs to other "
                + "ranks, and none has begun. If no other is to come, run the whole grid with --size 1.");
        }
    }

    private int Merge()
    {
        var tables = new BatchTables(batch, _store);
        string[] files = tables.Write();
        context.Warn(tables.Warnings);
        if (!parsed.GetValue(arguments.Quiet))
        {
            context.Print(tables.Summary);
            context.Output.WriteLine(
                $"{Environment.NewLine}Wrote {string.Join(", ", files)} in {PrintableText.ToOneLine(batch.Output)}.");
        }

        if (tables.Failed + tables.Missing == 0)
        {
            return 0;
        }

        context.Error.WriteLine(
            $"hgmca: of {batch.JobCount} jobs, {tables.Failed} failed and {tables.Missing} have not run. "
            + $"{BatchTables.JobsFile} says which and why. Run the batch again to try only those.");
        return Failures.Failed;
    }
}
