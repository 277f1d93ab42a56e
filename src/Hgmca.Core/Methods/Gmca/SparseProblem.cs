namespace Hgmca.Core;

/// <summary>
/// One band of a sky, made ready for a method of the GMCA family. Its channels are balanced, so the CMB's column is
/// <see cref="Balance"/>, and the samples are in units of the CMB's rms.
/// </summary>
internal sealed class SparseProblem : IDisposable
{
    /// <exception cref="InvalidInputException">The maps hold no CMB.</exception>
    public SparseProblem(BandData band, SparsePlan plan, SparseOptions options)
    {
        (IReadOnlyList<ScaleCells> cells, Adaptive) = MeasureAndWeigh(band, plan, options);
        plan = Adaptive is null ? plan : plan.WithChoicesOf(Adaptive, options);
        (Band, Options, Layout, Storage) = (band, options, plan.Layout, plan.Storage);

        // Rounded as a ratio, so that maps in another unit give the same samples.
        double channelRms = Math.Sqrt(band.Pilot.Covariance.Trace());
        CmbRms = channelRms * FixedRounding.Factor(band.Pilot.Rms / channelRms);
        Balance = options.BalanceChannels
            ? ChannelBalance.For(band)
            : CreateVector.Dense(band.Channels.Count, 1.0);
        Columns = [.. plan.Columns.Select(rule => rule.Reshape(Balance.PointwiseMultiply))];
        Cmb = new(options, Columns, Balance);
        Ends = Adaptive is null ? null : BandEnds.Find(band.Pilot.Covariance, Adaptive.Noiseless[0], Balance);

        Matrix<double> factors = Balance.OuterProduct(Balance);
        var byNode = MomentTable.ByNode(Layout.Tree, [.. cells.Select(scale => scale.Moments)]);
        Moments = [.. Enumerable.Range(0, byNode.Count).Select(node => factors.PointwiseMultiply(byNode.MatrixAt(node)))];
        PatchLayout sampled = plan.SampledLayout(band.Sky.Description);
        SampledFraction = sampled.PixelCount / Layout.PixelCount;
        Samples = PatchSamples.Load(band.Channels, Balance / CmbRms, sampled, band.Mask, plan.SourceRows, band.Cancellation);
    }

    public BandData Band { get; }

    public SparseOptions Options { get; }

    public CheckpointFile? SavedDescents { get; init; }

    /// <summary>The band's scales, at the depth that was chosen.</summary>
    public PatchLayout Layout { get; }

    /// <summary>The CMB's weights on the channels as they were given, if they do not come from the matrices.</summary>
    public AdaptiveWeights? Adaptive { get; }

    /// <summary>The factor on each channel.</summary>
    public Vector<double> Balance { get; }

    /// <summary>The rule of each source, in the sky's unit. The first holds the CMB's column.</summary>
    public ColumnRule[] Columns { get; }

    public CmbSelection Cmb { get; }

    /// <summary>Null unless the weights are adaptive, since parting columns would change the CMB of a pseudo-inverse.</summary>
    public BandEnds? Ends { get; }

    /// <summary>The rms of the pilot estimate, in the sky's unit.</summary>
    public double CmbRms { get; }

    /// <summary>The whitened moments of each node's own scales.</summary>
    public Matrix<double>[] Moments { get; }

    public PatchSamples Samples { get; }

    /// <inheritdoc cref="LassoSettings.SampledFraction"/>
    public double SampledFraction { get; }

    public SourceStorage Storage { get; }

    /// <summary>The whitened moments of a node and all below it.</summary>
    public Matrix<double> SubtreeMoments(int node) =>
        Layout.Tree.SubtreeOf(node).Select(n => Moments[n]).Aggregate((a, b) => a + b);

    public void Dispose() => Samples.Dispose();

    private static (IReadOnlyList<ScaleCells> Cells, AdaptiveWeights? Weights) MeasureAndWeigh(
        BandData band, SparsePlan plan, SparseOptions options)
    {
        if (plan.IsAdaptive && !plan.IsBeyondBeam && options is HgmcaOptions { SparseWeights: true })
        {
            ScaleCells[] blocks = band.MeasureBlocks(plan.Layout);
            return (blocks, DefaultWeights.Fit(blocks, options.TreeDepth, options.UsesSeds(band.Sky.ChannelCount)));
        }

        IReadOnlyList<ScaleCells> cells =
            plan.IsBeyondBeam ? band.MeasureWholeSky(plan.Layout) : band.MeasurePatches(plan.Layout.Scales);
        return (cells, plan.IsAdaptive ? AdaptiveWeights.Fit(cells, options.TreeDepth, step: null) : null);
    }
}
