namespace Hgmca.Core;

/// <summary>The shape of a fit: options checked against a sky, with the open choices made. It costs no transform.</summary>
internal sealed class SparsePlan
{
    private const int DefaultDepth = 3;
    private const int DefaultSources = 5;

    /// <exception cref="InvalidInputException">The options do not suit the sky.</exception>
    public SparsePlan(MultiFrequencySky sky, SparseOptions options, int? depth)
    {
        ArgumentNullException.ThrowIfNull(sky);
        int sources = options.Sources ?? Math.Min(DefaultSources, sky.ChannelCount);
        if (sources > sky.ChannelCount)
        {
            throw new InvalidInputException(
                $"{sources} sources cannot be told apart in {sky.ChannelCount} channels. "
                + $"Ask for at most {sky.ChannelCount} sources, or add channels.");
        }

        WaveletTransform wavelets = PatchLayout.WaveletsFor(options.Kernels, sky.Nside, options.LmaxFor(sky));
        int deepest = PatchLayout.DeepestLevel(wavelets);
        if (depth > deepest)
        {
            throw new InvalidInputException(
                $"Depth {depth} is more than nside {sky.Nside} and lmax {wavelets.Lmax} can bear: a patch needs "
                + $"{PatchLayout.MinPatchPixels} pixels of the finest scale. Choose a depth of at most {deepest}.");
        }

        var cmb = new ColumnPrior { Spectrum = [.. Enumerable.Repeat(1.0, sky.ChannelCount)] };
        Columns = ColumnRule.From([cmb, .. options.ForegroundPriors], sky.ChannelCount, sources);
        Layout = new(wavelets, depth ?? Math.Min(DefaultDepth, deepest));
        Weights = new(options, sky.Frame);
    }

    /// <summary>The rule of each source, in the sky's unit. The first holds the CMB's column.</summary>
    public ColumnRule[] Columns { get; }

    public PatchLayout Layout { get; }

    public FitWeights Weights { get; }
}
