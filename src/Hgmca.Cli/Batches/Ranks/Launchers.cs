namespace Hgmca.Cli;

/// <summary>Finds the launcher that started this process. Variables are inherited, so several may seem to have.</summary>
internal static class Launchers
{
    private const string HydraOnNode = "MPI_LOCALNRANKS";

    // A launcher that also speaks PMI or PMIx comes before those.
    private static readonly (string Rank, string? Size, string[] OnNode)[] s_known =
    [
        ("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE", ["OMPI_COMM_WORLD_LOCAL_SIZE"]),
        ("MV2_COMM_WORLD_RANK", "MV2_COMM_WORLD_SIZE", ["MV2_COMM_WORLD_LOCAL_SIZE"]),
        ("JSM_NAMESPACE_RANK", "JSM_NAMESPACE_SIZE", ["JSM_NAMESPACE_LOCAL_SIZE"]),
        ("PMI_RANK", "PMI_SIZE", [HydraOnNode, "PMI_LOCAL_SIZE", "PALS_LOCAL_SIZE"]),
        ("FLUX_TASK_RANK", "FLUX_JOB_SIZE", []),
        ("PALS_RANKID", null, ["PALS_LOCAL_SIZE"]),
        ("ALPS_APP_PE", null, []),
        ("PMI_ID", null, [HydraOnNode]),
        ("PMIX_RANK", null, []),
    ];

    /// <returns>Null for a process that no launcher started.</returns>
    /// <exception cref="InvalidInputException">A variable is not a number.</exception>
    public static RankPlace? Find(LaunchVariables variables, ProcessTree processes)
    {
        var step = new SlurmStep(variables, processes);

        // srun comes last, because the processes of any other launcher inherit the variables of its helpers' step.
        return (from known in s_known
                where variables.Has(known.Rank)
                let onNode = variables[known.OnNode.FirstOrDefault(variables.Has)] ?? 1
                let place = new RankPlace(known.Rank, variables[known.Rank]!.Value, variables[known.Size], Math.Max(1, onNode))
                where variables.Has(HydraOnNode) || !step.Wrote(place)
                orderby place.Size is null
                select place).FirstOrDefault() ?? step.Place;
    }
}
