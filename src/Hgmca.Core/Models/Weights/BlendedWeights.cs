using System.Runtime.CompilerServices;

namespace Hgmca.Core;

/// <summary>Weights that are known on a grid, and interpolated between its pixels. That keeps every linear constraint.</summary>
/// <param name="Nside">The grid's nside.</param>
/// <param name="Channels">The number of channels.</param>
/// <param name="Values">The weights of each RING pixel in turn.</param>
internal record BlendedWeights(int Nside, int Channels, double[] Values) : WeightField(Channels, Values)
{
    public override double[] At(SkyDirection direction)
    {
        (long Pixel, double Weight)[] terms = BilinearStencil.Around(Nside, direction);
        return [.. Enumerable.Range(0, Channels).Select(channel => terms.Sum(term => term.Weight * Cell(term.Pixel)[channel]))];
    }

    /// <summary>The weights of each RING pixel of another grid in turn.</summary>
    public double[] OnGrid(int nside)
    {
        double[] values = LargeMemory.Zeros<double>(12 * nside * nside * Channels);
        ParallelLoop.For(4 * nside - 1, [MethodImpl(MethodImplOptions.AggressiveOptimization)] (index) =>
        {
            var ring = Ring.At(nside, index + 1);
            var stencil = new BilinearStencil(Nside, ring.Theta);
            Span<(long Pixel, double Weight)> terms = stackalloc (long, double)[BilinearStencil.Size];
            for (int offset = 0; offset < ring.Length; offset++)
            {
                stencil.At(ring.PhiAt(offset), terms);
                foreach ((long cell, double weight) in terms)
                {
                    SpanMath.AddScaled(Cell(cell), weight, values.AsSpan((int)(ring.FirstPixel + offset) * Channels, Channels));
                }
            }
        });
        return values;
    }

    public override void Combine(ScaleMaps maps, Memory<double> combined) =>
        maps.ForEachRing(
            ring => RingBlend.Combine(this, maps, ring, combined.Span.Slice((int)ring.FirstPixel, (int)ring.Length)));
}
