using System.Globalization;

namespace Hgmca.Cli;

/// <summary>
/// Tells a task that srun started beside others from a process that only inherits a task's variables. Slurm gives them to
/// batch scripts and shells too, and clears none when a job is submitted from within another.
/// </summary>
internal sealed class SlurmStep(LaunchVariables variables, ProcessTree processes)
{
    private const string Rank = "SLURM_PROCID";

    /// <summary>Null unless this process is one of a step's tasks.</summary>
    public RankPlace? Place => variables[Rank] is int rank && !(rank == 0 && (IsScript || IsShell))
        ? new(Rank, rank, Size, OnNode ?? 1)
        : null;

    private int? Size => variables["SLURM_STEP_NUM_TASKS"] ?? variables["SLURM_NTASKS"] ?? variables["SLURM_NPROCS"];

    private int? Task => variables["SLURM_TASK_PID"];

    // Slurm's own steps, such as the shell of salloc, have numbers near 2³².
    private bool IsNumbered =>
        int.TryParse(variables.Text("SLURM_STEP_ID") ?? variables.Text("SLURM_STEPID"), out int id) && id >= 0;

    // A script submitted from a step has that step's number and size, but its own list of tasks and its own process.
    private bool IsScript =>
        (variables.Has("SLURM_JOB_ID") && !IsNumbered)
        || (variables.Text("SLURM_GTIDS") == "0" && OnNodeOfStep > 1)
        || (Task is int task && processes.NameOf(task) == "slurm_script");

    // With --pty only task 0 has a terminal, so the other shells end at once. An srun typed there passes the port on to
    // tasks that have no terminal.
    private bool IsShell =>
        (variables.Has("SLURM_PTY_PORT") || variables.Has("SLURM_PTY_WIN_ROW"))
        && (Task is not int task || (task != processes.Self && processes.HasTerminal(task) != false));

    private int? OnNode => OnNodeOfStep ?? variables.Text("SLURM_GTIDS")?.Split(',').Length;

    // The counts are by node, and 4(x2),3 stands for 4,4,3.
    private int? OnNodeOfStep
    {
        get
        {
            long node = variables["SLURM_NODEID"] ?? 0;
            foreach (string entry in variables.Text("SLURM_STEP_TASKS_PER_NODE")?.Split(',') ?? [])
            {
                string[] parts = entry.TrimEnd(')').Split("(x");
                if ((node -= parts.Length > 1 ? Count(parts[1]) : 1) < 0)
                {
                    return Count(parts[0]);
                }
            }

            return null;

            static int Count(string text) => int.TryParse(text, CultureInfo.InvariantCulture, out int n) && n > 0 ? n : 1;
        }
    }

    /// <summary>Whether one of srun's MPI plugins set another launcher's variables, for this step or one around it.</summary>
    public bool Wrote(RankPlace other) => variables.Has(Rank) && other.Source switch
    {
        "PMI_RANK" => variables.Has("PMI_JOBID") || (Repeats(other) && other.Size == Size),
        "PMIX_RANK" => variables.Text("PMIX_NAMESPACE")?.StartsWith("slurm", StringComparison.Ordinal) ?? Repeats(other),
        _ => other.Size is null && Repeats(other),
    };

    private bool Repeats(RankPlace other) => other.Rank == variables[Rank] && !IsScript;
}
