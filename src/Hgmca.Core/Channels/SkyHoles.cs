namespace Hgmca.Core;

/// <summary>Where a sky's channels lack pixels: what to fill in each, and what to distrust in the result.</summary>
/// <remarks>
/// Filling is linear, so where channels of one beam are filled over the same pixels, their foregrounds cancel as they do
/// elsewhere. That fails if the beams differ. A narrow hole is then best filled in its own channel only, which is accurate,
/// and a wide one spoils a margin around itself.
/// </remarks>
internal sealed class SkyHoles
{
    // A Gaussian has 2e-4 of its weight beyond an edge that lies this many FWHM away.
    private const double MarginPerSpread = 1.5;

    private readonly PixelSet _shared;

    private SkyHoles(IReadOnlyList<HealpixMap> maps, SkyResolution resolution, CancellationToken cancellation)
    {
        PixelSet flagged = PixelSet.Empty(new(resolution.Nside));
        _shared = flagged;
        foreach ((int channel, HealpixMap map) in maps.Index().Where(entry => entry.Item.MissingCount > 0))
        {
            cancellation.ThrowIfCancellationRequested();
            var holes = PixelSet.MissingFrom(map);
            var margin = Angle.FromRadians(MarginPerSpread * resolution.SpreadOf(channel).Radians);
            PixelSet wide = holes.Where(pixel => margin != default && !Inpainting.IsNarrow(holes, pixel));
            _shared = _shared.Union(resolution.AreAlike ? holes : wide);
            flagged = flagged.Union(holes).Union(wide.Grow(margin));
        }

        Flagged = flagged;
    }

    /// <summary>The pixels of the result that are missing, and that count for nothing in a fit.</summary>
    public PixelSet Flagged { get; }

    /// <returns>Null if no pixel is missing.</returns>
    /// <exception cref="InvalidInputException">No pixel is left.</exception>
    public static SkyHoles? Find(IReadOnlyList<HealpixMap> maps, SkyDescription sky, CancellationToken cancellation)
    {
        SkyHoles? holes = maps.Any(map => map.MissingCount > 0) ? new(maps, sky.Resolution, cancellation) : null;
        if (holes is not null && maps.Select(map => map.Grid).Distinct().Any(grid => holes.Flagged.On(grid).IsWholeSky))
        {
            int worst = maps.Index().MaxBy(entry => (double)entry.Item.MissingCount / entry.Item.Grid.PixelCount).Index;
            throw new InvalidInputException(
                $"{sky.Maps[worst].Name}: {maps[worst].MissingCount} of its {maps[worst].Grid.PixelCount} pixels are missing, "
                + "which leaves no part of the sky that all channels cover. Check the file, or leave the channel out.");
        }

        return holes;
    }

    /// <summary>One of the sky's maps with no pixel missing.</summary>
    public HealpixMap Fill(HealpixMap map, CancellationToken cancellation) => _shared.CutFrom(map).Inpaint(cancellation);
}
