namespace Hgmca.Core;

/// <summary>
/// What a method of the GMCA family learns: a tree of mixing matrices for each band. The sources in a patch are the
/// pseudo-inverse of a matrix times the channels' wavelet coefficients. Source 0 is the CMB, for which HGMCA may have
/// weights of its own; see <see cref="HgmcaOptions"/>.
/// </summary>
public class MixingModel : SeparationModel, IMixingModel
{
    internal MixingModel(FitRecord record, IReadOnlyList<MixingBand> parts)
        : base(record, parts.Select(part => part.Layout.Band), () => [.. parts.Select(part => part.CmbWeights)])
    {
        Parts = parts;
        Convergence = DescentHistory.Merge([.. parts.Select(part => DescentHistory.From(part.Final.Convergence))])
            .ToConvergence(amplitude: 1);
    }

    /// <summary>The band limit of the maps that it gives.</summary>
    public int Lmax => Bands[^1].Lmax;

    /// <summary>The deepest level of patches; 0 if one matrix serves the whole sky.</summary>
    public int Depth => Parts.Max(part => part.Layout.Tree.Depth);

    /// <summary>The number of sources in the first band, with the CMB. A later band may have another number.</summary>
    public int SourceCount => SourcesIn(0);

    /// <summary>
    /// The sweeps, the loss history and why the fit stopped. Several bands count as the longest, with summed losses.
    /// </summary>
    public Convergence Convergence { get; }

    /// <summary>
    /// The models that the fit would have given by stopping earlier, at the <see cref="SparseOptions.SnapshotInterval"/>.
    /// </summary>
    public IReadOnlyList<MixingModel> Snapshots => field ??=
    [
        .. Enumerable.Range(0, Parts.Max(part => part.States.Count) - 1)
            .Select(snapshot => With([.. Parts.Select(part => part.At(snapshot))])),
    ];

    internal IReadOnlyList<MixingBand> Parts { get; }

    // The CMB's own weights, unlike the matrices, are fitted from ℓ = 2.
    private protected override LowMultipoleRule? LowMultipoles =>
        base.LowMultipoles is { } rule && Parts[0].OwnWeights is not null ? rule with { Fitted = null } : base.LowMultipoles;

    /// <summary>The number of patches at a level: 1 at level 0, and otherwise 12·4^(level−1).</summary>
    public int PatchCount(int level) => PatchTree.PatchCount(Guard.InRange(level, 0, Depth));

    /// <summary>The number of sources in one of the <see cref="SeparationModel.Bands"/>, with the CMB.</summary>
    public int SourcesIn(int band) => Parts[Guard.InRange(band, 0, Bands.Count - 1)].Final.Mixing[0].ColumnCount;

    /// <summary>
    /// The name of each source in one of the <see cref="SeparationModel.Bands"/>: "CMB"; then "dust", "synchrotron", "free-free"
    /// and "spinning-dust" as far as the band has them; and then the others by number, as in "foreground 5".
    /// </summary>
    public IReadOnlyList<string> SourceNamesIn(int band) =>
    [
        .. Enumerable.Range(0, SourcesIn(band)).Select(source => source == 0
            ? EmissionSpectrum.Cmb.Name
            : Parts[band].Seds.ElementAtOrDefault(source - 1)?.Name ?? $"foreground {source}"),
    ];

    /// <summary>The patch of a level that holds a point: its NESTED pixel at nside 2^(level−1).</summary>
    public int PatchAt(int level, SkyDirection direction) => PatchTree.PatchAt(Guard.InRange(level, 0, Depth), direction);

    /// <summary>
    /// The level whose matrix serves a point at one of the <see cref="EffectiveWeights.Scales"/>. Only in LGMCA does the
    /// point matter.
    /// </summary>
    public int LevelAt(int scale, SkyDirection direction)
    {
        (PatchedScale patched, int[] nodes) = Parts
            .SelectMany(part => part.Layout.Scales.Zip(part.Final.Nodes))
            .ElementAt(Guard.InRange(scale, 0, Parts.Sum(part => part.Layout.Scales.Count) - 1));
        return PatchTree.LevelOf(nodes[PatchTree.PatchAt(patched.Level, direction)]);
    }

    /// <summary>
    /// A copy of a patch's mixing matrix, in thermodynamic units and indexed [channel, source]. Each column is a source's
    /// SED, with unit norm.
    /// </summary>
    /// <param name="level">From 0 to <see cref="Depth"/>. A band that is too coarse for it gives the patch's ancestor.</param>
    /// <param name="patch">From 0, below <see cref="PatchCount"/>.</param>
    /// <param name="band">One of the <see cref="SeparationModel.Bands"/>. The rows are that band's channels.</param>
    public double[,] MixingMatrix(int level, int patch, int band = 0)
    {
        Matrix<double>[] mixing = Parts[Guard.InRange(band, 0, Bands.Count - 1)].Final.Mixing;
        int node = PatchTree.NodeAt(level, Guard.InRange(patch, 0, PatchCount(level) - 1));
        return mixing[PatchTree.PathTo(node).Last(above => above < mixing.Length)].ToArray();
    }

    /// <summary>
    /// The map of one source, as the amplitude of its unit-norm SED. For source 0 that is √channels times the CMB
    /// map. A blind source may mix physical foregrounds. ForegroundMaps are far less noisy.
    /// </summary>
    /// <param name="sky">Maps with the fitted sky's channels, in the same order.</param>
    /// <param name="source">From 0, below the band's number of sources.</param>
    /// <param name="band">One of the <see cref="SeparationModel.Bands"/>. The map holds only that band's multipoles.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <returns>A RING map with the sky's nside, unit and frame.</returns>
    public HealpixMap SourceMap(MultiFrequencySky sky, int source, int band = 0, CancellationToken cancellation = default)
    {
        Guard.InRange(source, 0, SourcesIn(band) - 1);
        LowMultipoleRule? low = null;
        if (band == 0 && Record.LowMultipoles is { } rule)
        {
            low = source == 0 ? LowMultipoles : rule with { Weights = null };
        }

        return source == 0
            ? Combine(sky, [WeightsByBand[band]], low, cancellation).Scale(Math.Sqrt(Bands[band].Channels.Count))
            : Combine(sky, [Parts[band].WeightsOf(source, gain: 1)], low, cancellation);
    }

    /// <inheritdoc/>
    public double PseudoInverseError(MultiFrequencySky sky, CancellationToken cancellation = default)
    {
        IReadOnlyList<HarmonicCoefficients> channels = ChannelsOf(Conform(sky), cancellation);
        return Parts.Sum(part => part.Unexplained(part.Layout.Band.Select(channels), cancellation));
    }

    internal override IEnumerable<StoredTable> Encode() => Parts.SelectMany((part, i) => MixingTables.Encode(part, i + 1));

    /// <summary>A model of the same type with other matrices.</summary>
    private protected virtual MixingModel With(IReadOnlyList<MixingBand> parts) => new(Record, parts);

    private protected override IEnumerable<FitsCard> OutcomeCards() =>
    [
        .. base.OutcomeCards(),
        new("DEPTH", Depth, "deepest level of patches"),
        new("NSOURCES", SourceCount, "sources, with the CMB"),
        new("SWEEPS", Convergence.Sweeps, ""),
        new("STOPPED", Convergence.Reason.ToString(), "why the fit ended"),
    ];

    private protected override string OutcomeSummary() =>
        $"{SourceCount} sources in {ChannelCount} channels, depth {Depth}, lmax {Lmax}, {Convergence.Sweeps} sweeps";

    private protected override Note? OutcomeWarning => Convergence.Reason != StopReason.SweepLimit ? null : Note.Warning(
        "not-converged", null,
        $"the CMB was still changing after {Convergence.Sweeps} sweeps. Try other `sources`, or more `sweeps`.",
        ("iterations", Convergence.Sweeps));
}
