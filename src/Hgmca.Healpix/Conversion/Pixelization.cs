namespace Hgmca.Healpix;

/// <summary>What a <see cref="Reprojection"/> needs to know of the pixels on either side.</summary>
internal abstract class Pixelization
{
    public abstract int Count { get; }

    /// <summary>The side of a pixel, in radians.</summary>
    public abstract double Size { get; }

    /// <summary>The farthest that a pixel reaches from its centre, in radians.</summary>
    public abstract double Radius { get; }

    /// <summary>The last ℓ that the pixels determine well.</summary>
    public abstract int SoundLmax { get; }

    /// <summary>The last that they carry.</summary>
    public abstract int Lmax { get; }

    public abstract bool CoversSky { get; }

    /// <summary>The pixel that holds a point, or −1.</summary>
    public abstract int PixelAt(SkyVector point);

    /// <summary>False if no pixel lies within some radians of a point.</summary>
    public virtual bool MayBeNear(SkyVector point, double radius) => true;

    /// <summary>The centre of one of side² equal parts of a pixel.</summary>
    public abstract SkyVector PartOf(int pixel, int side, int part);

    public virtual SkyVector CenterOf(int pixel) => PartOf(pixel, 1, 0);

    /// <summary>In steradians.</summary>
    public abstract double AreaOf(int pixel);

    /// <summary>The pixel window, averaged over directions.</summary>
    public abstract Func<int, double> Window();

    public abstract double[][] Synthesize(HarmonicCoefficients[] sets, CancellationToken cancellation);

    internal sealed class Healpix(HealpixGrid grid) : Pixelization
    {
        private HealpixGrid? _parts;

        public HealpixGrid Grid => grid;

        public override int Count => (int)grid.PixelCount;

        public override double Size => grid.PixelSize.Radians;

        public override double Radius { get; } = grid.MaxPixelRadius.Radians;

        public override int SoundLmax => SphericalHarmonics.DefaultLmax(grid.Nside);

        public override int Lmax => 3 * grid.Nside - 1;

        public override bool CoversSky => true;

        public override int PixelAt(SkyVector point) => (int)grid.PixelAt(point);

        public override SkyVector PartOf(int pixel, int side, int part)
        {
            HealpixGrid fine = _parts is { } kept && kept.Nside == side * grid.Nside ? kept : _parts = new(side * grid.Nside);
            FacePixel cell = grid.CellOf(pixel);
            return fine.VectorOf(fine.IndexOf(new(cell.Face, cell.X * side + part % side, cell.Y * side + part / side)));
        }

        public override SkyVector CenterOf(int pixel) => grid.VectorOf(pixel);

        public override double AreaOf(int pixel) => grid.PixelArea;

        public override Func<int, double> Window()
        {
            var window = Beam.PixelWindow(grid.Nside);
            return l => window[l];
        }

        public override double[][] Synthesize(HarmonicCoefficients[] sets, CancellationToken cancellation) =>
            Array.ConvertAll(
                FieldTransforms.Of(sets.Length).Synthesize(sets, grid.Nside, cancellation),
                map => map.Reorder(grid.Ordering).Storage);

        public override string ToString() => $"nside {grid.Nside}";
    }

    internal sealed class Car(CarGeometry geometry) : Pixelization
    {
        private readonly double[] _areas = [.. Enumerable.Range(0, geometry.Height).Select(geometry.PixelAreaIn)];

        public CarGeometry Geometry => geometry;

        public override int Count => geometry.PixelCount;

        public override double Size => Math.Abs(geometry.LatitudeStep.Radians);

        public override double Radius => Size + Math.Abs(geometry.LongitudeStep.Radians);

        public override int SoundLmax => Lmax;

        public override int Lmax => Math.Min(geometry.Lmax, HarmonicCoefficients.MaxLmax);

        public override bool CoversSky => geometry.RowsToPoles is (0, 0) && geometry.Width == geometry.ColumnsAround;

        public override int PixelAt(SkyVector point)
        {
            int row = geometry.RowAt(LatitudeOf(point));
            int column = row < 0 || row >= geometry.Height
                ? int.MaxValue
                : geometry.ColumnAt(double.RadiansToDegrees(Math.Atan2(point.Y, point.X)));
            return column < geometry.Width ? row * geometry.Width + column : -1;
        }

        public override bool MayBeNear(SkyVector point, double radius) =>
            Math.Abs(geometry.RowAt(LatitudeOf(point)) - geometry.Height / 2.0) < geometry.Height / 2.0 + 1 + radius / Size;

        public override SkyVector PartOf(int pixel, int side, int part) => SkyDirection.FromDegrees(
            geometry.LongitudeOf(pixel % geometry.Width + (part % side + 0.5) / side - 0.5),
            geometry.LatitudeOf(pixel / geometry.Width + (part / side + 0.5) / side - 0.5)).ToVector();

        public override double AreaOf(int pixel) => _areas[pixel / geometry.Width];

        // That of a top hat with the rms of the pixels' two sides over the map's area.
        public override Func<int, double> Window()
        {
            double squaredCosine = _areas.Select((area, row) => area * Math.Pow(double.CosPi(geometry.LatitudeOf(row) / 180), 2))
                .Sum() / _areas.Sum();
            double side = Math.Sqrt((Size * Size + Math.Pow(geometry.LongitudeStep.Radians, 2) * squaredCosine) / 2);
            return l => l == 0 ? 1 : Math.Sin(l * side / 2) / (l * side / 2);
        }

        public override double[][] Synthesize(HarmonicCoefficients[] sets, CancellationToken cancellation) =>
            CarHarmonics.PlanesOf(sets, geometry, cancellation);

        public override string ToString() => $"{geometry}";

        private static double LatitudeOf(SkyVector point) => double.RadiansToDegrees(Math.Asin(Math.Clamp(point.Z, -1, 1)));
    }
}
