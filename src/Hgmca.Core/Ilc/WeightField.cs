namespace Hgmca.Core;

/// <summary>Channel weights that are known on a grid, and interpolated between its pixels. That keeps their sum.</summary>
/// <param name="nside">The grid's nside.</param>
/// <param name="channels">The number of channels.</param>
/// <param name="values">The weights of each RING pixel in turn.</param>
internal sealed class WeightField(int nside, int channels, double[] values)
{
    /// <summary>Writes the weights at a point, a stride apart.</summary>
    public void Interpolate(SkyDirection direction, Span<double> weights, int stride)
    {
        (long Pixel, double Weight)[] stencil = BilinearStencil.Around(nside, direction);
        for (int channel = 0; channel < channels; channel++)
        {
            double sum = 0;
            foreach ((long pixel, double share) in stencil)
            {
                sum += share * values[pixel * channels + channel];
            }

            weights[channel * stride] = sum;
        }
    }
}
