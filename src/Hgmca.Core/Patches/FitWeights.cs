namespace Hgmca.Core;

/// <summary>The factor by which a mask multiplies the data during a fit.</summary>
internal sealed class FitWeights
{
    private readonly HealpixMap? _mask;
    private readonly double _maskedWeight;
    private readonly Dictionary<HealpixGrid, double[]> _byGrid = [];

    /// <exception cref="InvalidInputException">The mask is not one for this sky.</exception>
    public FitWeights(SeparationOptions options, CoordinateFrame frame)
    {
        _mask = options.Mask is null ? null : SkyMask.Checked(options.Mask, frame);
        _maskedWeight = options.MaskedWeight;
    }

    /// <summary>The factor of each pixel of a grid, or null if there is no mask.</summary>
    public double[]? On(HealpixGrid grid) =>
        _mask is null ? null
        : _byGrid.TryGetValue(grid, out double[]? known) ? known
        : _byGrid[grid] = Array.ConvertAll(
            MapResampling.OnGrid(_mask, grid).Storage, trust => double.Lerp(_maskedWeight, 1, Math.Clamp(trust, 0, 1)));
}
