using System.Runtime.CompilerServices;

namespace Hgmca.Core;

/// <summary>Weights that are known on a grid, and interpolated between its pixels. That keeps every linear constraint.</summary>
/// <param name="Nside">The grid's nside.</param>
/// <param name="Channels">The number of channels.</param>
/// <param name="Values">The weights of each RING pixel in turn.</param>
internal sealed record BlendedWeights(int Nside, int Channels, double[] Values) : WeightField(Channels, Values)
{
    public override double[] At(SkyDirection direction)
    {
        (long Pixel, double Weight)[] terms = BilinearStencil.Around(Nside, direction);
        return [.. Enumerable.Range(0, Channels).Select(channel => terms.Sum(term => term.Weight * Cell(term.Pixel)[channel]))];
    }

    public override void Combine(ScaleMaps maps, PatchedScale scale, double[] combined, CancellationToken cancellation) =>
        ParallelLoop.For(
            4 * scale.Nside - 1, ring => CombineRing(maps.InRingOrder, Ring.At(scale.Nside, ring + 1), combined), cancellation);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void CombineRing(double[][] maps, Ring ring, double[] combined)
    {
        var stencil = new BilinearStencil(Nside, ring.Theta);
        Span<(long Pixel, double Weight)> terms = stackalloc (long, double)[BilinearStencil.Size];
        Span<double> values = stackalloc double[Channels];
        for (int offset = 0; offset < ring.Length; offset++)
        {
            long pixel = ring.FirstPixel + offset;
            for (int channel = 0; channel < values.Length; channel++)
            {
                values[channel] = maps[channel][pixel];
            }

            stencil.At(ring.PhiAt(offset), terms);
            double sum = 0;
            foreach ((long cell, double share) in terms)
            {
                ReadOnlySpan<double> weights = Cell(cell);
                double estimate = 0;
                for (int channel = 0; channel < values.Length; channel++)
                {
                    estimate += weights[channel] * values[channel];
                }

                sum += share * estimate;
            }

            combined[pixel] = sum;
        }
    }
}
