using static Hgmca.Cli.CommonOptions;

namespace Hgmca.Cli;

/// <summary><c>hgmca batch</c>: runs the jobs of a grid, or this process's share of them, and merges their results.</summary>
internal sealed class BatchCommand : Command
{
    private readonly CommandContext _context;
    private readonly Argument<string> _grid = new("GRID") { Description = "A YAML file of skies, settings and what varies." };
    private readonly Option<bool> _merge = Flag("--merge", "Run nothing, and merge the results so far into tables.");
    private readonly Option<bool> _list = Flag("--list", "Run nothing, and list each job and its state.");
    private readonly Option<int?> _rank =
        Number("--rank", "This process, from 0. Default: what mpiexec or Slurm says.", 0, Share.MaxSize);

    private readonly Option<int?> _size =
        Number("--size", "The number of processes, with --rank or where the launcher gives only a rank.", 1, Share.MaxSize);

    private readonly Option<int?> _threads = Threads();
    private readonly Option<bool> _overwrite = Flag("--overwrite", "Run finished jobs again.");
    private readonly Option<bool> _quiet = Quiet();

    public BatchCommand(CommandContext context)
        : base("batch", "Run a grid of skies, methods and seeds, here or under mpiexec or Slurm.")
    {
        _context = context;
        Add(_grid);
        Array.ForEach<Option>([_merge, _list, _rank, _size, _threads, _overwrite, _quiet, Plugins.Option()], Add);
        SetAction(Run);
    }

    private static void List(Batch batch, ResultStore store, TextWriter output)
    {
        foreach (BatchJob job in batch.Jobs)
        {
            JobResult? result = store.Read(job);
            string state = store.IsFinished(result) ? "done" : result?.Error is null ? "to do" : "failed";
            output.WriteLine($"{state,-7}{batch.Describe(job)}");
        }
    }

    private int Run(ParseResult parsed)
    {
        parsed.RequireFor(_size, _rank);
        var options = new BatchOptions();
        var batch = new Batch(parsed.GetRequiredValue(_grid), options);
        var store = new ResultStore(batch);
        if (parsed.GetValue(_list))
        {
            List(batch, store, _context.Output);
            return 0;
        }

        if (parsed.GetValue(_merge))
        {
            store.Claim();
            return Merge(batch, store, parsed.GetValue(_quiet));
        }

        var variables = new LaunchVariables(_context.Environment);
        RankPlace? process = Launchers.Find(variables, ProcessTree.Current);
        Share share = (parsed.GetValue(_rank), parsed.GetValue(_size)) switch
        {
            (int rank, int size) => Share.Checked(rank, size, "The command line"),
            (_, 1) => new(0, 1),
            (_, var size) => Share.Of(JobArrays.Find(variables), process, size, _context.Warn),
        };
        var node = new NodeShare(process, variables, ProcessTree.Current);
        using IDisposable threads = Compute.UseThreads(parsed.GetValue(_threads) ?? node.Threads(Compute.Threads));
        using IDisposable memory = MemoryBudget.Use(node.Memory(MemoryBudget.OfMachine, batch.JobCount));
        store.Claim();
        int failed = RunShare(parsed, batch, store, share, new(batch, options, store, _context));
        if (!parsed.Has(_rank))
        {
            WarnIfAlone(batch, store, share);
        }

        // Some launchers end all processes when one fails, so among several only the merge tells of failed jobs by its status.
        return share.Size > 1 ? 0 : Math.Max(Merge(batch, store, parsed.GetValue(_quiet)), Math.Sign(failed));
    }

    /// <returns>The number of jobs that failed.</returns>
    private int RunShare(ParseResult parsed, Batch batch, ResultStore store, Share share, JobRunner runner)
    {
        BatchJob[] own = [.. share.Jobs(batch.JobCount, batch.JobsPerSky).Select(batch.JobAt)];

        // What was begun before goes last, so that a job which gets its process killed cannot hold up the rest for ever.
        BatchJob[] due =
            [.. own.Where(job => !store.IsFinished(store.Read(job)) || parsed.GetValue(_overwrite)).OrderBy(store.WasBegun)];
        (string who, int failed) = (share.Size > 1 ? $"rank {share.Rank} of {share.Size}: " : "", 0);
        TextWriter log = parsed.GetValue(_quiet) ? TextWriter.Null : _context.Error;
        log.WriteLine(
            $"{who}{due.Length} jobs to run, {own.Length - due.Length} finished earlier; {Compute.Threads} "
            + $"thread{(Compute.Threads == 1 ? "" : "s")}, {MemoryBudget.Format(MemoryBudget.AvailableWithNative)}");

        var warned = new HashSet<string>();
        foreach ((int index, BatchJob job) in due.Index())
        {
            JobResult result = runner.Run(job);
            failed += result.Error is null ? 0 : 1;
            (result.Error is null ? log : _context.Error).WriteLine(
                $"{who}{index + 1}/{due.Length} {batch.Describe(job)} "
                + (result.Error is null ? $"done in {result.Seconds:F1} s" : $"failed: {PrintableText.ToOneLine(result.Error)}"));
            _context.Warn(result.Warnings.Where(warned.Add));
        }

        if (share.Size > 1)
        {
            log.WriteLine($"{who}ended with {failed} failed. When all ranks have ended, run the same command with --merge.");
        }

        return failed;
    }

    // Variables can be inherited in ways that nothing in them shows. Only the folder can tell that the others never came.
    private void WarnIfAlone(Batch batch, ResultStore store, Share share)
    {
        int[] others = [.. Enumerable.Range(0, batch.JobCount).Except(share.Jobs(batch.JobCount, batch.JobsPerSky))];
        if (others.Length > 0 && !others.Select(batch.JobAt).Any(store.WasBegun))
        {
            _context.Warn(
                $"as rank {share.Rank} of {share.Size}, this process left {others.Length} of the {batch.JobCount} jobs to other "
                + "ranks, and none has begun. If no other is to come, run the whole grid with --size 1.");
        }
    }

    private int Merge(Batch batch, ResultStore store, bool quiet)
    {
        var tables = new BatchTables(batch, store);
        tables.Write();
        if (!quiet)
        {
            _context.Print(tables.Summary);
            _context.Output.WriteLine(
                $"{Environment.NewLine}Wrote {string.Join(", ", BatchTables.Files)} in {PrintableText.ToOneLine(batch.Output)}.");
        }

        if (tables.Failed + tables.Missing == 0)
        {
            return 0;
        }

        _context.Error.WriteLine(
            $"hgmca: of {batch.JobCount} jobs, {tables.Failed} failed and {tables.Missing} have not run. "
            + $"{BatchTables.Files[0]} says which and why. Run the batch again to try only those.");
        return Failures.Failed;
    }
}
