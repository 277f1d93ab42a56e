using System.Text.Json.Serialization;

namespace Hgmca.Core;

/// <summary>The settings that the methods of the GMCA family share.</summary>
[JsonConverter(typeof(OptionsJson<SparseOptions>)), JsonRecord(typeof(SparseOptions))]
public abstract record SparseOptions : SeparationOptions
{
    private protected const int PresetSweeps = 1000;

    private protected SparseOptions()
    {
    }

    /// <summary>
    /// The number of sources with the CMB, from 2 to the number of channels. By default HGMCA takes as many as stand above the
    /// noise, and the other methods take 5 at most.
    /// </summary>
    public int? Sources { get; init => field = Guard.AtLeast(value, 2, nameof(Sources)); }

    /// <summary>The wavelets. By default the paper's: scale-discretised, with λ = 3 and J0 = 1.</summary>
    public IKernelFamily Kernels { get; init => field = Guard.NotNull(value, nameof(Kernels)); } = new ScaleDiscretizedKernels();

    /// <summary>
    /// What is known of sources 1, 2 and so on; null for nothing. Spectra are in thermodynamic units, in the order of the
    /// channels. The refit gives each known SED its exact shape, so that the CMB map is blind to it.
    /// </summary>
    public IReadOnlyList<ColumnPrior?> ForegroundPriors { get; init => field = value.ToValueList(); } = [];

    /// <summary>
    /// Up to 50,000 positions of <see cref="SeparationModel.CompactSources"/>, to be measured and removed beside those that a
    /// search finds. It needs a temperature sky with frequencies.
    /// </summary>
    public SourceCatalog? KnownSources { get; init; }

    /// <summary>The seed of the order in which levels and sources are updated, and of a random start.</summary>
    public int Seed { get; init; }

    /// <summary>Whether the foregrounds' SEDs start at random. By default they start from the brightest coefficients.</summary>
    public bool RandomStart { get; init; }

    /// <summary>Whether to set the CMB's share in each foreground's SED by maximum likelihood. The default is true.</summary>
    public bool Refit { get; init; } = true;

    /// <summary>
    /// Whether to scale down channels that are far brighter or noisier than the rest, and to weight by any
    /// <see cref="Channel.NoiseMicrokelvinArcminutes"/>. The default is true.
    /// </summary>
    public bool BalanceChannels { get; init; } = true;

    /// <summary>
    /// The sweeps from one of the <see cref="MixingModel.Snapshots"/> to the next; each is taken at the next multiple of
    /// ten. By default none is kept.
    /// </summary>
    public int? SnapshotInterval { get; init => field = Guard.AtLeast(value, 1, nameof(SnapshotInterval)); }

    /// <summary>Where to save the sweeps, and from where to resume them. By default nowhere.</summary>
    public Checkpoint? Checkpoint { get; init; }

    /// <summary>The deepest level of patches, or null for the default.</summary>
    internal virtual int? TreeDepth => 0;

    /// <summary>Whether the iterations leave the CMB's SED free, so that its source must be found among the others.</summary>
    internal abstract bool FreesCmbSed { get; }

    internal sealed override bool FitsLowMultipoles => true;

    internal sealed override bool HasKnownSpectra => ForegroundPriors.Any(prior => prior?.Spectrum is not null);

    private protected override IStage[] FurtherStages =>
        KnownSources is null ? [] : [new SourceRemoval { Catalog = KnownSources }];

    /// <summary>Whether the CMB has <see cref="AdaptiveWeights"/> on a sky with this many channels.</summary>
    internal virtual bool AdaptsWeights(int channels) => false;

    /// <summary>Known spectra are nulled if the weights are adaptive, and otherwise held in the matrices.</summary>
    internal sealed override Constraints ConstraintsIn(SkyDescription sky, ChannelBand? band = null)
    {
        IEnumerable<IReadOnlyList<double>> known =
            ForegroundPriors.Take(AdaptsWeights(sky.Maps.Count) ? (band?.Channels.Count ?? sky.Maps.Count) - 1 : 0)
                .Select(prior => prior?.Spectrum).OfType<IReadOnlyList<double>>();
        return new(known.Prepend([.. sky.Maps.Select(_ => 1.0)]).Select(spectrum => band?.Select(spectrum) ?? spectrum));
    }

    internal override string? FootprintObstacle(MultiFrequencySky sky) =>
        Checkpoint?.For(sky.Field).Path is { } path && CheckpointFile.HasOneRegion(path) ? $"the fit that {path} holds" : null;

    internal sealed override SeparationModel[] Solve(FieldFit field) => field.EachComponent(fit => SparseFit.Run(fit, this));

    /// <summary>The method itself, in one band.</summary>
    internal abstract MixingBand FitBand(SparseProblem problem);

    internal override IEnumerable<FitsCard> Cards() =>
    [
        .. base.Cards(),
        new("SEED", Seed, ""),
        Card("NSOURCES", Sources, ""),
        Card("DEPTH", TreeDepth, ""),
        Card(Kernels),
        new(
            "PRIORS",
            ForegroundPriors.Count == 0 ? "none" : string.Join("; ", ForegroundPriors.Select(Describe)),
            "on the foregrounds"),
        new("START", RandomStart ? "random" : "data", ""),
        new("REFIT", Refit, ""),
        new("BALANCE", BalanceChannels, "whether the channels were balanced"),
        new("SNAPSHOT", SnapshotInterval ?? 0, "sweeps between snapshots"),
        .. KnownSources is { } known ? new FitsCard[] { new("CATALOG", known.Positions.Count, "sources that were given") } : [],
    ];

    internal override IEnumerable<MethodSetting> Settings() =>
    [
        SharedSettings.Kernels<SparseOptions>((o, kernels) => o with { Kernels = kernels }),
        MethodSetting.Number<SparseOptions, int>(
            "sources",
            "The number of sources, with the CMB. Default: for hgmca, as many as stand above the noise; otherwise 5 at most.",
            (2, MultiFrequencySky.MaxChannels),
            (o, sources) => o with { Sources = sources }),
        MethodSetting.Number<SparseOptions, int>(
            "seed",
            "The seed of the order of updates, and of a random start. Default: 0.",
            (int.MinValue, int.MaxValue),
            (o, seed) => o with { Seed = seed }),
        MethodSetting.Number<SparseOptions, int>(
            "sweeps",
            "Make exactly this many iterations. Default: until the CMB settles; 40 for the usual hgmca; "
            + $"{PresetSweeps} with a preset; 100 for fast-gmca.",
            (1, int.MaxValue),
            (o, sweeps) => o.WithExactSweeps(sweeps)),
        MethodSetting.Flag<SparseOptions>(
            "no-refit", "Keep the SEDs as the iterations left them, with no final refit.", o => o with { Refit = false }),
        MethodSetting.Flag<SparseOptions>(
            "random-start", "Start from random SEDs, not from the data.", o => o with { RandomStart = true }),
        MethodSetting.Flag<SparseOptions>(
            "no-cmb-prior", "Fit the CMB's SED too, and take the nearest source as the CMB.", o => o.WithFreeCmbSed()),
        MethodSetting.Text<SparseOptions>(
            "checkpoint",
            "Save the iterations here as they go, and resume from this file if it exists.",
            "FILE",
            (o, path) => o with { Checkpoint = new(path) }),
        MethodSetting.Number<SparseOptions, double>(
            "checkpoint-interval",
            "The least seconds between writes of the checkpoint. Default: 10.",
            (0, 1e6),
            (o, seconds) => o with { Checkpoint = o.Checkpoint! with { Interval = TimeSpan.FromSeconds(seconds) } },
            qualifies: "checkpoint"),
    ];

    internal override double BytesFor(SkyDescription sky)
    {
        SparsePlan[] plans = SparsePlan.For(sky, this);
        return JobMemory.ForTransforms(sky, [.. plans.Select(plan => plan.Layout.Band)], band => plans[band].Bytes(sky, this));
    }

    internal virtual MixingModel CreateModel(FitRecord record, IReadOnlyList<MixingBand> parts) => new(record, parts);

    internal sealed override SeparationModel DecodeModel(StoredFile file, FitRecord record, ChannelBand[] bands) =>
        CreateModel(record, [.. bands.Select((band, i) => MixingTables.Decode(file, i + 1, band, record.Sky.Nside))]);

    private protected abstract SparseOptions WithExactSweeps(int sweeps);

    private protected abstract SparseOptions WithFreeCmbSed();

    private static string Describe(ColumnPrior? prior) =>
        (prior?.AllowNegative == true ? "any sign" : "plain") + string.Concat(
            (prior?.Spectrum ?? []).Select(entry => FormattableString.Invariant($" {entry:R}")))
        + (prior?.Strength is double strength ? FormattableString.Invariant($" at {strength:R}") : "");
}
