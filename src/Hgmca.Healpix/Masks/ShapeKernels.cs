using System.Numerics;

namespace Hgmca.Healpix;

/// <summary>
/// The kernels of the narrow-kernel approximation: Ξ(ℓ, ℓ′) = ½·∫ ξ·P_ℓ·P_ℓ′ d cos θ, where ξ is the correlation function of two
/// <see cref="PowerShape"/>s, each over its mean.
/// </summary>
/// <remarks>
/// The B that leaks from a wave of E is 2/ℓ times the slope of W along the wave's crests. Two points lie along the wave, so only
/// the slope across the line between them counts. In EB the terms in W²·|∇W|² and in (W·∇W)² then nearly cancel.
/// </remarks>
internal sealed class ShapeKernels
{
    // An edge has a direction, so only some of the waves that cross it leak: ⟨sin⁴⟩/⟨sin²⟩².
    private const double EdgeAnisotropy = 1.5;

    private readonly Dictionary<PowerShape, Transformed> _shapes = [];
    private readonly int _lmax;

    public ShapeKernels(MaskedBins bins, IEnumerable<PowerShape> shapes, CancellationToken cancellation)
    {
        _lmax = bins.Lmax;
        foreach (PowerShape shape in shapes.Distinct())
        {
            if (shape.ToMap() is var map && map.Mean() is double mean and > 0)
            {
                HealpixMap weights = map.Scale(map.Grid.PixelArea / mean);

                // Derivatives would bring out the aliases beyond this.
                int reach = Math.Min(bins.MaskLmax, 3 * map.Nside - 1);
                _shapes[shape] = new(
                    SphericalHarmonics.Adjoint(weights, shape.Kind == ShapeKind.Slope ? reach : bins.MaskLmax, cancellation),
                    shape.Mask is { } mask
                        ? FieldTransforms.Spin2.Adjoint(Directed(weights, mask), reach, cancellation)[0]
                        : null);
            }
        }
    }

    /// <summary>The coupling whose rows are (2ℓ′ + 1)·Ξ. Null if that is zero.</summary>
    public ModeCoupling? Between(PowerShape first, PowerShape second)
    {
        (first, second) = first.Kind > second.Kind ? (second, first) : (first, second);
        if (!_shapes.TryGetValue(first, out Transformed? left) || !_shapes.TryGetValue(second, out Transformed? right))
        {
            return null;
        }

        double[] cross = [.. PowerSpectrum.Cross(left.Alm, right.Alm).Values];
        double[]? spectrum = (first.Kind, second.Kind) switch
        {
            (ShapeKind.Bulk, ShapeKind.Bulk) => cross,
            (ShapeKind.Bulk, ShapeKind.Edges) => WithDirection(cross, PowerSpectrum.Cross(left.Alm, right.Direction!)),
            (ShapeKind.Edges, ShapeKind.Edges) => Array.ConvertAll(cross, power => EdgeAnisotropy * power),
            (ShapeKind.Slope, ShapeKind.Slope) => OfSlopes(cross),
            _ => null,
        };
        return spectrum is null ? null : new(new(spectrum), _lmax);
    }

    // ξ is a quarter of the derivative in cos θ of that of W², and P′_L = Σ (2k + 1)·P_k over k = L − 1, L − 3 and so on.
    private static double[] OfSlopes(double[] ofSquares) => [.. Tails(ofSquares).Skip(1).Select(sum => sum / 4)];

    // A field of spin 2 correlates with a scalar as sin²θ·P″_L/N_L, and sin²θ·P″_L = 2·Σ (2k + 1)·P_k − L(L − 1)·P_L over
    // k = L − 2, L − 4 and so on.
    private static double[] WithDirection(double[] isotropic, PowerSpectrum directed)
    {
        double[] terms = [.. directed.Values.ToArray().Select((power, l) => l < 2 ? 0 : power / PureBModes.Norm(l))];
        double[] tails = Tails(terms);
        return [.. isotropic.Select((power, l) =>
            power + 2 * tails.ElementAtOrDefault(l + 2) - l * (l - 1.0) * terms.ElementAtOrDefault(l))];
    }

    // Σ (2L + 1)·C_L over L = ℓ, ℓ + 2 and so on.
    private static double[] Tails(double[] spectrum)
    {
        double[] sums = new double[spectrum.Length];
        for (int l = spectrum.Length - 1; l >= 0; l--)
        {
            sums[l] = (2 * l + 1) * spectrum[l] + sums.ElementAtOrDefault(l + 2);
        }

        return sums;
    }

    // The Q and U of a shape that points up the mask's slope.
    private static HealpixMap[] Directed(HealpixMap shape, HealpixMap mask)
    {
        (double[] q, double[] u) = (HealpixMap.Allocate(mask.Nside), HealpixMap.Allocate(mask.Nside));
        PureBModes.ForEachPixel(mask.Nside, (pixel, south, east) =>
        {
            Complex slope = 0;
            foreach (long neighbor in shape.Storage[pixel] == 0 ? [] : mask.Grid.NeighborsOf(pixel).Where(other => other >= 0))
            {
                SkyVector place = mask.Grid.VectorOf(neighbor);
                slope += (mask.Storage[neighbor] - mask.Storage[pixel]) * new Complex(place.Dot(south), place.Dot(east));
            }

            (q[pixel], u[pixel]) =
                slope == 0 ? (0, 0) : Parts(Complex.FromPolarCoordinates(shape.Storage[pixel], 2 * slope.Phase));
        });
        return [shape.WithStorage(q), shape.WithStorage(u)];

        static (double, double) Parts(Complex value) => (value.Real, value.Imaginary);
    }

    private sealed record Transformed(HarmonicCoefficients Alm, HarmonicCoefficients? Direction);
}
