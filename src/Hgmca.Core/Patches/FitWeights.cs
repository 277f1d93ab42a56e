using System.Numerics.Tensors;

namespace Hgmca.Core;

/// <summary>The factor by which a mask multiplies each wavelet coefficient during a fit.</summary>
internal sealed class FitWeights
{
    private readonly HealpixMap? _mask;
    private readonly double _maskedWeight;
    private readonly Dictionary<int, double[]> _byNside = [];

    /// <exception cref="InvalidInputException">The mask is not one for this sky.</exception>
    public FitWeights(HealpixMap? mask, string name, double maskedWeight, CoordinateFrame frame)
    {
        (_mask, _maskedWeight) = (mask?.FillMissing(0), maskedWeight);
        if (_mask is null)
        {
            return;
        }

        // Apodising by smoothing leaves small overshoots.
        (double least, double most) = (TensorPrimitives.Min(_mask.Values), TensorPrimitives.Max(_mask.Values));
        if (least < -0.01 || most is <= 0 or > 1.01)
        {
            throw new InvalidInputException(
                $"{name}: its values run from {least:G4} to {most:G4}. A mask has 1 where the sky is trusted, 0 where it "
                + "is not, and nothing outside that range.");
        }

        if (_mask.Frame.ConflictsWith(frame))
        {
            throw new InvalidInputException($"{name}: its frame is {_mask.Frame}, but the sky's is {frame}. Rotate the mask.");
        }
    }

    /// <summary>The factors in NESTED order, or null if there is no mask.</summary>
    public double[]? At(int nside)
    {
        if (_mask is null || _byNside.ContainsKey(nside))
        {
            return _byNside.GetValueOrDefault(nside);
        }

        HealpixMap resampled = MapResampling.CanResample(_mask, nside)
            ? _mask.Resample(nside)
            : HealpixMap.FromFunction(new(nside), _mask.Interpolate);
        return _byNside[nside] = Array.ConvertAll(
            resampled.Reorder(PixelOrdering.Nested).Storage,
            trust => double.Lerp(_maskedWeight, 1, Math.Clamp(trust, 0, 1)));
    }
}
