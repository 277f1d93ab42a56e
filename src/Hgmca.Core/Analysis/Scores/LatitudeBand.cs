using MathNet.Numerics.Statistics;

namespace Hgmca.Core;

/// <summary>The shape of a distribution of pixel values. Both figures are 0 for a Gaussian, and have no unit.</summary>
/// <param name="Skewness">The third standardised moment.</param>
/// <param name="Kurtosis">The fourth standardised moment, less 3.</param>
public readonly record struct ShapeMoments(double Skewness, double Kurtosis);

/// <summary>The recovered and the true CMB in the same pixels of a band of latitude, in the maps' own frame.</summary>
public sealed class LatitudeBand
{
    // A band with fewer is left out, since its statistics would be chance. A pole's first ring has just this many.
    private const int FewestPixels = 4;

    private LatitudeBand(Angle south, Angle north, long pixelCount, ShapeMoments recovered, ShapeMoments truth) =>
        (South, North, PixelCount, Recovered, Truth) = (south, north, pixelCount, recovered, truth);

    /// <summary>The southern edge.</summary>
    public Angle South { get; }

    /// <summary>The northern edge.</summary>
    public Angle North { get; }

    /// <summary>The pixels that count.</summary>
    public long PixelCount { get; }

    /// <summary>The moments of the recovered map.</summary>
    public ShapeMoments Recovered { get; }

    /// <summary>Those of the true map.</summary>
    public ShapeMoments Truth { get; }

    /// <summary>The bands from south to north, for two RING maps that lack the same pixels. Empty bands are left out.</summary>
    internal static IEnumerable<LatitudeBand> Measure(HealpixMap recovered, HealpixMap truth, int bands)
    {
        double width = 180.0 / bands;
        return Enumerable.Range(1, 4 * truth.Nside - 1)
            .Select(number => Ring.At(truth.Nside, number))
            .Reverse()

            // Rings lie exactly on the edges at 0° and ±30°, and rounding must not decide their band.
            .GroupBy(ring => (int)(Math.Round(180 - double.RadiansToDegrees(ring.Theta), 9) / width))
            .Select(band => (band.Key, Ours: Gather(recovered, band), Theirs: Gather(truth, band)))
            .Where(band => band.Ours.Count >= FewestPixels)
            .Select(band => new LatitudeBand(
                Angle.FromDegrees(band.Key * width - 90),
                Angle.FromDegrees((band.Key + 1) * width - 90),
                band.Ours.Count,
                new(band.Ours.PopulationSkewness, band.Ours.PopulationKurtosis),
                new(band.Theirs.PopulationSkewness, band.Theirs.PopulationKurtosis)));
    }

    private static RunningStatistics Gather(HealpixMap map, IEnumerable<Ring> rings) =>
        new(rings.SelectMany(ring => map.Storage.Skip((int)ring.FirstPixel).Take((int)ring.Length)).Where(double.IsFinite));
}
