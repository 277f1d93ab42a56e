namespace Hgmca.Core;

/// <summary>The shape of a fit in one band: options checked against a sky.</summary>
/// <param name="Layout">The scales and the tree.</param>
/// <param name="Columns">The rule of each source, in the sky's unit. The first holds the CMB's column.</param>
/// <param name="IsAdaptive">Whether the CMB has <see cref="AdaptiveWeights"/>. They may lower the depth and the sources.</param>
/// <param name="Storage">Where the sweeps keep the sources.</param>
internal sealed record SparsePlan(PatchLayout Layout, ColumnRule[] Columns, bool IsAdaptive, SourceStorage Storage)
{
    /// <summary>Whether the output beam has all but emptied the band, so that one set of weights serves its whole sky.</summary>
    public bool IsBeyondBeam { get; private init; }

    /// <summary>The rows of sources in the samples.</summary>
    public int SourceRows => Storage == SourceStorage.Kept ? Columns.Length : 0;

    /// <summary>
    /// The scales as the descent samples them. Where the CMB has weights of its own, the descent shapes only the foregrounds'
    /// columns, and every sixteenth pixel of a fine map tells it as much as all.
    /// </summary>
    public PatchLayout SampledLayout(SkyDescription sky) =>
        IsAdaptive && sky.Nside >= GmcaTuning.ThinnedNside ? Layout.Thinned().Thinned() : Layout;

    /// <summary>The plan of each band. It costs no transform.</summary>
    /// <exception cref="InvalidInputException">The options do not suit the sky.</exception>
    public static SparsePlan[] For(
        SkyDescription sky, SparseOptions options, SkyField field = SkyField.T, ChannelBand[]? bands = null)
    {
        int channels = sky.Maps.Count;
        bool isAdaptive = options.AdaptsWeights(channels);
        int sources = options.Sources ?? (isAdaptive ? channels : Math.Min(GmcaTuning.Sources, channels));
        if (sources > channels)
        {
            throw new InvalidInputException(
                $"{sources} sources cannot be told apart in {channels} channels. "
                + $"Ask for at most {channels} sources, or add channels.");
        }

        int depth =
            isAdaptive ? PatchLayout.DeepestTrial(options.TreeDepth, channels) : options.TreeDepth ?? GmcaTuning.Depth;
        PatchLayout[] layouts =
            PatchLayout.Checked(options.TreeDepth, options.Kernels, sky.Nside, bands ?? options.BandsFor(sky), depth);

        // A depth or a penalty that was given refers to the pixels of the plain scales.
        bool isLean = isAdaptive && options is HgmcaOptions { Depth: null, HierarchyPenalty: null, CmbPenalty: null };
        layouts = isLean ? Array.ConvertAll(layouts, layout => layout.Lean()) : layouts;
        var cmb = new ColumnPrior { Spectrum = [.. Enumerable.Repeat(1.0, channels)] };
        ColumnRule[] columns = ColumnRule.From([cmb, .. options.ForegroundPriors], channels, sources);
        return Array.ConvertAll(layouts, PlanOf);

        SparsePlan PlanOf(PatchLayout layout)
        {
            bool isBeyondBeam = isLean && options is HgmcaOptions { SparseWeights: true } && sky.Footprints is null
                && sky.Resolution.Output[layout.Band.Lmin] < GmcaTuning.MinBeamForLocalWeights;
            layout = isBeyondBeam ? layout.AtDepth(0) : layout;
            return new(layout, ColumnsIn(layout.Band), isAdaptive, StorageIn(layout)) { IsBeyondBeam = isBeyondBeam };
        }

        ColumnRule[] ColumnsIn(ChannelBand band)
        {
            ColumnRule[] inBand =
                [.. columns.Take(band.Channels.Count).Select(rule => rule.Reshape(target => band.Select([.. target])))];
            return isAdaptive && options is { ForegroundPriors: [], RandomStart: false }
                ? [.. ColumnRule.Of(new(band.Select(sky.Channels), field)).Prepend(inBand[0]).Concat(inBand[1..])
                    .Take(inBand.Length)]
                : inBand;
        }

        // Where the matrices give the CMB map, the paper's order of updates is kept.
        SourceStorage StorageIn(PatchLayout layout) => options switch
        {
            HgmcaOptions { ResetInterval: <= AlternatingPatch.LongestHistory } when isAdaptive => SourceStorage.Replayed,
            HgmcaOptions { ResetsAtEveryVisit: true } when layout.Tree.Depth >= GmcaTuning.Depth => SourceStorage.PerVisit,
            _ => SourceStorage.Kept,
        };
    }

    /// <summary>The most that the fit holds: all channels' maps for the moments, or a few of them beside the samples.</summary>
    public double Bytes(SkyDescription sky, SparseOptions options)
    {
        int channels = Layout.Band.Channels.Count;
        double visited =
            Storage == SourceStorage.PerVisit ? (double)Compute.Threads / PatchTree.PatchCount(Layout.Tree.Depth) : 0;
        double rows = channels + SourceRows + Math.Min(1, visited) * (channels + Columns.Length);
        double samples = SampledLayout(sky).PixelCount * rows * sizeof(float);

        // LGMCA measures moments again after its sweeps.
        int beside = options is LgmcaOptions ? channels : HarmonicEngine.StripPasses(channels, sky.Nside)[0].End.Value;
        return Math.Max(JobMemory.ForStrips(sky, Layout.Band), samples + JobMemory.ForStrips(sky, Layout.Band, beside))
            + (IsAdaptive ? AdaptiveWeights.Bytes(Layout) + BlockMoments.Bytes(Layout) : 0);
    }

    /// <summary>
    /// The plan with the depth and the number of sources that the data favour, where the options leave them open.
    /// </summary>
    public SparsePlan WithChoicesOf(AdaptiveWeights fit, SparseOptions options) => this with
    {
        Layout = Layout.AtDepth(fit.Depth),
        Columns = [.. Columns.Take(options.Sources ?? Math.Max(fit.Sources, Math.Max(1, options.ForegroundPriors.Count) + 1))],
    };
}
