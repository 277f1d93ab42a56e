using System.Numerics.Tensors;

namespace Hgmca.Core;

/// <summary>The factor by which a mask and a sky's holes multiply the data during a fit.</summary>
internal sealed class FitMask
{
    private readonly HealpixMap? _mask;
    private readonly HealpixMap? _present;
    private readonly double _maskedWeight;
    private readonly Dictionary<HealpixGrid, double[]> _byGrid = [];

    /// <exception cref="InvalidInputException">The mask is not one for this sky, or leaves nothing of it.</exception>
    public FitMask(MultiFrequencySky sky, HealpixMap? mask = null, double maskedWeight = 1)
    {
        _mask = mask is null ? null : SkyMask.Checked(mask, sky.Frame);
        (_present, _maskedWeight) = (sky.Holes?.Present, maskedWeight);
        if (_mask is not null && _present is not null && !Factors(_present.Grid).Any(factor => factor > 0))
        {
            throw new InvalidInputException(
                $"{mask!.Origin ?? "mask"}: it keeps only pixels that the maps lack. "
                + "Check that 1 marks the trusted sky.");
        }

        SkyFraction = _mask is null || _maskedWeight > 0
            ? sky.Holes?.SkyFraction ?? 1
            : Factors(_present?.Grid ?? _mask.Grid).Average(factor => factor * factor);
    }

    /// <summary>The share of the sky that counts in a fit: all but the holes, and what the mask gives no weight.</summary>
    public double SkyFraction { get; }

    /// <summary>The factor of each pixel of a grid, or null if all are 1.</summary>
    public double[]? On(HealpixGrid grid) =>
        _mask is null && _present is null ? null
        : _byGrid.TryGetValue(grid, out double[]? known) ? known
        : _byGrid[grid] = Factors(grid);

    /// <summary>Each patch's share of the sky at a scale, counted with the squares of the factors.</summary>
    public double[] Coverage(PatchedScale scale)
    {
        (double[]? factors, int length) = (On(new(scale.Nside, PixelOrdering.Nested)), scale.PixelsPerPatch);
        return ParallelLoop.Fill(new double[PatchTree.PatchCount(scale.Level)], patch =>
            (factors is null ? length : TensorPrimitives.SumOfSquares<double>(factors.AsSpan(patch * length, length)))
            / scale.PixelCount);
    }

    private double[] Factors(HealpixGrid grid)
    {
        double[]? trust = _mask?.OnGrid(grid).Storage, present = _present?.OnGrid(grid).Storage;
        return ParallelLoop.Fill(HealpixMap.Allocate(grid.Nside), pixel =>
            double.Lerp(_maskedWeight, 1, Math.Clamp(trust?[pixel] ?? 1, 0, 1)) * (present?[pixel] ?? 1));
    }
}
