using System.Numerics.Tensors;

namespace Hgmca.Core;

/// <summary>Tells a mask from a map that was given in its place.</summary>
public static class SkyMask
{
    /// <summary>A mask from weights of any scale, such as hit counts, which are divided by the largest.</summary>
    /// <inheritdoc cref="Checked"/>
    public static HealpixMap CheckedWeights(HealpixMap weights, CoordinateFrame frame)
    {
        HealpixMap filled = Guard.NotNull(weights).FillMissing(0);
        double max = TensorPrimitives.Max(filled.Values);

        // Writers give a column of hits the unit of its map, but a brightness is not a whole number.
        bool isBrightness = TemperatureUnits.IsKnown(weights.Unit ?? "") && !TensorPrimitives.IsIntegerAll(filled.Values);
        return max > 1.01 && TensorPrimitives.Min(filled.Values) >= 0 && !isBrightness
            ? Checked(filled.Scale(1 / max).WithOrigin(weights.Origin), frame)
            : Checked(weights, frame);
    }

    /// <summary>A map that has values from 0 to 1 and suits a frame, with zero in its missing pixels.</summary>
    /// <exception cref="InvalidInputException">It is not a mask for a sky in this frame.</exception>
    public static HealpixMap Checked(HealpixMap mask, CoordinateFrame frame)
    {
        string name = Guard.NotNull(mask).Origin ?? "mask";
        mask = mask.FillMissing(0);

        // Apodising by smoothing leaves small overshoots.
        (double min, double max) = (TensorPrimitives.Min(mask.Values), TensorPrimitives.Max(mask.Values));
        if (max > 1 && min == 0 && !mask.Values.ContainsAnyExcept(0.0, max))
        {
            // A binary mask may be stored as 0 and 255.
            (mask, max) = (mask.Scale(1 / max), 1);
        }

        if (min < -0.01 || max is <= 0 or > 1.01)
        {
            throw new InvalidInputException(
                $"{name}: its values run from {min:G4} to {max:G4}. A mask has 1 where the sky is trusted, 0 where it "
                + "is not, and nothing outside that range.");
        }

        return mask.Frame.ConflictsWith(frame)
            ? throw new InvalidInputException(
                $"{name}: its frame is {mask.Frame}, but the sky's is {frame}. "
                + "Rotate the mask (`HealpixMap.MaskToFrame`).")
            : mask;
    }

    /// <summary>A <see cref="Checked"/> mask on a sky's grid. It loses no hole: a pixel is cut if any part of it is.</summary>
    /// <exception cref="InvalidInputException">It is not a mask for a sky in this frame, or keeps no whole pixel.</exception>
    public static HealpixMap OnGrid(HealpixMap mask, CoordinateFrame frame, HealpixGrid grid)
    {
        HealpixMap weights = Checked(mask, frame);
        if (weights.Nside <= Guard.NotNull(grid).Nside)
        {
            return weights.OnGrid(grid);
        }

        HealpixMap coarse = weights.Convert(new() { Nside = grid.Nside, Ordering = grid.Ordering, Kind = MapKind.Mask }).Map;
        return SkyFraction(coarse) > 0 ? coarse : throw new InvalidInputException(
            $"{mask.Origin ?? "mask"}: it cuts a part of every pixel of nside {grid.Nside}, so it keeps none. Give a mask "
            + "without the small holes, or finer maps.");
    }

    /// <summary>The fraction of the pixels in which a mask is above zero.</summary>
    public static double SkyFraction(HealpixMap mask) =>
        (double)Guard.NotNull(mask).Storage.Count(weight => weight > 0) / mask.Grid.PixelCount;
}
