using System.Diagnostics.CodeAnalysis;

namespace Hgmca.Healpix;

/// <summary>
/// Brings maps between CAR and HEALPix, with any change of frame and beam in the same pass. The harmonic method keeps the beam,
/// and drops what the new pixels cannot carry. Pixels that the old map does not cover are missing, or zero in masks and hits.
/// </summary>
[SuppressMessage("ApiDesign", "RS0026", Justification = "The overloads extend different types.")]
public static class CarConversion
{
    /// <summary>
    /// A HEALPix map for each plane. A map with holes or an edge is first continued into them, and its multipoles above the
    /// result's band limit then fade out, so that the edge does not ring.
    /// </summary>
    /// <param name="map">The map. Its zeros count as data; see <see cref="CarMap.MarkUnobserved"/>.</param>
    /// <param name="options">
    /// What to change, and how. By default nside is the least power of two with 3·nside above <see cref="CarGeometry.Lmax"/>.
    /// </param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InvalidInputException">The options do not suit the map, or the work does not fit in memory.</exception>
    public static Converted<HealpixMap[]> ToHealpix(
        this CarMap map, ConversionOptions? options = null, CancellationToken cancellation = default)
    {
        options = WithKind(options, MapKinds.Named("", Guard.NotNull(map).Unit));
        return PlanToHealpix(map.Name, map.PlaneCount, map.Frame, map.Geometry, options, cancellation)(map);
    }

    /// <summary>The map on CAR pixels.</summary>
    /// <param name="map">The map.</param>
    /// <param name="geometry">The pixels of the result.</param>
    /// <param name="options">What else to change, and how. They may not set an nside or an ordering.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InvalidInputException">The options do not suit the map, or the work does not fit in memory.</exception>
    public static Converted<CarMap> ToCar(
        this HealpixMap map, CarGeometry geometry, ConversionOptions? options = null, CancellationToken cancellation = default) =>
        FromHealpix([Guard.NotNull(map)], geometry, options, cancellation);

    /// <inheritdoc cref="ToCar(HealpixMap, CarGeometry, ConversionOptions?, CancellationToken)"/>
    public static Converted<CarMap> ToCar(
        this StokesMap map, CarGeometry geometry, ConversionOptions? options = null, CancellationToken cancellation = default) =>
        FromHealpix(Guard.NotNull(map).Columns, geometry, options, cancellation);

    /// <inheritdoc cref="ToCar(HealpixMap, CarGeometry, ConversionOptions?, CancellationToken)"/>
    public static Converted<CarMap> ToCar(
        this CarMap map, CarGeometry geometry, ConversionOptions? options = null, CancellationToken cancellation = default) =>
        Run(Guard.NotNull(map).Name, new Pixelization.Car(map.Geometry), (map.Planes, map.Unit, map.Frame), geometry,
            WithKind(options, MapKinds.Named("", map.Unit)), cancellation);

    internal static int NsideFor(CarGeometry geometry) => Math.Min(SkyFile.NsideFor(geometry.Lmax), HealpixMap.MaxNside);

    /// <summary>Checks a conversion from what a header says, and gives the work that is left.</summary>
    internal static Func<CarMap, Converted<HealpixMap[]>> PlanToHealpix(
        string name, int planes, CoordinateFrame frame, CarGeometry geometry, ConversionOptions options,
        CancellationToken cancellation)
    {
        HealpixGrid grid = options.GridFor(new(NsideFor(geometry)));
        var reprojection = new Reprojection(
            name, planes, frame, (new Pixelization.Car(geometry), new Pixelization.Healpix(grid)), options, cancellation);
        return map =>
        {
            Converted<double[][]> result = reprojection.Run(map.Planes);
            MapKind kind = options.Kind ?? MapKind.Signal;
            return result.With(
                Array.ConvertAll(result.Map, plane => new HealpixMap(grid, plane, map.Unit, reprojection.Frame) { Kind = kind }));
        };
    }

    private static ConversionOptions WithKind(ConversionOptions? options, MapKind ofMap) =>
        (options ??= new()) with { Kind = options.KindFor(ofMap) };

    private static Converted<CarMap> FromHealpix(
        HealpixMap[] columns, CarGeometry geometry, ConversionOptions? options, CancellationToken cancellation)
    {
        string name = columns[^1].Origin ?? "The map";
        string? unit = CarHarmonics.SharedUnit(columns[0].Unit, columns[^1].Unit, name);
        double[][] planes = Array.ConvertAll(columns, map => map.Storage);
        var source = new Pixelization.Healpix(columns[0].Grid);
        options = WithKind(options, columns[0].Kind);
        return Run(name, source, (planes, unit, columns.Max(map => map.Frame)), geometry, options, cancellation);
    }

    private static Converted<CarMap> Run(
        string name, Pixelization source, (double[][] Planes, string? Unit, CoordinateFrame Frame) map, CarGeometry geometry,
        ConversionOptions options, CancellationToken cancellation)
    {
        if (options is not { Nside: null, Ordering: null })
        {
            throw new InvalidInputException($"{name}: a CAR map has no nside or ordering. Leave them out.");
        }

        var reprojection = new Reprojection(
            name, map.Planes.Length, map.Frame, (source, new Pixelization.Car(Guard.NotNull(geometry))), options, cancellation);
        Converted<double[][]> result = reprojection.Run(map.Planes);
        return result.With(new CarMap(geometry, result.Map, map.Unit, reprojection.Frame, origin: null, []));
    }
}
