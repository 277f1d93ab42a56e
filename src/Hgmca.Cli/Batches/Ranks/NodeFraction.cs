namespace Hgmca.Cli;

/// <summary>Divides what a launcher has of a node among the processes that it started there.</summary>
/// <param name="place">The place of this process, or null with no launcher.</param>
/// <param name="variables">Tell what Slurm has granted.</param>
/// <param name="processes">Tells what the launcher and this process may use.</param>
internal sealed class NodeFraction(RankPlace? place, LaunchVariables variables, ProcessTree processes)
{
    // The rest is left to the system, as the runtime leaves it.
    private const double UsableMemory = 0.9;

    private readonly int _ranks = place?.OnNode ?? 1;
    private readonly int? _launcher = place is null ? null : processes.SetterOf(place.Source);

    private int? GrantedProcessors => variables["SLURM_CPUS_ON_NODE"];

    // Zero grants all. If both are set, one is inherited from another job, and the larger refuses less.
    private long? GrantedMemory =>
        variables["SLURM_MEM_PER_NODE"] != 0
        && new[] { variables["SLURM_MEM_PER_NODE"], (long?)variables["SLURM_MEM_PER_CPU"] * GrantedProcessors }.Max() is > 0
            and long mebibytes
            ? mebibytes << 20
            : null;

    /// <param name="processors">Those that this process sees.</param>
    public int Threads(int processors)
    {
        // A rank that is pinned to a part of the launcher's processors meets only that part of the ranks there.
        double part = (double?)processes.ProcessorsOf(processes.Self) / processes.ProcessorsOf(_launcher) ?? 1;
        int rivals = Math.Clamp((int)Math.Ceiling(_ranks * part - 1e-9), 1, _ranks);
        int wanted = variables["SLURM_CPUS_PER_TASK"] ?? processors / rivals;
        return Math.Clamp(Math.Min(wanted, GrantedProcessors / _ranks ?? wanted), 1, processors);
    }

    /// <summary>The memory of this process, or null if it need share with none and Slurm sets no bound.</summary>
    /// <param name="usable">What this process could fill if it were alone.</param>
    /// <param name="jobCount">The jobs of the grid. Ranks beyond them stay idle.</param>
    public MemoryShare? Memory(long usable, int jobCount)
    {
        int ranks = Math.Min(_ranks, jobCount);
        long? ofLauncher = processes.MemoryOf(_launcher);

        // A limit that the launcher is not under is this rank's own, and the runtime keeps to it.
        double common = processes.MemoryOf(processes.Self) < ofLauncher ? UsableMemory * ofLauncher.Value : usable;
        double? granted = UsableMemory * GrantedMemory;
        long bytes = (long)(Math.Min(common, granted ?? common) / ranks);
        return (ranks, granted <= common) switch
        {
            (1, false) => null,
            (1, true) => new(bytes, "in this Slurm job", "ask Slurm for more"),
            (_, bool isSlurms) => new(
                bytes,
                $"to each of the {ranks} ranks on this node",
                $"start fewer ranks on a node{(isSlurms ? ", or ask Slurm for more" : "")}"),
        };
    }
}
