using static Hgmca.Cli.CommonOptions;

namespace Hgmca.Cli;

/// <summary>The options that say which part of a batch this process does.</summary>
internal sealed class BatchArguments
{
    public Option<bool> Merge { get; } = Flag("--merge", "Run nothing, and merge the results so far into tables.");

    public Option<bool> List { get; } = Flag("--list", "Run nothing, and list each job and its state.");

    public Option<int?> Rank { get; } =
        Number("--rank", "This process, from 0. Default: what mpiexec or Slurm says.", 0, Share.MaxSize);

    public Option<int?> Size { get; } =
        Number("--size", "The number of processes, with --rank or where the launcher gives only a rank.", 1, Share.MaxSize);

    public Option<int?> Threads { get; } = CommonOptions.Threads();

    public Option<bool> Overwrite { get; init; } = Flag("--overwrite", "Run finished jobs again.");

    public Option<bool> Quiet { get; } = CommonOptions.Quiet();

    /// <summary>Those that only a batch has.</summary>
    public Option[] OfShare => [Merge, List, Rank, Size];

    public Option[] All => [.. OfShare, Threads, Overwrite, Quiet];
}
