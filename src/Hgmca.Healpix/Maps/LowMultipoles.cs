using System.Runtime.CompilerServices;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace Hgmca.Healpix;

/// <summary>Least-squares fits of a monopole and a dipole to the present pixels of a map, and their removal.</summary>
public static class LowMultipoles
{
    // Beyond this a solution keeps under four digits. A lower limit would refuse small patches that can still be fitted.
    private const double MaxCondition = 1e12;

    /// <summary>Fits value = monopole + dipole · direction.</summary>
    /// <param name="map">The map.</param>
    /// <param name="mask">Limits the fit to where it is at least one half. It has the map's nside.</param>
    /// <returns>Both in the map's unit; the dipole's length is its amplitude.</returns>
    /// <exception cref="InvalidInputException">The pixels left do not determine a dipole.</exception>
    public static (double Monopole, SkyVector Dipole) FitDipole(this HealpixMap map, HealpixMap? mask = null)
    {
        Matrix<double> sums = Products(Guard.NotNull(map), mask);
        Svd<double> factors = sums.SubMatrix(0, 4, 0, 4).Svd();
        if (!(factors.ConditionNumber < MaxCondition))
        {
            throw new InvalidInputException(
                "The pixels that are present and unmasked do not determine a dipole. Use more of the sky.");
        }

        Vector<double> fit = factors.Solve(sums.Column(4));
        return (fit[0], new(fit[1], fit[2], fit[3]));
    }

    /// <summary>The map less its mean. Missing pixels stay missing.</summary>
    /// <param name="map">The map.</param>
    /// <param name="mask">Limits the mean, but not its removal, to where it is at least one half.</param>
    /// <exception cref="InvalidInputException">No pixel is present and unmasked.</exception>
    public static HealpixMap RemoveMonopole(this HealpixMap map, HealpixMap? mask = null)
    {
        ArgumentNullException.ThrowIfNull(map);
        double mean = (mask is null ? map : map.Mask(mask)).Mean();
        return double.IsNaN(mean)
            ? throw new InvalidInputException("No pixel is present and unmasked, so there is no mean. Check the mask.")
            : map.WithStorage(Array.ConvertAll(map.Storage, value => value - mean));
    }

    /// <summary>The map less the monopole and the dipole of <see cref="FitDipole"/>.</summary>
    /// <param name="map">The map.</param>
    /// <param name="mask">Limits the fit, but not its removal, to where it is at least one half.</param>
    public static HealpixMap RemoveDipole(this HealpixMap map, HealpixMap? mask = null)
    {
        (double monopole, SkyVector dipole) = map.FitDipole(mask);
        return HealpixMap.Tabulate(
            map.Grid, map.Unit, map.Frame, pixel => map.Storage[pixel] - monopole - dipole.Dot(map.Grid.VectorOf(pixel)));
    }

    /// <summary>
    /// The whole-sky map of the monopole and the dipole that fit best. Where the pixels are too few to determine them, it has the
    /// least ones that do.
    /// </summary>
    internal static HealpixMap FitLeastDipole(this HealpixMap map, HealpixMap? mask)
    {
        Matrix<double> sums = Products(map, mask);
        Svd<double> factors = sums.SubMatrix(0, 4, 0, 4).Svd();
        Vector<double> fit = (sums.Column(4) * factors.U)
            .MapIndexed((i, part) => MaxCondition * factors.S[i] > factors.S[0] ? part / factors.S[i] : 0) * factors.VT;
        (double monopole, var dipole, double[] values) =
            (fit[0], new SkyVector(fit[1], fit[2], fit[3]), HealpixMap.Allocate(map.Nside));
        ParallelLoop.For(4 * map.Nside - 1, [MethodImpl(MethodImplOptions.AggressiveOptimization)] (index) =>
        {
            var ring = Ring.At(map.Nside, index + 1);
            for (int offset = 0; offset < ring.Length; offset++)
            {
                (double y, double x) = InPlane(ring, offset);
                values[ring.FirstPixel + offset] = monopole + dipole.X * x + dipole.Y * y + dipole.Z * ring.CosTheta;
            }
        });
        return new HealpixMap(new(map.Nside), values, map.Unit, map.Frame).Reorder(map.Ordering);
    }

    private static Matrix<double> Products(HealpixMap map, HealpixMap? mask)
    {
        double[] values = (mask is null ? map : map.Mask(mask)).Reorder(PixelOrdering.Ring).Storage;
        double[] sums = new double[4 * 5];
        double[][] ofRings = ParallelLoop.Select(4 * map.Nside - 1, index => Products(Ring.At(map.Nside, index + 1), values));
        foreach (double[] ofRing in ofRings)
        {
            SpanMath.AddScaled(ofRing, 1, sums);
        }

        return CreateMatrix.Dense(4, 5, sums);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double[] Products(Ring ring, double[] values)
    {
        (double n, double x, double y, double xx, double xy, double yy, double v, double vx, double vy) =
            (0, 0, 0, 0, 0, 0, 0, 0, 0);
        for (int offset = 0; offset < ring.Length; offset++)
        {
            if (values[ring.FirstPixel + offset] is var value && !double.IsNaN(value))
            {
                (double east, double front) = InPlane(ring, offset);
                (n, x, y, xx, xy, yy) = (n + 1, x + front, y + east, xx + front * front, xy + front * east, yy + east * east);
                (v, vx, vy) = (v + value, vx + value * front, vy + value * east);
            }
        }

        double z = ring.CosTheta;
        return [n, x, y, n * z, x, xx, xy, x * z, y, xy, yy, y * z, n * z, x * z, y * z, n * z * z, v, vx, vy, v * z];
    }

    // The y and the x of a pixel.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (double Y, double X) InPlane(Ring ring, int offset) =>
        Math.SinCos(ring.PhiAt(offset)) is var (sin, cos) ? (ring.SinTheta * sin, ring.SinTheta * cos) : default;
}
