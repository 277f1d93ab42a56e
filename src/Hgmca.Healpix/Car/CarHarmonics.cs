using System.Diagnostics.CodeAnalysis;

namespace Hgmca.Healpix;

/// <summary>Spherical harmonic transforms of CAR maps. Missing pixels, and the sky outside a cut, count as zero.</summary>
[SuppressMessage("ApiDesign", "RS0026", Justification = "The overloads extend different types.")]
public static class CarHarmonics
{
    /// <summary>Evaluates Σ a_ℓm Y_ℓm at the pixel centres (pixell's curvedsky.alm2map). It is exact on any geometry.</summary>
    /// <exception cref="InvalidInputException">The work does not fit in memory.</exception>
    public static CarMap Synthesize(
        this HarmonicCoefficients coefficients, CarGeometry geometry, CancellationToken cancellation = default) =>
        MapOf([Guard.NotNull(coefficients)], geometry, cancellation);

    /// <summary>The same for Q and U, and for I if there is a T.</summary>
    /// <exception cref="InvalidInputException">The work does not fit in memory, or T has another unit than E and B.</exception>
    public static CarMap Synthesize(
        this PolarizedHarmonics coefficients, CarGeometry geometry, CancellationToken cancellation = default) =>
        MapOf(Guard.NotNull(coefficients).Fields, geometry, cancellation);

    /// <summary>
    /// The coefficients of the temperature (pixell's curvedsky.map2alm). With no iteration, they are exact for a whole sky that
    /// has nothing above <see cref="CarGeometry.Lmax"/>.
    /// </summary>
    /// <param name="map">The map.</param>
    /// <param name="lmax">The band limit; by default, and at most, <see cref="CarGeometry.Lmax"/>.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InvalidInputException">
    /// The map lacks the field, the work does not fit in memory, or the rows reach a pole and have no variant.
    /// </exception>
    public static HarmonicCoefficients Analyze(this CarMap map, int? lmax = null, CancellationToken cancellation = default) =>
        Guard.NotNull(map).PlaneCount != 2
            ? Analyze(map, map.Planes[..1], lmax, cancellation)[0]
            : throw new InvalidInputException($"{map.Name}: it has only Q and U. Use AnalyzePolarized.");

    /// <summary>The same for E and B, and for T if there is an I.</summary>
    /// <inheritdoc cref="Analyze(CarMap, int?, CancellationToken)"/>
    public static PolarizedHarmonics AnalyzePolarized(
        this CarMap map, int? lmax = null, CancellationToken cancellation = default) => Guard.NotNull(map).PlaneCount > 1
        ? PolarizedHarmonics.Of(
            [.. FieldTransforms.FieldsOf(map.Planes).SelectMany(field => Analyze(map, field, lmax, cancellation))])
        : throw new InvalidInputException($"{map.Name}: it has no Q and U. Use Analyze.");

    /// <summary>The plane of T, or those of E and B.</summary>
    internal static double[][] PlanesOf(HarmonicCoefficients[] sets, CarGeometry geometry, CancellationToken cancellation)
    {
        CarGeometry rings = geometry.Rings(0, geometry.Height - 1, margin: 0);
        CarTransform.RequireRoom(rings, 2 * sets.Length, sets.Length, sets[0].Lmax, 0, $"{geometry}");
        double[][] circles = Array.ConvertAll(sets, _ => new double[rings.PixelCount]);
        new CarTransform(rings, cancellation).Synthesize(sets, circles);
        return Array.ConvertAll(circles, whole =>
        {
            double[] plane = new double[geometry.PixelCount];
            geometry.Exchange(plane, rings, whole, toRings: false);
            return plane;
        });
    }

    /// <summary>The unit of all planes, since an image states only one.</summary>
    internal static string? SharedUnit(string? first, string? last, string name) => first == last
        ? first
        : throw new InvalidInputException(
            $"{name}: its I is in '{first}', but its Q and U in '{last}', and a CAR map has one unit. Convert them to one.");

    private static CarMap MapOf(HarmonicCoefficients[] sets, CarGeometry geometry, CancellationToken cancellation)
    {
        string? unit = SharedUnit(sets[0].Unit, sets[^1].Unit, "The sky");
        double[][] planes =
            [.. FieldTransforms.FieldsOf(sets).SelectMany(field => PlanesOf(field, Guard.NotNull(geometry), cancellation))];
        return new(geometry, planes, unit, sets.Max(set => set.Frame), origin: null, []);
    }

    private static HarmonicCoefficients[] Analyze(CarMap map, double[][] field, int? lmax, CancellationToken cancellation)
    {
        CarGeometry geometry = map.Geometry, rings = geometry.Rings(0, geometry.Height - 1, margin: 0);
        int max = Math.Min(geometry.Lmax, HarmonicCoefficients.MaxLmax);
        int limit = Guard.InRange(lmax ?? max, 0, max, nameof(lmax));
        CarTransform.RequireQuadrature(geometry, map.Name);
        CarTransform.RequireRoom(rings, 2 * field.Length, field.Length, limit, 0, map.Name);
        double[][] planes = Array.ConvertAll(field, plane => CarMap.OnRings(geometry, plane, rings));
        Array.ForEach(planes, plane => plane.AsSpan().Replace(double.NaN, 0));
        return Array.ConvertAll(
            new CarTransform(rings, cancellation).Analyze(planes, limit),
            set => new HarmonicCoefficients(set.Storage, limit, map.Unit, map.Frame));
    }
}
