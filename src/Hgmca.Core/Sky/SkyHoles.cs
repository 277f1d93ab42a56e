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

    /// <summary>A mask with 1 in the other pixels.</summary>
    public HealpixMap Present => field ??= Flagged.ToMask();

    /// <summary>The share of the sky that those cover.</summary>
    public double SkyFraction => 1 - (double)Flagged.Count / Flagged.Grid.PixelCount;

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

    /// <summary>A mask with 1 in the pixels of a RING grid that no hole touches.</summary>
    public HealpixMap PresentOn(HealpixGrid grid) => grid == Flagged.Grid ? Present : Flagged.On(grid).ToMask();

    /// <summary>One of the sky's maps with no pixel missing.</summary>
    public HealpixMap Fill(HealpixMap map, HoleFilling filling, CancellationToken cancellation)
    {
        HealpixMap cut = _shared.CutFrom(map);
        if (filling == HoleFilling.Plain || cut.MissingCount == 0)
        {
            return cut.Inpaint(cancellation);
        }

        HealpixMap dipole = cut.FitLeastDipole(PresentOn(map.Grid));
        return cut.Subtract(dipole).Inpaint(cancellation).Add(dipole);
    }
}
