using static System.FormattableString;

namespace Hgmca.Core;

/// <summary>Says what a fit of the GMCA family took from the data in one band, and why.</summary>
internal static class SparseChoices
{
    public static IEnumerable<Note> Of(SparseProblem problem, SparseOptions options, MixingBand result) =>
        problem.Adaptive?.Choices.Prepend(Sources(problem, options)).Append(Penalties(problem, options, result)).OfType<Note>()
        ?? new[] { Penalties(problem, options, result), Step(options, result) }.OfType<Note>();

    private static Note? Sources(SparseProblem problem, SparseOptions options) => options.Sources is null
        ? Note.Choice(
            "sources",
            $"{problem.Columns.Length} sources: {problem.Adaptive!.Sources} components stand above the noise, of the "
                + $"{problem.Band.Channels.Count} that the channels could tell apart",
            ("sources", problem.Columns.Length))
        : null;

    private static Note? Penalties(SparseProblem problem, SparseOptions options, MixingBand result)
    {
        (bool IsChosen, string Name, double Value)[] all =
        [
            (options is LassoOptions { SparsityPenalty: null }, "sparsity", result.Penalties.Sparsity),
            (options is HgmcaOptions { HierarchyPenalty: null }, "hierarchy", result.Penalties.Hierarchy),
            (options is LassoOptions { CmbPenalty: null }, "CMB", result.Penalties.Cmb),
        ];
        string chosen = string.Join(
            ", ", all.Where(penalty => penalty.IsChosen).Select(penalty => Invariant($"{penalty.Name} {penalty.Value:g3}")));
        return chosen.Length > 0
            ? Note.Choice(
                "penalties", Invariant($"penalties of {chosen}: in proportion to the CMB's rms of {problem.CmbRms:g3}"),
                ("cmb_rms", problem.CmbRms))
            : null;
    }

    private static Note? Step(SparseOptions options, MixingBand result) =>
        options is HgmcaOptions { RefitStep: null } && result.Final.RefitStep is double step and > 0
            ? Note.Choice(
                "refit-step",
                Invariant($"weights that differ between patches by {PrintableText.Round(step)}: that is the most likely amount"),
                ("step", step))
            : null;
}
