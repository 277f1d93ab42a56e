namespace Hgmca.Core;

/// <summary>The shape of a fit in one band: options checked against a sky, with the open choices made.</summary>
/// <param name="Layout">The scales and the tree.</param>
/// <param name="Columns">The rule of each source, in the sky's unit. The first holds the CMB's column.</param>
internal sealed record SparsePlan(PatchLayout Layout, ColumnRule[] Columns)
{
    private const int DefaultDepth = 3;
    private const int DefaultSources = 5;

    /// <summary>The samples in single precision, and a balanced copy of the coefficients.</summary>
    public double Bytes =>
        Layout.Scales.Sum(scale => (double)scale.PixelCount) * (Layout.Band.Channels.Count + Columns.Length) * sizeof(float)
        + Layout.Band.Channels.Count * MemoryBudget.HarmonicBytes(Layout.Band.Lmax);

    /// <summary>The plan of each band. It costs no transform.</summary>
    /// <exception cref="InvalidInputException">The options do not suit the sky.</exception>
    public static SparsePlan[] For(SkyDescription sky, SparseOptions options)
    {
        int channels = sky.Maps.Count, sources = options.Sources ?? Math.Min(DefaultSources, channels);
        if (sources > channels)
        {
            throw new InvalidInputException(
                $"{sources} sources cannot be told apart in {channels} channels. "
                + $"Ask for at most {channels} sources, or add channels.");
        }

        PatchLayout[] layouts =
            PatchLayout.For(options.Kernels, sky.Nside, options.BandsFor(sky), options.TreeDepth ?? DefaultDepth);
        if (layouts[^1].Tree.Depth is int deepest && options.TreeDepth > deepest)
        {
            throw new InvalidInputException(
                $"Depth {options.TreeDepth} is more than nside {sky.Nside} and lmax {layouts[^1].Band.Lmax} can bear: "
                + $"a patch needs {PatchLayout.MinPatchPixels} pixels of the finest scale. "
                + $"Choose a depth of at most {deepest}.");
        }

        var cmb = new ColumnPrior { Spectrum = [.. Enumerable.Repeat(1.0, channels)] };
        ColumnRule[] columns = ColumnRule.From([cmb, .. options.ForegroundPriors], channels, sources);
        return [.. layouts.Select(layout => new SparsePlan(layout, ColumnsIn(layout.Band)))];

        ColumnRule[] ColumnsIn(ChannelBand band) =>
            [.. columns.Take(band.Channels.Count).Select(rule => rule.Reshape(target => band.Select([.. target])))];
    }
}
