using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace Hgmca.Healpix;

/// <summary>Least-squares fits of a monopole and a dipole to the present pixels of a map, and their removal.</summary>
public static class LowMultipoles
{
    /// <summary>Fits value = monopole + dipole · direction.</summary>
    /// <param name="map">The map.</param>
    /// <param name="mask">Limits the fit to where it is at least one half. It has the map's nside.</param>
    /// <returns>Both in the map's unit; the dipole's length is its amplitude.</returns>
    /// <exception cref="InvalidInputException">The pixels left do not determine a dipole.</exception>
    public static (double Monopole, SkyVector Dipole) FitDipole(this HealpixMap map, HealpixMap? mask = null)
    {
        ArgumentNullException.ThrowIfNull(map);
        double[] values = (mask is null ? map : map.Mask(mask)).Storage;
        double[,] normal = new double[4, 4];
        double[] projection = new double[4];
        for (int pixel = 0; pixel < values.Length; pixel++)
        {
            if (double.IsNaN(values[pixel]))
            {
                continue;
            }

            SkyVector direction = map.Grid.VectorOf(pixel);
            ReadOnlySpan<double> basis = [1, direction.X, direction.Y, direction.Z];
            for (int i = 0; i < 4; i++)
            {
                projection[i] += basis[i] * values[pixel];
                for (int j = 0; j < 4; j++)
                {
                    normal[i, j] += basis[i] * basis[j];
                }
            }
        }

        Svd<double> factors = CreateMatrix.DenseOfArray(normal).Svd();
        if (!(factors.ConditionNumber < 1e12))
        {
            throw new InvalidInputException(
                "The pixels that are present and unmasked do not determine a dipole. Use more of the sky.");
        }

        Vector<double> fit = factors.Solve(CreateVector.Dense(projection));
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
}
