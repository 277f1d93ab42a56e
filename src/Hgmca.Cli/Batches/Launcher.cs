namespace Hgmca.Cli;

/// <summary>This process's place among those that a launcher started, as its environment tells.</summary>
/// <param name="Rank">From 0.</param>
/// <param name="Size">The number of processes.</param>
internal sealed record Launcher(int Rank, int Size)
{
    public const int MaxSize = 1_000_000;

    /// <summary>MPICH and its kin, Open MPI or srun; and around any of them, a Slurm job array.</summary>
    /// <param name="environment">Gives the value of a variable, or null.</param>
    /// <exception cref="InvalidInputException">The variables do not make a rank and a size.</exception>
    public static Launcher From(Func<string, string?> environment)
    {
        var variables = new Variables(environment);

        // mpiexec comes first, because under Slurm its processes inherit the variables of its helpers' step.
        Launcher tasks = variables.Pair("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE")
            ?? variables.Pair("PMI_RANK", "PMI_SIZE")
            ?? OfStep(variables)
            ?? new(0, 1);
        Launcher array = OfArray(variables) ?? new(0, 1);
        return Checked((long)array.Rank * tasks.Size + tasks.Rank, (long)array.Size * tasks.Size, "The job array");
    }

    /// <summary>The threads of one process, so that those on a node do not crowd one another.</summary>
    public static int Threads(Func<string, string?> environment, int processors)
    {
        var variables = new Variables(environment);

        // MPICH leaves every process all the processors. The others bind theirs, which the runtime then sees.
        int share = processors / Math.Max(1, variables["MPI_LOCALNRANKS"] ?? 1);
        return Math.Clamp(variables["SLURM_CPUS_PER_TASK"] ?? share, 1, processors);
    }

    /// <exception cref="InvalidInputException">The rank is not below the size, or that is too large.</exception>
    public static Launcher Checked(long rank, long size, string source) => rank >= 0 && rank < size && size <= MaxSize
        ? new((int)rank, (int)size)
        : throw new InvalidInputException(
            $"{source} gives rank {rank} of {size}. Give --rank from 0, below a --size of at most {MaxSize}.");

    /// <summary>
    /// The jobs of this process. They go round in short runs, which keeps the jobs of one sky together where that leaves the
    /// shares even. Every process must get the same answer, so what is already finished plays no part.
    /// </summary>
    public IEnumerable<int> ShareOf(int jobCount, int jobsPerSky)
    {
        const int LeastTurns = 4;
        int run = jobCount / jobsPerSky >= LeastTurns * Size ? jobsPerSky : 1;
        return Enumerable.Range(0, jobCount).Where(job => job / run % Size == Rank);
    }

    // A batch script has task 0 of SLURM_NTASKS too, but runs alone: only srun makes a numbered step.
    private static Launcher? OfStep(Variables variables) =>
        variables["SLURM_PROCID"] == 0 && variables.Has("SLURM_JOB_ID") && !variables.IsInStep
            ? null
            : variables.Pair("SLURM_PROCID", variables.Has("SLURM_STEP_NUM_TASKS") ? "SLURM_STEP_NUM_TASKS" : "SLURM_NTASKS");

    private static Launcher? OfArray(Variables variables)
    {
        if (variables["SLURM_ARRAY_TASK_ID"] is not int task)
        {
            return null;
        }

        (int first, int step) = (variables["SLURM_ARRAY_TASK_MIN"] ?? 0, Math.Max(1, variables["SLURM_ARRAY_TASK_STEP"] ?? 1));
        int? span = (variables["SLURM_ARRAY_TASK_MAX"] - first) / step + 1, count = variables["SLURM_ARRAY_TASK_COUNT"] ?? span;
        return count is int size && (span ?? size) == size && (task - first) % step == 0
            ? Checked((task - first) / step, size, "The job array")
            : throw new InvalidInputException(
                "The tasks of the job array are not evenly spaced, so some jobs would be left out. "
                + "Submit a range such as --array=0-15, or give --rank and --size.");
    }

    private sealed class Variables(Func<string, string?> environment)
    {
        /// <summary>Slurm's own steps, such as the batch script, have numbers near 2³².</summary>
        public bool IsInStep => int.TryParse(environment("SLURM_STEP_ID") ?? environment("SLURM_STEPID"), out int id) && id >= 0;

        public int? this[string name] => Has(name) ? new Setting(environment(name)!, name).AsNumber(0, int.MaxValue) : null;

        public bool Has(string name) => !string.IsNullOrEmpty(environment(name));

        public Launcher? Pair(string rank, string size) =>
            (this[rank], this[size]) is (int own, int all) ? Checked(own, all, $"{rank} with {size}") : null;
    }
}
