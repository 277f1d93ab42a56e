namespace Hgmca.Cli;

/// <summary>A fit as the command line asked for it.</summary>
/// <param name="Options">The method and its settings.</param>
/// <param name="Preset">The name of the preset from which they began, if any.</param>
/// <param name="Seeds">The number of seeds to choose among.</param>
/// <param name="Warnings">What the user should know about the request.</param>
internal sealed record FitRequest(SeparationOptions Options, string? Preset, int Seeds, IReadOnlyList<string> Warnings)
{
    public FitOutcome Run(MultiFrequencySky sky, IProgress<FitProgress> progress, CancellationToken cancellation)
    {
        if (Options is not SparseOptions sparse || Seeds == 1)
        {
            return new(this, Options.CreateSolver().Fit(sky, progress, cancellation));
        }

        IEnumerable<int> seeds = Enumerable.Range(0, Seeds).Select(offset => unchecked(sparse.Seed + offset));
        Ensemble ensemble =
            Ensemble.Fit(sky, seed => (sparse with { Seed = seed }).CreateSolver(), seeds, progress, cancellation);
        return new(this with { Options = sparse with { Seed = ensemble.Selected.Seed } }, ensemble.Selected.Model);
    }
}
