namespace Hgmca.Cli;

/// <summary>A fit as the command line asked for it.</summary>
/// <param name="Options">The method and its settings.</param>
/// <param name="Preset">The name of the preset from which they began, if any.</param>
/// <param name="Seeds">The number of seeds to choose among.</param>
/// <param name="Ignored">What was asked for and has no effect, in words.</param>
internal sealed record FitRequest(SeparationOptions Options, string? Preset, int Seeds, IReadOnlyList<string> Ignored)
{
    /// <summary>The run file from which the settings came, if any.</summary>
    public string? RunFile { get; init; }

    public bool IsEnsemble => Options is SparseOptions && Seeds > 1;

    public string Method => Solver.Method;

    public ISeparationSolver Solver => IsEnsemble ? new BestOfSeeds((SparseOptions)Options, Seeds) : Options.ToPipeline();

    public IEnumerable<Note> Notes => Ignored.Select(text => new Note("unused-setting", NoteSeverity.Notice, text));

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

    private sealed record BestOfSeeds(SparseOptions Options, int Count) : ISeparationSolver
    {
        public string Method => Options.ToPipeline().Method;

        public ISeparationModel Fit(MultiFrequencySky sky, IProgress<FitProgress>? progress, CancellationToken cancellation)
        {
            IEnumerable<int> seeds = Enumerable.Range(0, Count).Select(offset => unchecked(Options.Seed + offset));
            return Ensemble.Fit(sky, WithSeed, seeds, progress, cancellation).Selected.Model;
        }

        // A checkpoint holds one fit, so each seed has its own.
        private SeparationPipeline WithSeed(int seed) =>
            (Options with { Seed = seed, Checkpoint = Options.Checkpoint?.Tagged($"seed{seed}") }).ToPipeline();
    }
}
