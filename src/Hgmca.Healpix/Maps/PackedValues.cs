using System.Numerics.Tensors;

namespace Hgmca.Healpix;

/// <summary>A map's values in half the memory: in single precision, over a power of two that keeps any unit in range.</summary>
internal sealed class PackedValues
{
    private readonly float[] _values;
    private readonly double _scale;

    public PackedValues(double[] values)
    {
        double largest = ParallelLoop.MapRanges(values.Length, LargestIn).Max();
        _scale = double.IsNormal(largest) ? Math.ScaleB(1, Math.ILogB(largest)) : 1;
        _values = LargeMemory.Uninitialized<float>(values.Length);
        ParallelLoop.ForRanges(values.Length, (start, end) =>
        {
            Span<double> scaled = stackalloc double[end - start];
            TensorPrimitives.Multiply(values.AsSpan(start..end), 1 / _scale, scaled);
            TensorPrimitives.ConvertChecked<double, float>(scaled, _values.AsSpan(start..end));
        });

        double LargestIn(int start, int end) => Magnitudes.Largest(values.AsSpan(start..end));
    }

    public double this[long pixel] => _scale * _values[pixel];

    /// <summary>A new array of them.</summary>
    public double[] Unpack()
    {
        double[] values = LargeMemory.Uninitialized<double>(_values.Length);
        ParallelLoop.ForRanges(values.Length, (start, end) =>
        {
            Span<double> range = values.AsSpan(start..end);
            TensorPrimitives.ConvertChecked<float, double>(_values.AsSpan(start..end), range);
            TensorPrimitives.Multiply(range, _scale, range);
        });
        return values;
    }
}
