using System.Numerics;
using System.Runtime.CompilerServices;
using MathNet.Numerics.Interpolation;

namespace Hgmca.Simulation;

/// <summary>
/// Polarises a template at right angles to a magnetic field, which is an ordered field plus a Gaussian one. The figures were
/// matched to PySM's maps.
/// </summary>
/// <param name="Stream">The draw of the turbulence.</param>
/// <param name="Fractions">
/// The polarised fraction where the field lies across the line of sight, at each of the <see cref="Latitudes"/>.
/// </param>
/// <param name="Turbulence">The spectrum of each of its Cartesian components, for an ordered field of 1.</param>
internal sealed record MagneticField(RandomStream Stream, double[] Fractions, FieldShape Turbulence)
{
    // Sight lines in the plane cross the whole Galaxy, whose mean field is azimuthal. Others see the local arm's.
    private const double DiscHeightDegrees = 12;
    private const double LocalLongitudeDegrees = 75;

    /// <summary>|b| in degrees.</summary>
    public static double[] Latitudes { get; } = [0, 7, 15, 30, 50, 90];

    public static MagneticField Dust { get; } = new(
        RandomStream.DustMagneticField,
        Fractions: [0.03, 0.055, 0.085, 0.11, 0.135, 0.17],
        new(Power: 0.4, Knee: 2, Slope: -1.1, FwhmArcminutes: 8));

    public static MagneticField Synchrotron { get; } = new(
        RandomStream.SynchrotronMagneticField,
        Fractions: [0.15, 0.2, 0.27, 0.29, 0.3, 0.3],
        new(Power: 1.0, Knee: 2, Slope: -1.5, FwhmArcminutes: 8));

    /// <summary>The Q and U of a RING map of intensity.</summary>
    public StokesMap Polarize(HealpixMap intensity, int seed, CancellationToken cancellation)
    {
        double[][] turbulence = [.. Enumerable.Range(0, 3).Select(
            axis => Turbulence.Draw(Stream.SeedFrom(seed, axis), intensity.Nside, cancellation))];
        LinearSpline fraction = LinearSpline.InterpolateSorted(Latitudes, Fractions);
        (double localY, double localX) = Math.SinCos(double.DegreesToRadians(LocalLongitudeDegrees));
        (double[] q, double[] u) = (HealpixMap.Allocate(intensity.Nside), HealpixMap.Allocate(intensity.Nside));
        GalacticMaps.ForEachRing(intensity.Nside, PolarizeRing);
        return new(GalacticMaps.Of(intensity.Nside, q), GalacticMaps.Of(intensity.Nside, u));

        // Q + iU = −p·I·(B_θ + iB_φ)²/|B|².
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        void PolarizeRing(Ring ring, double latitude)
        {
            (double sinTheta, double cosTheta) = Math.SinCos(ring.Theta);
            double disc = Math.Exp(-Math.Pow(latitude / DiscHeightDegrees, 2)), polarized = fraction.Interpolate(latitude);
            (Complex azimuth, Complex step) =
                (Complex.FromPolarCoordinates(1, ring.PhiAt(0)), Complex.FromPolarCoordinates(1, Math.Tau / ring.Length));
            for (long pixel = ring.FirstPixel; pixel < ring.FirstPixel + ring.Length; pixel++, azimuth *= step)
            {
                double x = localX + turbulence[0][pixel], y = localY + turbulence[1][pixel], z = turbulence[2][pixel];
                double outwards = x * azimuth.Real + y * azimuth.Imaginary, east = y * azimuth.Real - x * azimuth.Imaginary;
                double south = outwards * cosTheta - z * sinTheta;
                double scale = intensity.Storage[pixel] * polarized, local = (1 - disc) / (x * x + y * y + z * z);
                q[pixel] = scale * (disc + local * (east * east - south * south));
                u[pixel] = scale * local * -2 * south * east;
            }
        }
    }
}
