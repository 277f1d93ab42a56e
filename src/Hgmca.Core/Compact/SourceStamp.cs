using System.Runtime.CompilerServices;

namespace Hgmca.Core;

/// <summary>The RING pixels around a source.</summary>
internal sealed class SourceStamp
{
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public SourceStamp(HealpixGrid grid, SkyDirection center, double radius)
    {
        (List<int> pixels, List<SkyVector> vectors) = ([], []);
        foreach ((Ring ring, long start, long count) in DiscQuery.Arcs(grid.Nside, center, radius))
        {
            (double sin, double cos) = Math.SinCos(ring.PhiAt(start));
            (double stepSin, double stepCos) = Math.SinCos(Math.Tau / ring.Length);
            for (long i = 0; i < count; i++)
            {
                pixels.Add((int)ring.PixelAt(start + i));
                vectors.Add(new(ring.SinTheta * cos, ring.SinTheta * sin, ring.CosTheta));
                (sin, cos) = (sin * stepCos + cos * stepSin, cos * stepCos - sin * stepSin);
            }
        }

        (Pixels, Vectors) = ([.. pixels], [.. vectors]);
    }

    public int[] Pixels { get; }

    public SkyVector[] Vectors { get; }

    /// <summary>The squared chord from a unit vector to each pixel.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] SquaredChords(SkyVector center)
    {
        double[] chords = new double[Pixels.Length];
        for (int i = 0; i < chords.Length; i++)
        {
            chords[i] = Math.Max(0, 2 - 2 * Vectors[i].Dot(center));
        }

        return chords;
    }

    /// <summary>Adds a shape to each channel's map, times its entry in a spectrum and a factor.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddTo(Memory<double>[] maps, double[] shape, double[] spectrum, double factor)
    {
        for (int channel = 0; channel < maps.Length; channel++)
        {
            Span<double> map = maps[channel].Span;
            double amplitude = factor * spectrum[channel];
            for (int i = 0; i < shape.Length; i++)
            {
                map[Pixels[i]] += amplitude * shape[i];
            }
        }
    }

    /// <summary>Σ weight × map over the pixels, for each channel.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] Sums(Memory<double>[] maps, double[] weights)
    {
        double[] sums = new double[maps.Length];
        for (int i = 0; i < weights.Length; i++)
        {
            for (int channel = 0; weights[i] != 0 && channel < maps.Length; channel++)
            {
                sums[channel] += weights[i] * maps[channel].Span[Pixels[i]];
            }
        }

        return sums;
    }

    /// <summary>A weighted sum of the channels in each pixel.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] Combine(Memory<double>[] maps, double[] weights)
    {
        double[] values = new double[Pixels.Length];
        for (int channel = 0; channel < maps.Length; channel++)
        {
            ReadOnlySpan<double> map = maps[channel].Span;
            for (int i = 0; i < values.Length; i++)
            {
                values[i] += weights[channel] * map[Pixels[i]];
            }
        }

        return values;
    }
}
