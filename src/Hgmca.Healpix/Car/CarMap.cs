using System.Numerics.Tensors;
using static System.FormattableString;

namespace Hgmca.Healpix;

/// <summary>
/// An immutable CAR map: a temperature, or Q and U, or I, Q and U. A value is that of the sky at its pixel's centre, or NaN if
/// it is missing. U has the sign of HEALPix and pixell (POLCCONV = COSMO).
/// </summary>
[TypeFormatterSource]
public sealed class CarMap
{
    // No sky reaches this in any unit.
    private const double MinMarker = 1e15;

    // A marker is often stored in single precision, and typed with seven digits.
    private const double MarkerTolerance = 5e-7;

    /// <summary>Creates a map from a copy of its values.</summary>
    /// <param name="geometry">The pixels.</param>
    /// <param name="values">
    /// One, two or three planes in turn, each row after row. NaN and <see cref="HealpixMap.Unseen"/> mark missing pixels.
    /// </param>
    /// <param name="unit">The unit as a FITS header would spell it, such as "uK_CMB"; null if unknown.</param>
    /// <param name="frame">The coordinate system.</param>
    /// <exception cref="ArgumentException">The values are not so many planes, or one is infinite.</exception>
    public CarMap(
        CarGeometry geometry, ReadOnlySpan<double> values, string? unit = null, CoordinateFrame frame = CoordinateFrame.Unknown)
        : this(geometry, PlanesOf(values, Guard.NotNull(geometry).PixelCount), unit, Guard.Defined(frame), origin: null, [])
    {
    }

    /// <summary>Takes over arrays that nobody will write to again.</summary>
    internal CarMap(
        CarGeometry geometry, double[][] planes, string? unit, CoordinateFrame frame, string? origin,
        IReadOnlyList<string> warnings)
    {
        (Geometry, Planes, Unit, Frame) = (geometry, planes, string.IsNullOrWhiteSpace(unit) ? null : unit, frame);
        (Origin, Warnings) = (origin, warnings);
    }

    /// <summary>The pixels.</summary>
    public CarGeometry Geometry { get; }

    /// <summary>1 for a temperature, 2 for Q and U, and 3 for I, Q and U.</summary>
    public int PlaneCount => Planes.Length;

    /// <summary>The unit as a FITS header would spell it, or null if unknown.</summary>
    public string? Unit { get; }

    /// <summary>The coordinate system.</summary>
    public CoordinateFrame Frame { get; }

    /// <summary>The file from which it was read, for messages.</summary>
    public string? Origin { get; }

    /// <summary>What was doubtful in that file, or guessed, in words for a user. Usually there is nothing.</summary>
    public IReadOnlyList<string> Warnings { get; }

    internal double[][] Planes { get; }

    internal string Name => Origin ?? "The map";

    /// <summary>Reads a FITS image, which may be gzipped. With POLCCONV = IAU, the U of a Stokes map changes sign.</summary>
    /// <param name="path">The file.</param>
    /// <param name="options">
    /// The extension, and as its column a plane, such as "Q" or "2", or several, as in "Q+U". By default all the planes.
    /// </param>
    /// <param name="cancellation">Stops the read.</param>
    /// <exception cref="InvalidInputException">The file is absent, damaged, not a CAR map, or too large.</exception>
    public static CarMap ReadFits(string path, FitsReadOptions? options = null, CancellationToken cancellation = default)
    {
        var file = CarFile.Require(path, options?.Extension, cancellation);
        return file.Read(options?.Column, stokes: options?.Column?.Contains('+') ?? file.PlaneCount > 1, cancellation);
    }

    /// <summary>The values of a plane, counted from 0, in <see cref="Unit"/> and row after row.</summary>
    public ReadOnlySpan<double> Plane(int index) => Planes[Guard.InRange(index, 0, PlaneCount - 1)];

    /// <summary>Writes the map as a FITS image that pixell reads. The file appears whole or not at all.</summary>
    /// <inheritdoc cref="HealpixMap.WriteFits"/>
    public void WriteFits(string path, FitsWriteOptions? options = null, CancellationToken cancellation = default)
    {
        options ??= new();
        FitsOutput.WriteImage(path, options, CarKeywords.HeaderOf(this, options), Planes, cancellation);
    }

    /// <summary>The same values under another unit's name. Nothing is converted.</summary>
    public CarMap WithUnit(string? unit) => new(Geometry, Planes, unit, Frame, Origin, Warnings);

    /// <summary>The same values declared to be in another frame. Nothing is rotated.</summary>
    public CarMap WithFrame(CoordinateFrame frame) => new(Geometry, Planes, Unit, Guard.Defined(frame), Origin, Warnings);

    /// <summary>The map with every value multiplied by a finite factor, under the same unit's name.</summary>
    public CarMap Scale(double factor)
    {
        double[][] planes = Guard.Finite(factor) == 1
            ? Planes
            : Array.ConvertAll(Planes, plane => Array.ConvertAll(plane, value => value * factor));
        return planes.Any(plane => TensorPrimitives.IsInfinityAny<double>(plane))
            ? throw Guard.OutOfRange(nameof(factor), factor, $"small enough that the values stay finite")
            : new(Geometry, planes, Unit, Frame, Origin, Warnings);
    }

    /// <summary>
    /// The map with its unobserved pixels as missing. Values from 1e15 up are markers. So are all exact zeros if some fill a
    /// square of nine pixels, unless another marker is named. Each guess adds to the <see cref="Warnings"/>.
    /// </summary>
    /// <param name="badValue">The value that marks them, if it is known.</param>
    public CarMap MarkUnobserved(double? badValue = null)
    {
        double[][] planes = [.. Planes];
        var warnings = new List<string>(Warnings);
        for (int i = 0; i < planes.Length; i++)
        {
            // Q and U are observed together, so a zero counts only in both. A field that is zero everywhere is meant to be.
            double[] plane = Planes[i];
            double[][] field = FieldTransforms.FieldsOf(Planes).First(parts => parts.Contains(plane));
            double[] partner = field[0] == plane ? field[^1] : field[0];
            bool hasZeros = badValue is null && HasEmptySquare(plane, partner)
                && field.Any(part => Array.Exists(part, value => value is > 0 or < 0));
            planes[i] = ParallelLoop.Fill(new double[plane.Length], pixel => IsNamed(plane[pixel])
                || Math.Abs(plane[pixel]) >= MinMarker || (hasZeros && plane[pixel] == 0 && partner[pixel] == 0)
                ? double.NaN
                : plane[pixel]);
            if (hasZeros)
            {
                warnings.Add($"{Name}: regions of it are exactly zero, so its zeros are taken to be unobserved. If that is "
                    + "right, say so (`Channel.BadValue = 0`); if not, name any other bad value.");
            }

            if (Array.Find(plane, value => Math.Abs(value) >= MinMarker && !IsNamed(value)) is var huge and not 0)
            {
                warnings.Add(Invariant($"{Name}: it holds values such as {huge:G5}, which no sky reaches. They are taken to be ")
                    + Invariant($"missing. If that is right, say so (`Channel.BadValue = {huge:G7}`)."));
            }
        }

        return new(Geometry, planes, Unit, Frame, Origin, [.. warnings.Distinct()]);

        bool IsNamed(double value) => badValue is double bad && Math.Abs(value - bad) <= MarkerTolerance * Math.Abs(bad);
    }

    /// <summary>The planes, the geometry and the unit.</summary>
    public override string ToString() => $"{(PlaneCount > 1 ? "IQU"[^PlaneCount..] + " " : "")}{Geometry}, {Unit ?? "no unit"}";

    /// <summary>A plane on <see cref="CarGeometry.Rings"/>, with NaN where it has no pixel.</summary>
    internal static double[] OnRings(CarGeometry geometry, double[] plane, CarGeometry rings)
    {
        double[] pixels = LargeMemory.Uninitialized<double>(rings.PixelCount);
        Array.Fill(pixels, double.NaN);
        geometry.Exchange(plane, rings, pixels, toRings: true);
        return pixels;
    }

    private static double[][] PlanesOf(ReadOnlySpan<double> values, int count)
    {
        if (values.Length % count != 0 || values.Length / count is < 1 or > 3)
        {
            throw new ArgumentException(
                $"A map has 1 to 3 planes of {count} values, not {values.Length} values.", nameof(values));
        }

        double[][] planes = new double[values.Length / count][];
        for (int i = 0; i < planes.Length; i++)
        {
            planes[i] = HealpixMap.MarkMissing(values.Slice(i * count, count).ToArray());
        }

        return planes;
    }

    private bool HasEmptySquare(double[] plane, double[] partner)
    {
        int width = Geometry.Width;
        for (int pixel = 0; pixel < plane.Length - 2 * width; pixel++)
        {
            int zeros = 0;
            while (zeros < 9 && pixel % width + 2 < width && pixel + zeros / 3 * width + zeros % 3 is int next
                && plane[next] == 0 && partner[next] == 0)
            {
                zeros++;
            }

            if (zeros == 9)
            {
                return true;
            }
        }

        return false;
    }
}
