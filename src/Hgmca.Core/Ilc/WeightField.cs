namespace Hgmca.Core;

/// <summary>Channel weights that are known on a grid, and interpolated between its pixels. That keeps their sum.</summary>
/// <param name="Nside">The grid's nside.</param>
/// <param name="Channels">The number of channels.</param>
/// <param name="Values">The weights of each RING pixel in turn.</param>
internal sealed record WeightField(int Nside, int Channels, double[] Values)
{
    /// <summary>Writes the weights at a point, a stride apart.</summary>
    public void Interpolate(SkyDirection direction, Span<double> weights, int stride)
    {
        (long Pixel, double Weight)[] stencil = BilinearStencil.Around(Nside, direction);
        for (int channel = 0; channel < Channels; channel++)
        {
            double sum = 0;
            foreach ((long pixel, double share) in stencil)
            {
                sum += share * Values[pixel * Channels + channel];
            }

            weights[channel * stride] = sum;
        }
    }
}
