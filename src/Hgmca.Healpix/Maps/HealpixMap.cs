using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace Hgmca.Healpix;

/// <summary>
/// An immutable map of the sphere: one value for each pixel of a grid, with a unit and a frame. A missing pixel holds
/// NaN, and all other values are finite.
/// </summary>
[TypeFormatterSource]
public sealed class HealpixMap
{
    /// <summary>The largest nside of a map in memory. Such a map takes 6.4 GB.</summary>
    public const int MaxNside = 8192;

    /// <summary>The value that marks a missing pixel in HEALPix files.</summary>
    public const double Unseen = FitsColumn.Unseen;

    private readonly PackedValues? _packed;
    private double[]? _storage;
    private long _missingCount = -1;

    /// <summary>Creates a map from a copy of its values.</summary>
    /// <param name="values">
    /// 12·nside² values. NaN and <see cref="Unseen"/> mark missing pixels; infinities are refused.
    /// </param>
    /// <param name="ordering">The order of the values.</param>
    /// <param name="unit">The unit as a FITS header would spell it, such as "uK_CMB"; null if unknown.</param>
    /// <param name="frame">The coordinate system.</param>
    public HealpixMap(
        ReadOnlySpan<double> values,
        PixelOrdering ordering = PixelOrdering.Ring,
        string? unit = null,
        CoordinateFrame frame = CoordinateFrame.Unknown)
        : this(GridFor(values.Length, ordering), MarkMissing(values.ToArray()), unit, Guard.Defined(frame))
    {
    }

    /// <summary>Takes over an array that nobody will write to again.</summary>
    internal HealpixMap(HealpixGrid grid, double[] values, string? unit, CoordinateFrame frame)
    {
        Grid = grid;
        _storage = values;
        Unit = string.IsNullOrWhiteSpace(unit) ? null : unit;
        Frame = frame;
    }

    // The same values under other labels.
    private HealpixMap(HealpixMap map, string? unit, CoordinateFrame frame)
        : this(map.Grid, map._storage!, unit, frame) =>
        (_packed, _missingCount, Kind) = (map._packed, Volatile.Read(ref map._missingCount), map.Kind);

    private HealpixMap(HealpixMap map, PackedValues packed)
        : this(map, map.Unit, map.Frame) => (_packed, _storage, _missingCount) = (packed, null, map.MissingCount);

    /// <summary>The resolution and the ordering.</summary>
    public HealpixGrid Grid { get; }

    /// <summary>The grid's nside.</summary>
    public int Nside => Grid.Nside;

    /// <summary>The grid's ordering.</summary>
    public PixelOrdering Ordering => Grid.Ordering;

    /// <summary>The unit as a FITS header would spell it, or null if unknown.</summary>
    public string? Unit { get; }

    /// <summary>The coordinate system.</summary>
    public CoordinateFrame Frame { get; }

    /// <summary>
    /// What its values are, as its file or <see cref="WithKind"/> says. A map that is relabelled, scaled, masked, reordered or
    /// converted keeps its kind. Any other that is made from it is a signal.
    /// </summary>
    public MapKind Kind { get; internal init; }

    /// <summary>The 12·nside² values in <see cref="Unit"/>, NaN where missing.</summary>
    public ReadOnlySpan<double> Values => Storage;

    /// <summary>The number of missing pixels.</summary>
    public long MissingCount
    {
        get
        {
            if (Volatile.Read(ref _missingCount) < 0)
            {
                Volatile.Write(ref _missingCount, (long)ParallelLoop.SumRanges(Storage.Length, CountMissing));
            }

            return _missingCount;
        }
    }

    /// <summary>What was doubtful in the file from which it was read, in words for a user. Usually there is nothing.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];

    internal double[] Storage => _storage ??= _packed!.Unpack();

    /// <summary>The file from which this very map was read, for messages. Maps made from it have none.</summary>
    public string? Origin { get; internal init; }

    /// <summary>The value of a pixel, NaN if it is missing.</summary>
    public double this[long pixel] => _packed?[Grid.Checked(pixel)] ?? Storage[Grid.Checked(pixel)];

    /// <summary>The sum; see <see cref="Add"/>.</summary>
    public static HealpixMap operator +(HealpixMap left, HealpixMap right) => Guard.NotNull(left).Add(right);

    /// <summary>The difference; see <see cref="Add"/>.</summary>
    public static HealpixMap operator -(HealpixMap left, HealpixMap right) => Guard.NotNull(left).Subtract(right);

    /// <summary>The map with the other sign.</summary>
    public static HealpixMap operator -(HealpixMap value) => value * -1;

    /// <summary>The map times a finite factor.</summary>
    public static HealpixMap operator *(HealpixMap left, double right) => Guard.NotNull(left).Scale(right);

    /// <summary>The map times a finite factor.</summary>
    public static HealpixMap operator *(double left, HealpixMap right) => right * left;

    /// <summary>The map over a number other than zero.</summary>
    public static HealpixMap operator /(HealpixMap left, double right) => left * Guard.Reciprocal(right);

    /// <summary>The map with a constant, in its unit, added to each pixel.</summary>
    public static HealpixMap operator +(HealpixMap left, double right) => MapArithmetic.Shift(Guard.NotNull(left), right);

    /// <summary>The map with a constant, in its unit, added to each pixel.</summary>
    public static HealpixMap operator +(double left, HealpixMap right) => right + left;

    /// <summary>The map less a constant in its unit.</summary>
    public static HealpixMap operator -(HealpixMap left, double right) => left + -right;

    /// <summary>A constant less the map, as in <c>1 - mask</c>.</summary>
    public static HealpixMap operator -(double left, HealpixMap right) => -right + left;

    /// <summary>The product in each pixel, in the product of the units. The nsides and any frames must be the same.</summary>
    public static HealpixMap operator *(HealpixMap left, HealpixMap right) => MapArithmetic.Multiply(Guard.NotNull(left), right);

    /// <summary>The ratio in each pixel, as for a product. It is missing where the divisor is zero.</summary>
    public static HealpixMap operator /(HealpixMap left, HealpixMap right) => MapArithmetic.Divide(Guard.NotNull(left), right);

    /// <summary>Creates a map from values in single precision.</summary>
    /// <inheritdoc cref="HealpixMap(ReadOnlySpan{double}, PixelOrdering, string, CoordinateFrame)" path="/param"/>
    public static HealpixMap FromFloats(
        ReadOnlySpan<float> values, PixelOrdering ordering = PixelOrdering.Ring, string? unit = null,
        CoordinateFrame frame = CoordinateFrame.Unknown)
    {
        HealpixGrid grid = GridFor(values.Length, ordering);
        double[] doubles = Allocate(grid.Nside);
        TensorPrimitives.ConvertChecked<float, double>(values, doubles);
        return new(grid, MarkMissing(doubles), unit, Guard.Defined(frame));
    }

    /// <summary>The <see cref="Values"/> rounded to single precision, NaN where missing.</summary>
    /// <exception cref="OverflowException">One is too large for that.</exception>
    public float[] ToFloats()
    {
        float[] floats = new float[Storage.Length];
        TensorPrimitives.ConvertChecked<double, float>(Values, floats);
        return TensorPrimitives.IsInfinityAny<float>(floats)
            ? throw new OverflowException("A value overflows single precision. Scale the map first.")
            : floats;
    }

    /// <summary>Creates a map from a function of each pixel's centre.</summary>
    /// <param name="grid">The grid, of nside up to <see cref="MaxNside"/>.</param>
    /// <param name="valueAt">The value at a point, NaN if missing. It is called once for each pixel, in order.</param>
    public static HealpixMap FromFunction(HealpixGrid grid, Func<SkyDirection, double> valueAt)
    {
        ArgumentNullException.ThrowIfNull(grid);
        ArgumentNullException.ThrowIfNull(valueAt);
        double[] values = Allocate(grid.Nside);
        for (int pixel = 0; pixel < values.Length; pixel++)
        {
            values[pixel] = valueAt(grid.DirectionOf(pixel));
        }

        return new(grid, MarkMissing(values), null, CoordinateFrame.Unknown);
    }

    /// <summary>Reads one column of a HEALPix FITS table, which may be gzipped.</summary>
    /// <param name="path">The file.</param>
    /// <param name="options">The extension and column; by default the first map in the file.</param>
    /// <param name="cancellation">Stops the read.</param>
    /// <exception cref="InvalidInputException">The file is absent, damaged, not a HEALPix map, or too large.</exception>
    public static HealpixMap ReadFits(
        string path, FitsReadOptions? options = null, CancellationToken cancellation = default) =>
        FitsMapReader.Read(path, options ?? new(), stokes: false, cancellation)[0];

    /// <summary>Writes the map as a HEALPix FITS table. The file appears whole or not at all.</summary>
    /// <param name="path">The file; a name that ends in ".gz" is compressed.</param>
    /// <param name="options">The precision, extra header cards and whether to replace a file.</param>
    /// <param name="cancellation">Stops the write and leaves any earlier file as it was.</param>
    /// <exception cref="InvalidInputException">The file exists and may not be replaced, or its folder is absent.</exception>
    public void WriteFits(string path, FitsWriteOptions? options = null, CancellationToken cancellation = default) =>
        FitsMapWriter.Write([this], path, options ?? new(), cancellation);

    /// <summary>Reads a stream as <see cref="ReadFits"/> reads a file, under a name for messages.</summary>
    /// <inheritdoc cref="Streams" path="/remarks"/>
    public static Task<HealpixMap> ReadFitsAsync(
        Stream stream, string name, FitsReadOptions? options = null, CancellationToken cancellation = default) =>
        Streams.ReadAsync(stream, name, path => ReadFits(path, options, cancellation), cancellation);

    /// <summary>Writes the bytes of <see cref="WriteFits"/> to a stream, with no synchronous I/O on it.</summary>
    public Task WriteFitsAsync(Stream stream, FitsWriteOptions? options = null, CancellationToken cancellation = default) =>
        Streams.WriteAsync(stream, Streams.Unnamed, path => WriteFits(path, options, cancellation), cancellation);

    /// <summary>The same values under another unit's name. Nothing is converted.</summary>
    public HealpixMap WithUnit(string? unit) => new(this, unit, Frame);

    /// <summary>The same values declared to be in another frame. Nothing is rotated.</summary>
    public HealpixMap WithFrame(CoordinateFrame frame) => new(this, Unit, Guard.Defined(frame));

    /// <summary>The same values declared to be of another kind.</summary>
    public HealpixMap WithKind(MapKind kind) => new(this, Unit, Frame) { Origin = Origin, Kind = Guard.Defined(kind) };

    /// <summary>The same map under a name for messages.</summary>
    public HealpixMap WithOrigin(string? origin) => new(this, Unit, Frame) { Origin = origin };

    /// <summary>The map with every value multiplied by a finite factor, under the same unit's name.</summary>
    public HealpixMap Scale(double factor)
    {
        if (Guard.Finite(factor) == 1)
        {
            return this;
        }

        double[] values = Storage, scaled = Allocate(Nside);
        double[] largest = ParallelLoop.MapRanges(scaled.Length, (start, end) =>
        {
            TensorPrimitives.Multiply(values.AsSpan(start..end), factor, scaled.AsSpan(start..end));
            return Magnitudes.Largest(scaled.AsSpan(start..end));
        });
        return Array.Exists(largest, double.IsInfinity)
            ? throw Guard.OutOfRange(nameof(factor), factor, $"small enough that the values stay finite")
            : WithStorage(scaled).WithKind(Kind);
    }

    /// <summary>The sum of two maps, in this one's ordering. A pixel that is missing from either is missing.</summary>
    /// <param name="other">A map of the same nside. Any units and frames must be the same, however they are spelled.</param>
    public HealpixMap Add(HealpixMap other) => MapArithmetic.AddMultiple(this, 1, other);

    /// <summary>This map less another; see <see cref="Add"/>.</summary>
    public HealpixMap Subtract(HealpixMap other) => MapArithmetic.AddMultiple(this, -1, other);

    /// <summary>The map with a finite value in place of each missing pixel.</summary>
    public HealpixMap FillMissing(double value)
    {
        Guard.Finite(value);
        return MissingCount == 0 ? this : WithStorage(Array.ConvertAll(Storage, x => double.IsNaN(x) ? value : x)).WithKind(Kind);
    }

    /// <summary>The map with pixels marked as missing wherever a mask is below one half or missing.</summary>
    /// <param name="mask">A map of the same nside, in either ordering.</param>
    public HealpixMap Mask(HealpixMap mask)
    {
        ArgumentNullException.ThrowIfNull(mask);
        if (mask.Nside != Nside)
        {
            throw new ArgumentException(
                $"The mask has nside {mask.Nside} and the map {Nside}. Resample the mask first.", nameof(mask));
        }

        double[] keep = mask.Reorder(Ordering).Storage;
        double[] values = Allocate(Nside);
        for (int pixel = 0; pixel < values.Length; pixel++)
        {
            values[pixel] = keep[pixel] >= 0.5 ? Storage[pixel] : double.NaN;
        }

        return WithStorage(values).WithKind(Kind);
    }

    /// <summary>The same map in a given ordering.</summary>
    public HealpixMap Reorder(PixelOrdering ordering) =>
        ordering == Ordering ? this : MapResampling.Reorder(this, new(Nside, ordering));

    /// <summary>
    /// The map at another nside (healpy's ud_grade). A larger pixel takes the mean of the present pixels inside it, and
    /// a smaller pixel takes its parent's value.
    /// </summary>
    /// <param name="nside">A multiple or a divisor of this map's nside.</param>
    public HealpixMap Resample(int nside) => nside == Nside ? this : MapResampling.Resample(this, new(nside, Ordering));

    /// <summary>The map on any grid: as by <see cref="Resample"/> if the pixels nest, and otherwise interpolated.</summary>
    public HealpixMap OnGrid(HealpixGrid grid) => MapResampling.CanResample(this, Guard.NotNull(grid).Nside)
        ? Resample(grid.Nside).Reorder(grid.Ordering)
        : MapResampling.Interpolate(this, grid);

    /// <summary>The bilinear interpolation at a point, from those of the four nearest pixels that are present.</summary>
    /// <returns>The value in <see cref="Unit"/>, or NaN if they are all missing.</returns>
    public double Interpolate(SkyDirection direction)
    {
        double sum = 0, weights = 0;
        foreach ((long pixel, double weight) in Grid.InterpolationWeights(direction))
        {
            if (!double.IsNaN(Storage[pixel]))
            {
                sum += weight * Storage[pixel];
                weights += weight;
            }
        }

        return sum / weights;
    }

    /// <summary>The mean of the present pixels in <see cref="Unit"/>, or NaN if there are none.</summary>
    public double Mean() => MeanOf(static value => value);

    /// <summary>The standard deviation of the present pixels in <see cref="Unit"/>, or NaN if there are none.</summary>
    public double StandardDeviation()
    {
        double mean = Mean();
        return Math.Sqrt(MeanOf(value => (value - mean) * (value - mean)));
    }

    /// <summary>The root mean square of the present pixels in <see cref="Unit"/>, or NaN if there are none.</summary>
    public double RootMeanSquare() => Math.Sqrt(MeanOf(static value => value * value));

    /// <summary>The grid and the unit.</summary>
    public override string ToString() => $"HEALPix map, {Grid}, {Unit ?? "no unit"}";

    /// <summary>Uninitialised storage for a map, once its nside is known to be within the limit.</summary>
    internal static double[] Allocate(int nside) =>
        LargeMemory.Uninitialized<double>(12 * Guard.InRange(nside, 1, MaxNside) * nside);

    /// <summary>A map whose pixels are computed on all threads, in any order.</summary>
    internal static HealpixMap Tabulate(HealpixGrid grid, string? unit, CoordinateFrame frame, Func<int, double> valueOf) =>
        new(grid, ParallelLoop.Fill(Allocate(grid.Nside), valueOf), unit, frame);

    internal HealpixMap WithStorage(double[] values) => new(Grid, values, Unit, Frame);

    /// <summary>
    /// The map in <see cref="PackedValues"/>. It unpacks them when its <see cref="Values"/> are first asked for, and keeps that
    /// copy. So a holder hands out a new <see cref="Packed"/> map for each use, which costs nothing.
    /// </summary>
    internal HealpixMap Packed() => new(this, _packed ?? new(Storage));

    /// <summary>The square of each pixel, with no unit.</summary>
    internal HealpixMap Squared() => MapArithmetic.SumOfSquares(this);

    internal HealpixMap AsReadFrom(string path, string[] warnings) =>
        new(this, Unit, Frame) { Origin = path, Warnings = warnings };

    private static HealpixGrid GridFor(int count, PixelOrdering ordering) =>
        HealpixGrid.NsideOf(count) is int nside and <= MaxNside
            ? new(nside, ordering)
            : throw new ArgumentException($"A map has 12·nside² values with nside up to {MaxNside}, not {count}.");

    internal static double[] MarkMissing(double[] values)
    {
        for (int pixel = 0; pixel < values.Length; pixel++)
        {
            if (double.IsInfinity(values[pixel]))
            {
                throw new ArgumentException($"Pixel {pixel} is infinite. Use NaN for a missing pixel.", nameof(values));
            }

            values[pixel] = FitsColumn.IsUnseen(values[pixel]) ? double.NaN : values[pixel];
        }

        return values;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double CountMissing(int start, int end)
    {
        // Only a NaN makes a sum of squares one.
        int count = 0;
        foreach (double value in double.IsNaN(SpanMath.Dot(Values[start..end], Values[start..end])) ? Values[start..end] : [])
        {
            count += double.IsNaN(value) ? 1 : 0;
        }

        return count;
    }

    private double MeanOf(Func<double, double> term) =>
        ParallelLoop.SumRanges(Storage.Length, (start, end) =>
        {
            double sum = 0;
            foreach (double value in Values[start..end])
            {
                sum += double.IsNaN(value) ? 0 : term(value);
            }

            return sum;
        }) / (Storage.Length - MissingCount);
}
