namespace Hgmca.Core;

/// <summary>How the holes of a temperature map are filled.</summary>
internal enum HoleFilling
{
    /// <summary>
    /// The monopole and the dipole that fit the pixels run on through the holes, and only the rest is filled from the rims. So
    /// neither reaches ℓ ≥ 2.
    /// </summary>
    AboutDipole,

    /// <summary>The map is filled as it is. Models that were saved before format 4 were fitted so.</summary>
    Plain,
}

/// <summary>Where a sky's channels lack pixels: what to fill in each, and what to distrust in the result.</summary>
/// <remarks>
/// Filling is linear, so where channels of one beam are filled over the same pixels, their foregrounds cancel as they do
/// elsewhere. That fails if the beams differ. A narrow hole is then best filled in its own channel only, which is accurate,
/// and a wide one spoils a margin around itself. A gap in a channel's footprint is no hole where other channels cover it.
/// </remarks>
internal sealed class SkyHoles
{
    private readonly PixelSet _shared;
    private readonly Footprints? _footprints;

    private SkyHoles(IReadOnlyList<HealpixMap> maps, SkyDescription sky, CancellationToken cancellation)
    {
        (_shared, _footprints, SkyResolution resolution) = (PixelSet.Empty(new(sky.Nside)), sky.Footprints, sky.Resolution);
        PixelSet flagged = _footprints?.Uncovered ?? _shared;
        foreach ((int channel, HealpixMap map) in maps.Index().Where(entry => entry.Item.MissingCount > 0))
        {
            cancellation.ThrowIfCancellationRequested();
            (var holes, Angle margin) = (PixelSet.MissingFrom(map), resolution.MarginOf(channel));
            if (_footprints?.Of(channel).Gap.On(map.Grid) is { } gap && (holes = holes.Intersect(gap.Complement())).Count == 0)
            {
                continue;
            }

            PixelSet wide = holes.Where(pixel => margin != default && !Inpainting.IsNarrow(holes, pixel));
            _shared = _shared.Union(resolution.AreAlike ? holes : wide);
            flagged = flagged.Union(holes).Union(wide.Grow(margin));
        }

        Flagged = flagged;
    }

    /// <summary>The pixels of the result that are missing, and that count for nothing in a fit.</summary>
    public PixelSet Flagged { get; }

    /// <summary>A mask with 1 in the other pixels.</summary>
    public HealpixMap Present => field ??= Flagged.ToMask();

    /// <summary>The fraction of the sky that those cover.</summary>
    public double SkyFraction => 1 - Flagged.SkyFraction;

    /// <returns>Null if no pixel is missing or is to be cut.</returns>
    /// <exception cref="InvalidInputException">No pixel is left.</exception>
    public static SkyHoles? Find(IReadOnlyList<HealpixMap> maps, SkyDescription sky, CancellationToken cancellation)
    {
        SkyHoles? holes =
            sky.Footprints is not null || maps.Any(map => map.MissingCount > 0) ? new(maps, sky, cancellation) : null;
        if (holes is not null && maps.Select(map => map.Grid).Distinct().Any(grid => holes.Flagged.On(grid).IsWholeSky))
        {
            int worst = maps.Index().MaxBy(entry => (double)entry.Item.MissingCount / entry.Item.Grid.PixelCount).Index;
            throw new InvalidInputException(
                $"{sky.Maps[worst].Name}: {maps[worst].MissingCount} of its {maps[worst].Grid.PixelCount} pixels are missing, "
                + "which leaves no part of the sky that all channels cover. Check the file, or leave the channel out.");
        }

        return holes;
    }

    /// <summary>A mask with 1 in the pixels of a RING grid that no hole touches.</summary>
    public HealpixMap PresentOn(HealpixGrid grid) => grid == Flagged.Grid ? Present : Flagged.On(grid).ToMask();

    /// <summary>A map that lacks some pixels, with none missing.</summary>
    /// <param name="cut">The map.</param>
    /// <param name="filling">How.</param>
    /// <param name="present">Where a dipole is fitted; by default wherever the map has pixels.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static HealpixMap Fill(HealpixMap cut, HoleFilling filling, Func<HealpixMap>? present, CancellationToken cancellation)
    {
        if (filling == HoleFilling.Plain || cut.MissingCount == 0)
        {
            return cut.Inpaint(cancellation);
        }

        HealpixMap dipole = cut.FitLeastDipole(present?.Invoke());
        return cut.Subtract(dipole).Inpaint(cancellation).Add(dipole);
    }

    /// <summary>A map of one of the sky's channels, with its holes and any gap in its footprint filled.</summary>
    public HealpixMap Fill(int channel, HealpixMap map, HoleFilling filling, CancellationToken cancellation) => Fill(
        _shared.CutFrom(_footprints?.Of(channel).Gap.CutFrom(map) ?? map), filling, () => PresentOn(map.Grid), cancellation);
}
