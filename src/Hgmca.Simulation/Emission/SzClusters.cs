using MathNet.Numerics.Random;

namespace Hgmca.Simulation;

/// <summary>The thermal Sunyaev-Zeldovich effect of galaxy clusters, as a foreground named "sz".</summary>
public sealed class SzClusters : IForeground
{
    // A toy population: central y with N(> y) ∝ y^−1.5 between two bounds, cores that grow as ∛y, and profiles cut at some cores.
    private const int ClusterCount = 1500;
    private const double FaintestY = 5e-6, BrightestY = 3e-4;
    private const double SmallestCoreArcminutes = 6, CoresToEdge = 5;

    /// <summary>Takes a map of your own.</summary>
    /// <param name="comptonY">The Compton parameter y, with no beam, over the whole sky and in Galactic coordinates.</param>
    /// <exception cref="InvalidInputException">It has holes or another frame, or is too large to be y.</exception>
    public SzClusters(HealpixMap comptonY)
    {
        ComptonY = GalacticMaps.Adopt(Guard.NotNull(comptonY), Name, comptonY.Nside).WithUnit(EmissionSpectrum.ComptonY);
        if (ComptonY.Storage.Max(Math.Abs) is double largest and > 0.1)
        {
            throw new InvalidInputException(
                $"{comptonY.Origin ?? Name}: it reaches {largest:G3}, far above any cluster. Give y itself, unscaled.");
        }
    }

    /// <inheritdoc/>
    public string Name => "sz";

    /// <summary>The RING map of y, with no beam and no band limit.</summary>
    public HealpixMap ComptonY { get; }

    /// <summary>
    /// Scatters 1500 round clusters over the sky. Their central y runs from 5e-6 to 3e-4, with counts that fall as y^−1.5, and
    /// brighter ones are wider. They are a test signal, and follow no cosmology.
    /// </summary>
    /// <param name="nside">The resolution. No core is narrower than a pixel.</param>
    /// <param name="seed">The seed.</param>
    public static SzClusters Draw(int nside, int seed = 0)
    {
        var grid = new HealpixGrid(Guard.InRange(nside, 1, HealpixMap.MaxNside));
        MemoryBudget.Require(MemoryBudget.MapBytes(nside), $"A map of clusters at nside {nside}", "Lower the nside");
        var random = new Xoshiro256StarStar(RandomStream.Clusters.SeedFrom(seed), threadSafe: false);
        double[] y = new double[grid.PixelCount];
        for (int cluster = 0; cluster < ClusterCount; cluster++)
        {
            var center = SkyDirection.FromRadians(Math.Acos(2 * random.NextDouble() - 1), Math.Tau * random.NextDouble());
            double peak = Math.Min(BrightestY, FaintestY * Math.Pow(1 - random.NextDouble(), -1 / 1.5));
            double core = Math.Max(
                grid.PixelSize.Radians, Angle.FromArcminutes(SmallestCoreArcminutes * Math.Cbrt(peak / FaintestY)).Radians);
            foreach (long pixel in grid.QueryDisc(center, Angle.FromRadians(CoresToEdge * core)))
            {
                y[pixel] += peak * (Profile(center.AngleTo(grid.DirectionOf(pixel)).Radians / core) - Profile(CoresToEdge));
            }
        }

        return new(GalacticMaps.Of(grid.Nside, y));

        // The isothermal β model with β = 1.
        static double Profile(double cores) => 1 / (1 + cores * cores);
    }

    /// <inheritdoc/>
    public HealpixMap EmissionAt(Frequency frequency) =>
        ComptonY.Scale(EmissionSpectrum.ThermalSz.ResponseAt(frequency)).WithUnit(TemperatureUnits.Microkelvin);
}
