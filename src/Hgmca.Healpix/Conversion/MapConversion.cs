using System.Diagnostics.CodeAnalysis;

namespace Hgmca.Healpix;

/// <summary>
/// Brings maps to another frame, nside, beam or ordering. Missing pixels move with the sky and stay missing. They are filled
/// before a transform, so it does not ring around them. A pixel that lacks Q or U comes out without either.
/// </summary>
[SuppressMessage("ApiDesign", "RS0026", Justification = "The overloads extend different types.")]
public static class MapConversion
{
    /// <summary>Makes all the changes in one pass. A change of ordering alone needs no transform.</summary>
    /// <param name="map">The map.</param>
    /// <param name="options">What to change, and how.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InvalidInputException">The options do not suit the map, or the work does not fit in memory.</exception>
    public static Converted<HealpixMap> Convert(
        this HealpixMap map, ConversionOptions options, CancellationToken cancellation = default)
    {
        Converted<HealpixMap[]> result = Run([Guard.NotNull(map)], Guard.NotNull(options), cancellation);
        return result.With(result.Map[0]);
    }

    /// <inheritdoc cref="Convert(HealpixMap, ConversionOptions, CancellationToken)"/>
    public static Converted<StokesMap> Convert(
        this StokesMap map, ConversionOptions options, CancellationToken cancellation = default)
    {
        Converted<HealpixMap[]> result = Run(Guard.NotNull(map).Columns, Guard.NotNull(options), cancellation);
        return result.With(result.Map.SequenceEqual(map.Columns) ? map : StokesMap.Of(result.Map));
    }

    /// <summary>The same sky in another frame and on the same grid, or this very map if it is in that frame.</summary>
    /// <param name="map">A map that states its frame. Q and U are turned to the new meridians.</param>
    /// <param name="frame">The wanted frame.</param>
    /// <param name="method">The method. The harmonic one keeps multipoles up to 2.5·nside.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InvalidInputException">The map states no frame, or the work does not fit in memory.</exception>
    public static HealpixMap ToFrame(
        this HealpixMap map,
        CoordinateFrame frame,
        ConversionMethod method = ConversionMethod.Harmonic,
        CancellationToken cancellation = default) =>
        map.Convert(new() { Frame = frame, Method = method }, cancellation).Map;

    /// <inheritdoc cref="ToFrame(HealpixMap, CoordinateFrame, ConversionMethod, CancellationToken)"/>
    public static StokesMap ToFrame(
        this StokesMap map,
        CoordinateFrame frame,
        ConversionMethod method = ConversionMethod.Harmonic,
        CancellationToken cancellation = default) =>
        map.Convert(new() { Frame = frame, Method = method }, cancellation).Map;

    /// <summary>
    /// A mask or hit counts in another frame, or this very map if it is in that frame; see <see cref="ConversionMethod.Mask"/>.
    /// </summary>
    /// <param name="mask">A map that states its frame.</param>
    /// <param name="frame">The wanted frame.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InvalidInputException">The mask states no frame, or the work does not fit in memory.</exception>
    public static HealpixMap MaskToFrame(this HealpixMap mask, CoordinateFrame frame, CancellationToken cancellation = default) =>
        Guard.NotNull(mask).ToFrame(frame, ConversionMethod.Mask, cancellation);

    /// <summary>The rotated sky on the same grid. Its frame is unknown unless the rotation is between frames.</summary>
    /// <param name="map">The map. Q and U are turned to the new meridians.</param>
    /// <param name="rotation">The rotation.</param>
    /// <param name="method">The method. The harmonic one keeps multipoles up to 2.5·nside.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InvalidInputException">The work does not fit in memory.</exception>
    public static HealpixMap Rotate(
        this HealpixMap map,
        SkyRotation rotation,
        ConversionMethod method = ConversionMethod.Harmonic,
        CancellationToken cancellation = default) =>
        map.Convert(new() { Rotation = Guard.NotNull(rotation), Method = method }, cancellation).Map;

    /// <inheritdoc cref="Rotate(HealpixMap, SkyRotation, ConversionMethod, CancellationToken)"/>
    public static StokesMap Rotate(
        this StokesMap map,
        SkyRotation rotation,
        ConversionMethod method = ConversionMethod.Harmonic,
        CancellationToken cancellation = default) =>
        map.Convert(new() { Rotation = Guard.NotNull(rotation), Method = method }, cancellation).Map;

    /// <summary>Converts one map, Q and U, or I, Q and U.</summary>
    private static Converted<HealpixMap[]> Run(HealpixMap[] columns, ConversionOptions options, CancellationToken cancellation)
    {
        string name = columns[^1].Origin ?? "The map";
        CoordinateFrame inputFrame = columns.Max(map => map.Frame);
        SkyRotation? rotation = RotationFor(inputFrame, options, name);
        HealpixGrid target = options.GridFor(columns[0].Grid);
        MapKind kind = options.KindFor(columns[0].Kind), label = options.Kind ?? columns[0].Kind;
        Check(options, columns.Length, name);
        if (columns.Any(map => options.KindFor(map.Kind) != kind))
        {
            throw new InvalidInputException(
                $"{name}: its columns are {string.Join(" and ", columns.Select(map => map.Kind.InWords()).Distinct())}. "
                + "Convert them one at a time (`FitsReadOptions.Column`).");
        }

        if (rotation is null && target.Nside == columns[0].Nside && !options.ChangesBand)
        {
            return new(Array.ConvertAll(columns, map => Labelled(map.Reorder(target.Ordering))), null, []);
        }

        if (kind != MapKind.Signal && options.ChangesBand)
        {
            var pair = (new Pixelization.Healpix(columns[0].Grid), new Pixelization.Healpix(target));
            var smoothing = new Reprojection(name, columns.Length, inputFrame, pair, options with { Kind = kind }, cancellation);
            Converted<double[][]> planes = smoothing.Run(Array.ConvertAll(columns, map => map.Storage));
            return planes.With<HealpixMap[]>(
                [.. planes.Map.Zip(columns, (plane, map) => Labelled(new(target, plane, map.Unit, smoothing.Frame)))]);
        }

        var pixels = new PixelConversion(columns[0].Nside, rotation, target, cancellation);
        MemoryBudget.Require(pixels.Bytes(columns.Length), $"{name}: converting it", "Choose a lower nside");
        HealpixMap[] framed = Array.ConvertAll(columns, map => map.WithFrame(inputFrame));
        if (kind != MapKind.Signal)
        {
            Array.ForEach(columns, map => RequireKind(kind, map.Storage, name));
            return new(Array.ConvertAll(framed, map => Labelled(pixels.Run(map, kind))), null, []);
        }

        HealpixMap[][] fields = columns.Length > 2 ? [framed[..1], framed[1..]] : [framed];
        Converted<HealpixMap[]> signal = options.Method == ConversionMethod.Harmonic
            ? new HarmonicConversion(name, rotation, options, cancellation).Run(fields, target, pixels)
            : new([.. fields.SelectMany(pixels.Run)], null, []);
        return signal.With(Array.ConvertAll(signal.Map, Labelled));

        HealpixMap Labelled(HealpixMap map) => map.Kind == label ? map : map.WithKind(label);
    }

    /// <exception cref="InvalidInputException">The values are said to be of noise, but cannot be.</exception>
    internal static void RequireKind(MapKind kind, double[] values, string name)
    {
        if (kind.IsNoise() && !kind.Allows(values))
        {
            throw new InvalidInputException(
                $"{name}: it has negative values, so it is not {kind.InWords()}. Say what it is (`ConversionOptions.Kind`), or "
                + "name the value that marks its unobserved pixels (`Channel.BadValue`).");
        }
    }

    /// <summary>All the rotation that some options ask of maps in a frame; null for none.</summary>
    internal static SkyRotation? RotationFor(CoordinateFrame frame, ConversionOptions options, string name)
    {
        SkyRotation? change = options.Frame is CoordinateFrame wanted ? CelestialFrames.Change(frame, wanted, name) : null;
        return options.Rotation is { } turn ? change?.Then(turn) ?? turn : change;
    }

    /// <summary>Refuses options that do not suit a number of columns.</summary>
    internal static void Check(ConversionOptions options, int columns, string name)
    {
        if (options is { OutputBeam: not null, Beam: null })
        {
            throw new InvalidInputException(
                $"{name}: an output beam needs the map's own beam. Give it (`Beam`); a FWHM of 0 means no smoothing.");
        }

        if (options.ChangesBand && options.Method != ConversionMethod.Harmonic)
        {
            throw new InvalidInputException(
                $"{name}: a beam or a band limit cannot be changed in pixel space. Use the harmonic method, or take two steps.");
        }

        if (columns > 1 && options.Method > ConversionMethod.Pixel)
        {
            throw new InvalidInputException(
                $"{name}: Q and U are not a mask or hit counts. Use the harmonic or the pixel method.");
        }
    }
}
