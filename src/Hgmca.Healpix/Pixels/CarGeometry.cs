using static System.FormattableString;

namespace Hgmca.Healpix;

/// <summary>
/// The pixels of a CAR (plate carrée) map: rows at equal steps of latitude, and columns at equal steps of longitude, of which a
/// whole number make a circle. Pixel (row, column) has the index row·<see cref="Width"/> + column, as in pixell's arrays.
/// </summary>
public sealed record CarGeometry
{
    /// <summary>The most pixels of a map. The whole sky at half an arcminute has 87 % of them.</summary>
    public const int MaxPixelCount = 1 << 30;

    /// <summary>The most steps around a circle, in either direction: pixels of about 5 arcseconds.</summary>
    internal const int MaxSteps = 1 << 18;

    // In pixels. Headers give a step with as few as six digits.
    private const double Tolerance = 0.02;

    // Of the multipoles that two grids share, the fraction over which a map with an edge fades out.
    private const double Fade = 0.1;

    /// <summary>From FITS's cards, in degrees and with pixels counted from 0. What nearly tiles the sphere is made to.</summary>
    internal CarGeometry(
        int width, int height, (double Column, double Longitude, double Step) columns, double equator, double step)
    {
        (Width, Height, ReferenceColumn, ReferenceLongitude) = (width, height, columns.Column, columns.Longitude);
        ColumnStep = 360 / Math.Round(360 / columns.Step);
        RowStep = Divides(step, 180) ? 180 / Math.Round(180 / step) : step;
        EquatorRow = Math.Abs(Math.IEEERemainder(equator, 0.5)) < Tolerance / 2 ? Math.Round(2 * equator) / 2 : equator;
    }

    /// <summary>The number of columns.</summary>
    public int Width { get; }

    /// <summary>The number of rows.</summary>
    public int Height { get; }

    /// <summary>The number of pixels.</summary>
    public int PixelCount => Width * Height;

    /// <summary>The longitude from one column to the next. It is negative in pixell's maps.</summary>
    public Angle LongitudeStep => Angle.FromDegrees(ColumnStep);

    /// <summary>The latitude from one row to the next.</summary>
    public Angle LatitudeStep => Angle.FromDegrees(RowStep);

    /// <summary>How the rows would meet the poles; null if in neither way, as in a downgraded Clenshaw-Curtis map.</summary>
    public CarVariant? Variant => !Divides(RowStep, 180) || !double.IsInteger(2 * EquatorRow) ? null
        : double.IsInteger(EquatorRow + Math.Round(180 / RowStep) / 2) ? CarVariant.ClenshawCurtis
        : CarVariant.Fejer;

    /// <summary>The last multipole that the pixels determine: one less than the steps in 180°.</summary>
    public int Lmax => Math.Min((int)(180 / Math.Abs(RowStep) + Tolerance) - 1, (ColumnsAround - 1) / 2);

    internal double ReferenceColumn { get; }

    internal double ReferenceLongitude { get; }

    internal double ColumnStep { get; }

    internal double EquatorRow { get; }

    internal double RowStep { get; }

    internal int ColumnsAround => (int)Math.Round(360 / Math.Abs(ColumnStep));

    /// <summary>The rows that would fit before the first and after the last, up to the poles.</summary>
    internal (int Before, int After) RowsToPoles => (
        (int)Math.Floor(90 / Math.Abs(RowStep) - EquatorRow + Tolerance),
        (int)Math.Floor(90 / Math.Abs(RowStep) + EquatorRow - (Height - 1) + Tolerance));

    /// <summary>The whole sky as pixell's fullsky_geometry lays it out: from the south, and westwards from 180°.</summary>
    /// <param name="resolution">The side of a pixel at the equator. It must divide 180°.</param>
    /// <param name="variant">Where the rows lie.</param>
    /// <exception cref="ArgumentException">It does not, or there would be more than <see cref="MaxPixelCount"/>.</exception>
    public static CarGeometry WholeSky(Angle resolution, CarVariant variant = CarVariant.Fejer)
    {
        double steps = Math.Round(180 / resolution.Degrees), step = 180 / steps;
        if (steps < 1 || !Divides(resolution.Degrees, 180) || 2 * steps * (steps + 1) > MaxPixelCount)
        {
            throw Guard.OutOfRange(nameof(resolution), resolution, $"a whole fraction of 180°, and 0.47 arcminutes or more");
        }

        int height = (int)steps + (Guard.Defined(variant) == CarVariant.Fejer ? 0 : 1);
        return new(2 * (int)steps, height, (steps - 0.5, step / 2, -step), (height - 1) / 2.0, step);
    }

    /// <summary>A rectangle of these pixels. Its columns may run on past the last, and around the circle.</summary>
    /// <param name="firstRow">Its first row, from 0.</param>
    /// <param name="firstColumn">Its first column, from 0.</param>
    /// <param name="height">Its rows.</param>
    /// <param name="width">Its columns, at most a circle's.</param>
    public CarGeometry Cut(int firstRow, int firstColumn, int height, int width)
    {
        Guard.InRange(height, 1, Height - Guard.InRange(firstRow, 0, Height - 1));
        Guard.InRange(width, 1, Math.Min(ColumnsAround, MaxPixelCount / height));
        double middle = (width - 1) / 2.0, longitude = LongitudeOf(Guard.InRange(firstColumn, 0, Width - 1) + middle);

        // FITS allows no pixel more than 180° from the reference, so that goes to the middle.
        longitude -= 360 * Math.Floor(longitude / 360);
        return new(width, height, (middle, longitude, ColumnStep), EquatorRow - firstRow, RowStep);
    }

    /// <summary>The centre of a pixel.</summary>
    public SkyDirection DirectionOf(int row, int column) => SkyDirection.FromDegrees(
        LongitudeOf(Guard.InRange(column, 0, Width - 1)), LatitudeOf(Guard.InRange(row, 0, Height - 1)));

    /// <summary>The size, the step and the variant.</summary>
    public override string ToString() => Invariant($"CAR {Width} x {Height} of {Math.Abs(LatitudeStep.Arcminutes):G4} arcmin")
        + Variant switch { CarVariant.Fejer => " (Fejer)", CarVariant.ClenshawCurtis => " (Clenshaw-Curtis)", _ => "" };

    internal static bool Divides(double step, double degrees) => Math.Abs(Math.IEEERemainder(degrees / step, 1)) < Tolerance;

    /// <summary>The last ℓ that a map with an edge keeps whole, if it must have faded out by another.</summary>
    internal static int FadeStart(int end) => end - (int)(Fade * end);

    /// <summary>The last ℓ that any map of these pixels keeps whole at an nside.</summary>
    internal int BandLimitAt(int nside) => Math.Min(5 * nside / 2, FadeStart(Lmax));

    internal double LongitudeOf(double column) => ReferenceLongitude + (column - ReferenceColumn) * ColumnStep;

    internal double LatitudeOf(double row) => Math.Clamp((row - EquatorRow) * RowStep, -90, 90);

    /// <summary>The nearest column, counted around the circle, so that it may lie past the last.</summary>
    internal int ColumnAt(double longitude)
    {
        double column = Math.Floor((longitude - ReferenceLongitude) / ColumnStep + ReferenceColumn + 0.5) % ColumnsAround;
        return (int)(column < 0 ? column + ColumnsAround : column);
    }

    internal int RowAt(double latitude) => (int)Math.Floor(latitude / RowStep + EquatorRow + 0.5);

    /// <summary>In steradians.</summary>
    internal double PixelAreaIn(int row) => Math.Tau / ColumnsAround
        * Math.Abs(double.SinPi(LatitudeOf(row + 0.5) / 180) - double.SinPi(LatitudeOf(row - 0.5) / 180));

    /// <summary>
    /// The whole circles through some rows, from the north and eastwards from longitude 0, however a file had them. A margin of
    /// rows is added. If that reaches a pole they are the whole sky, where the <see cref="Variant"/> allows.
    /// </summary>
    internal CarGeometry Rings(int firstRow, int lastRow, int margin)
    {
        (int first, int last) = (-RowsToPoles.Before, Height - 1 + RowsToPoles.After);
        if (Variant is null || (firstRow - margin > first && lastRow + margin < last))
        {
            (first, last) = (Math.Max(first, firstRow - margin), Math.Min(last, lastRow + margin));
        }

        double step = Math.Abs(ColumnStep), start = LongitudeOf(0) / step;
        return new(
            ColumnsAround,
            last - first + 1,
            (0, (start - Math.Floor(start + Tolerance)) * step, step),
            RowStep > 0 ? last - EquatorRow : EquatorRow - first,
            -Math.Abs(RowStep));
    }

    /// <summary>Copies each of these pixels whose row the <see cref="Rings"/> have, to them or from them.</summary>
    internal void Exchange(double[] pixels, CarGeometry rings, double[] ringPixels, bool toRings)
    {
        int[] columns = [.. Enumerable.Range(0, Width).Select(column => rings.ColumnAt(LongitudeOf(column)))];
        ParallelLoop.For(Height, row =>
        {
            int ring = rings.RowAt(LatitudeOf(row));
            for (int column = 0; ring >= 0 && ring < rings.Height && column < Width; column++)
            {
                ref double here = ref pixels[row * Width + column], there = ref ringPixels[ring * rings.Width + columns[column]];
                (toRings ? ref there : ref here) = toRings ? here : there;
            }
        });
    }
}
