namespace Hgmca.Cli;

/// <summary>A fit as the command line asked for it.</summary>
/// <param name="Options">The method and its settings.</param>
/// <param name="Preset">The name of the preset from which they began, if any.</param>
/// <param name="Seeds">The number of seeds to choose among.</param>
/// <param name="Warnings">What the user should know about the request.</param>
internal sealed record FitRequest(SeparationOptions Options, string? Preset, int Seeds, IReadOnlyList<string> Warnings)
    : ISeparationSolver
{
    /// <summary>The run file from which the settings came, if any.</summary>
    public string? RunFile { get; init; }

    public bool IsEnsemble => Options is SparseOptions && Seeds > 1;

    public string Method => Options.CreateSolver().Method;

    public ISeparationModel Fit(MultiFrequencySky sky, IProgress<FitProgress>? progress, CancellationToken cancellation)
    {
        if (Options is not SparseOptions sparse || Seeds == 1)
        {
            return Options.CreateSolver().Fit(sky, progress, cancellation);
        }

        IEnumerable<int> seeds = Enumerable.Range(0, Seeds).Select(offset => unchecked(sparse.Seed + offset));
        return Ensemble.Fit(sky, seed => WithSeed(sparse, seed).CreateSolver(), seeds, progress, cancellation).Selected.Model;
    }

    /// <summary>One of its models in a line, with the seed that was chosen.</summary>
    public string Summarize(ISeparationModel model) => IsEnsemble
        ? $"{model}, seed {((SeparationModel)model).Provenance.First(card => card.Keyword == "SEED").Value} chosen among {Seeds}"
        : $"{model}";

    /// <summary>What a header should record that the model does not know.</summary>
    public IEnumerable<FitsCard> Cards() =>
    [
        new("PRESET", Preset ?? "none", ""),
        .. Options is SparseOptions ? new FitsCard[] { new("NSEEDS", Seeds, "seeds among which it was chosen") } : [],
        .. RunFile is null ? [] : new FitsCard[] { new("RUNFILE", RunFile, "") },
    ];

    // A checkpoint holds one fit, so each seed has its own.
    private static SparseOptions WithSeed(SparseOptions options, int seed) =>
        options with { Seed = seed, Checkpoint = options.Checkpoint?.Tagged($"seed{seed}") };
}
