namespace Hgmca.Cli;

/// <summary>Finds this task's place in a scheduler's job array.</summary>
internal static class JobArrays
{
    // Grid Engine and LSF set their index in every job, and Outside is its value where there is no array.
    private static readonly Names[] s_known =
    [
        new("SLURM_ARRAY_TASK_ID", "SLURM_ARRAY_TASK_MIN", "SLURM_ARRAY_TASK_MAX", "SLURM_ARRAY_TASK_STEP")
        {
            Count = "SLURM_ARRAY_TASK_COUNT",
        },
        new("SGE_TASK_ID", "SGE_TASK_FIRST", "SGE_TASK_LAST", "SGE_TASK_STEPSIZE") { Outside = "undefined" },
        new("LSB_JOBINDEX") { Outside = "0" },
        new("PBS_ARRAY_INDEX"),
        new("PBS_ARRAYID"),
        new("AWS_BATCH_JOB_ARRAY_INDEX"),
        new("JOB_COMPLETION_INDEX"),
    ];

    /// <returns>Null outside an array.</returns>
    /// <exception cref="InvalidInputException">The tasks are not evenly spaced, or a variable is not a number.</exception>
    public static RankPlace? Find(LaunchVariables variables)
    {
        if (Array.Find(s_known, known => variables.Text(known.Index) is { } text && text != known.Outside) is not { } names)
        {
            return null;
        }

        (int index, int first) = (variables[names.Index]!.Value, variables[names.First] ?? 0);
        (int? span, int? count) = (variables[names.Last] - first, variables[names.Count]);

        // Slurm gives a step of 1 for a list such as 0,2,4, so the ends and the count come first.
        int step = Math.Max(1, (count > 1 ? span / (count - 1) : null) ?? variables[names.Step] ?? 1);
        int? size = span / step + 1 ?? count;
        if (size is null)
        {
            return new(names.Index, index, null);
        }

        // No task sees the others' numbers, but in any uneven list at least one task fails this test.
        return (count ?? size) == size && (index - first) % step == 0
            ? new(names.Index, (index - first) / step, size)
            : throw new InvalidInputException(
                $"The {count ?? size} tasks of the job array from {first} to {first + span} are not evenly spaced, so task "
                + $"{index} cannot tell its share. Submit a range such as --array=0-15, or give --rank and --size.");
    }

    private sealed record Names(string Index, string? First = null, string? Last = null, string? Step = null)
    {
        public string? Count { get; init; }

        public string? Outside { get; init; }
    }
}
