using System.Numerics.Tensors;

namespace Hgmca.Benchmarks;

/// <summary>A map's overall amplitude, and its rms error in µK once that is divided out. Both are within a mask.</summary>
internal readonly record struct ScaledError(double Amplitude, double Rms)
{
    public static ScaledError Of(HealpixMap map, HealpixMap truth, HealpixMap mask)
    {
        HealpixMap kept = map.WithUnit(null).Mask(mask.Resample(map.Nside));
        double[] estimate = kept.FillMissing(0).Storage, real = truth.WithUnit(null).Add(kept.Scale(0)).FillMissing(0).Storage;
        double amplitude = TensorPrimitives.Dot<double>(estimate, real) / TensorPrimitives.SumOfSquares<double>(real);
        return new(amplitude, kept.Scale(1 / amplitude).Subtract(truth.WithUnit(null)).RootMeanSquare());
    }
}
