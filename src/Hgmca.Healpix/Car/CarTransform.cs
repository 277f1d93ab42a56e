using System.Numerics;
using System.Numerics.Tensors;

namespace Hgmca.Healpix;

/// <summary>The ring transform on <see cref="CarGeometry.Rings"/>. A field is one plane of them, or Q and U.</summary>
internal sealed class CarTransform(CarGeometry rings, CancellationToken cancellation)
{
    // Nearer a pole than this, sin θ is no fair weight, and only Fejér's and Clenshaw-Curtis's rows have another.
    private const int PolarRows = 8;

    private readonly int _stride = StrideOf(rings);
    private readonly RingPairs _pairs = RingPairs.ForRows(
        [.. Enumerable.Range(0, rings.Height).Select(row => rings.LatitudeOf(row))], rings.Width * StrideOf(rings));

    private MeridianWeights? _wholeSky;

    /// <summary>Refuses work that holds some planes of rings, besides those that a transform of a field needs.</summary>
    /// <exception cref="InvalidInputException">They are too large.</exception>
    public static void RequireRoom(CarGeometry rings, int planes, int parts, int lmax, double otherBytes, string name)
    {
        double pixels = (double)rings.Width * rings.Height, stride = StrideOf(rings);
        if (pixels * stride > Array.MaxLength)
        {
            throw new InvalidInputException(
                $"{name}: the whole circles through its rows take {pixels * stride:F0} samples, over the limit of "
                + $"{Array.MaxLength}. Downgrade it.");
        }

        MemoryBudget.Require(
            otherBytes + sizeof(double) * pixels * (planes + (stride > 1 ? parts * stride : 0))
                + parts * 5 * MemoryBudget.HarmonicBytes(lmax) + HarmonicEngine.BandBytes(rings.Height, lmax, parts),
            $"{name}: a transform of its CAR pixels up to lmax {lmax}",
            "Downgrade the map",
            MemoryBudget.AvailableWithNative);
    }

    /// <exception cref="InvalidInputException">No quadrature suits the rows.</exception>
    public static void RequireQuadrature(CarGeometry geometry, string name)
    {
        if (geometry.Variant is null && Math.Min(geometry.RowsToPoles.Before, geometry.RowsToPoles.After) < PolarRows)
        {
            throw new InvalidInputException(
                $"{name}: its rows reach a pole, but lie neither on the poles (Clenshaw-Curtis) nor half a pixel from them "
                + $"(Fejer), so it has no exact analysis. Cut off the {PolarRows} rows nearest each pole, or resample it.");
        }
    }

    /// <summary>Overwrites the planes with the field of T, or of E and B.</summary>
    public void Synthesize(HarmonicCoefficients[] sets, double[][] planes)
    {
        int lmax = sets[0].Lmax;
        double[][] samples = Array.ConvertAll(planes, plane => _stride == 1 ? plane : new double[plane.Length * _stride]);
        FieldTransforms.Of(sets.Length).Engine(_pairs, lmax, cancellation).Synthesize(
            FilteredHarmonics.Plain(sets.Select(set => Turn([.. set.Storage], lmax, 1).AsMemory()), lmax), [.. samples]);
        for (int part = 0; _stride > 1 && part < planes.Length; part++)
        {
            double[] dense = samples[part];
            ParallelLoop.Fill(planes[part], pixel => dense[pixel * _stride]);
        }
    }

    /// <summary>The adjoint of <see cref="Synthesize"/>.</summary>
    public HarmonicCoefficients[] Adjoint(double[][] planes, int lmax) => Sum(Array.ConvertAll(planes, Spread), lmax);

    /// <summary>The integrals of the field against the harmonics. The planes are overwritten.</summary>
    public HarmonicCoefficients[] Analyze(double[][] planes, int lmax)
    {
        double[][] samples = Array.ConvertAll(planes, Spread);
        int length = rings.Width * _stride;
        double area = Math.Abs(rings.LatitudeStep.Radians * rings.LongitudeStep.Radians);
        foreach (double[] plane in samples)
        {
            if (rings is { Variant: not null, RowsToPoles: (0, 0) })
            {
                (_wholeSky ??= new(rings)).Apply(plane, cancellation);
                continue;
            }

            // Without the poles the integrand is smooth and periodic in θ, so the trapezoid rule is exact.
            ParallelLoop.For(rings.Height, row =>
            {
                Span<double> ring = plane.AsSpan(row * length, length);
                TensorPrimitives.Multiply(ring, area * double.CosPi(rings.LatitudeOf(row) / 180), ring);
            });
        }

        return Sum(samples, lmax);
    }

    // The ring FFT needs a multiple of four, so other rings are every second or fourth sample of a finer one.
    private static int StrideOf(CarGeometry rings) => rings.Width % 4 == 0 ? 1 : rings.Width % 2 == 0 ? 2 : 4;

    private double[] Spread(double[] plane) => _stride == 1
        ? plane
        : ParallelLoop.Fill(new double[plane.Length * _stride], sample => sample % _stride == 0 ? plane[sample / _stride] : 0);

    private HarmonicCoefficients[] Sum(double[][] samples, int lmax)
    {
        Complex[][] sums = Array.ConvertAll(samples, _ => HarmonicCoefficients.Allocate(lmax));
        FieldTransforms.Of(samples.Length).Engine(_pairs, lmax, cancellation).Adjoint([.. samples], 1, [.. sums]);
        return Array.ConvertAll(sums, sum => new HarmonicCoefficients(Turn(sum, lmax, -1), lmax, null, default));
    }

    // The transform's rings start at longitude 0, and these at φ₀: a_ℓm gains exp(±imφ₀), in place.
    private Complex[] Turn(Complex[] alm, int lmax, int sign)
    {
        ParallelLoop.For(lmax + 1, m =>
        {
            (double sin, double cos) = double.SinCosPi(sign * m * rings.ReferenceLongitude / 180);
            foreach (ref Complex value in alm.AsSpan(HarmonicCoefficients.IndexOf(lmax, m, m), lmax - m + 1))
            {
                value *= new Complex(cos, sin);
            }
        });
        return alm;
    }
}
