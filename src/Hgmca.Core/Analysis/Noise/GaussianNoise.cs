using MathNet.Numerics.Distributions;
using MathNet.Numerics.Random;

namespace Hgmca.Core;

/// <summary>Draws noise that is independent from pixel to pixel.</summary>
internal static class GaussianNoise
{
    /// <summary>The rms in a pixel of white noise whose level is the rms in one square arcminute.</summary>
    public static double PerPixel(double level, int nside) => level / new HealpixGrid(nside).PixelSize.Arcminutes;

    /// <summary>A RING map with a given rms in each pixel; NaN gives NaN.</summary>
    public static double[] Draw(int nside, int seed, Func<int, double> deviationOf)
    {
        var random = new Xoshiro256StarStar(seed, threadSafe: false);
        double[] values = HealpixMap.Allocate(nside);
        for (int pixel = 0; pixel < values.Length; pixel++)
        {
            values[pixel] = deviationOf(pixel) is var deviation and not 0 ? deviation * Normal.Sample(random, 0, 1) : 0;
        }

        return values;
    }
}
