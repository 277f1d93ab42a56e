namespace Hgmca.Core;

/// <summary>The shape of a fit in one band: options checked against a sky.</summary>
/// <param name="Layout">The scales and the tree.</param>
/// <param name="Columns">The rule of each source, in the sky's unit. The first holds the CMB's column.</param>
/// <param name="IsAdaptive">Whether the CMB has <see cref="AdaptiveWeights"/>. The others are then bounds, until settled.</param>
internal sealed record SparsePlan(PatchLayout Layout, ColumnRule[] Columns, bool IsAdaptive)
{
    private const int DefaultDepth = 3;
    private const int DefaultSources = 5;

    /// <summary>The samples in single precision, and a balanced copy of the coefficients.</summary>
    public double Bytes =>
        Layout.Scales.Sum(scale => (double)scale.PixelCount) * (Layout.Band.Channels.Count + Columns.Length) * sizeof(float)
        + Layout.Band.Channels.Count * MemoryBudget.HarmonicBytes(Layout.Band.Lmax)
        + (IsAdaptive ? AdaptiveWeights.Bytes(Layout) : 0);

    /// <summary>Keep the CMB, and null every known spectrum if the weights are adaptive.</summary>
    public Constraints Constraints => new(
        Columns.Skip(1).Select(rule => IsAdaptive ? rule.Target : null).OfType<IEnumerable<double>>()
            .Prepend(Enumerable.Repeat(1.0, Layout.Band.Channels.Count)));

    /// <summary>The plan of each band. It costs no transform.</summary>
    /// <exception cref="InvalidInputException">The options do not suit the sky.</exception>
    public static SparsePlan[] For(SkyDescription sky, SparseOptions options)
    {
        int channels = sky.Maps.Count;
        bool isAdaptive = options.AdaptsWeights(channels);
        int sources = options.Sources ?? (isAdaptive ? channels : Math.Min(DefaultSources, channels));
        if (sources > channels)
        {
            throw new InvalidInputException(
                $"{sources} sources cannot be told apart in {channels} channels. "
                + $"Ask for at most {channels} sources, or add channels.");
        }

        int depth = isAdaptive ? AdaptiveWeights.SurveyDepth(options.TreeDepth, channels) : options.TreeDepth ?? DefaultDepth;
        PatchLayout[] layouts = PatchLayout.Bearing(options.TreeDepth, options.Kernels, sky.Nside, options.BandsFor(sky), depth);
        var cmb = new ColumnPrior { Spectrum = [.. Enumerable.Repeat(1.0, channels)] };
        ColumnRule[] columns = ColumnRule.From([cmb, .. options.ForegroundPriors], channels, sources);
        return [.. layouts.Select(layout => new SparsePlan(layout, ColumnsIn(layout.Band), isAdaptive))];

        ColumnRule[] ColumnsIn(ChannelBand band) =>
            [.. columns.Take(band.Channels.Count).Select(rule => rule.Reshape(target => band.Select([.. target])))];
    }

    /// <summary>
    /// The plan with the depth and the number of sources that the data favour, where the options leave them open.
    /// </summary>
    public SparsePlan Settle(AdaptiveWeights fit, SparseOptions options) => this with
    {
        Layout = Layout.AtDepth(fit.Depth),
        Columns = [.. Columns.Take(options.Sources ?? Math.Max(fit.Sources, Math.Max(1, options.ForegroundPriors.Count) + 1))],
    };
}
