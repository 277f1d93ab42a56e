namespace Hgmca.Healpix;

/// <summary>Finds the pixel centres in a simple polygon whose edges are great circles. It need not be convex.</summary>
internal sealed class PolygonQuery
{
    // Radians. Points that are this close count as the same, so that rounding does not split a row of centres on an edge.
    private const double Rounding = 1e-14;

    private readonly Edge[] _edges;

    /// <exception cref="ArgumentException">The vertices enclose nothing that could be called their inside.</exception>
    public PolygonQuery(IReadOnlyList<SkyDirection> vertices)
    {
        SkyVector[] corners = [.. vertices.Select(vertex => vertex.ToVector())];
        _edges =
        [
            .. corners.Select((corner, i) => new Edge(corner, corners[(i + 1) % corners.Length]))
                .Where(edge => Difference(edge.To, edge.From).Length > Rounding),
        ];
        if (Fault() is { } fault)
        {
            throw new ArgumentException(fault, nameof(vertices));
        }
    }

    /// <summary>The RING pixels whose centres are inside, or within a margin in radians of an edge.</summary>
    public IEnumerable<long> RingPixels(long nside, double margin)
    {
        margin += Rounding;
        (SkyDirection center, double radius) = BoundingDisc();
        foreach ((Ring ring, long start, long count) in DiscQuery.Arcs(nside, center, radius + 2 * margin))
        {
            double spacing = ring.SinTheta * Math.Tau / ring.Length;
            for (long offset = start, end = start + count; offset < end;)
            {
                SkyVector point = ring.VectorAt(offset);
                double distance = _edges.Min(edge => edge.DistanceTo(point));
                bool isKept = distance <= margin || Math.Abs(AreaAround(point)) > Math.Tau;

                // The answer holds along the ring for as far as the margin's border is away.
                long endOfRun = Math.Min(end, offset + 1 + (long)(Math.Abs(distance - margin) / spacing));
                for (; isKept && offset < endOfRun; offset++)
                {
                    yield return ring.PixelAt(offset);
                }

                offset = endOfRun;
            }
        }
    }

    private static SkyVector Difference(SkyVector a, SkyVector b) => new(a.X - b.X, a.Y - b.Y, a.Z - b.Z);

    private static SkyVector Cross(SkyVector a, SkyVector b) =>
        new(a.Y * b.Z - a.Z * b.Y, a.Z * b.X - a.X * b.Z, a.X * b.Y - a.Y * b.X);

    private string? Fault() =>
        _edges.Length < 3 ? "A polygon needs three different vertices or more."
        : _edges.Any(edge => edge.From.AngleTo(edge.To).Radians > Math.PI - 1e-9)
            ? "Two vertices in a row are opposite on the sky, so any great circle joins them. Put a vertex between them."
        : _edges.Index().Any(edge => _edges.Skip(edge.Index + 1).Any(edge.Item.Crosses))
            ? "The polygon's edges cross. List its vertices in their order around it."
        : Math.Abs(Math.Abs(AreaAround(_edges[0].Pole)) - Math.Tau) < 1e-9
            ? "The polygon halves the sky, so neither side is its inside. Query a disc, or two smaller polygons."
        : null;

    // A disc of less than a hemisphere holds the edges between any of its points.
    private (SkyDirection Center, double Radius) BoundingDisc()
    {
        var sum = new SkyVector(
            _edges.Sum(edge => edge.From.X), _edges.Sum(edge => edge.From.Y), _edges.Sum(edge => edge.From.Z));
        double radius = _edges.Max(edge => edge.From.AngleTo(sum).Radians);
        return sum.Length > 0 && radius < Math.PI / 2 ? (sum.ToDirection(), radius) : (default, Math.PI);
    }

    // The signed triangles from the point's antipode to the edges add up to the area of the side that lacks the point.
    private double AreaAround(SkyVector point) => _edges.Sum(edge =>
    {
        (SkyVector from, SkyVector to) = (Difference(edge.From, point), Difference(edge.To, point));
        return 2 * Math.Atan2(point.Dot(Cross(from, to)), from.Dot(to));
    });

    private sealed class Edge(SkyVector from, SkyVector to)
    {
        public SkyVector From => from;

        public SkyVector To => to;

        /// <summary>The unit normal of its great circle. Taking the difference first keeps the digits of a short edge.</summary>
        public SkyVector Pole { get; } = Unit(Cross(from, Difference(to, from)));

        public double DistanceTo(SkyVector point) => IsAbreastOf(point)
            ? Math.Asin(Math.Min(1, Math.Abs(HeightOf(point))))
            : Math.Min(point.AngleTo(from).Radians, point.AngleTo(to).Radians);

        // Each straddles the other's circle. Two circles meet twice, and the signs tell whether both do so at the same point.
        public bool Crosses(Edge other)
        {
            double[] heights = [HeightOf(other.From), -HeightOf(other.To), -other.HeightOf(from), other.HeightOf(to)];
            return heights.Min() > Rounding || heights.Max() < -Rounding;
        }

        private static SkyVector Unit(SkyVector v) => new(v.X / v.Length, v.Y / v.Length, v.Z / v.Length);

        private double HeightOf(SkyVector point) => Pole.Dot(point);

        private bool IsAbreastOf(SkyVector point) => Cross(from, point).Dot(Pole) >= 0 && Cross(point, to).Dot(Pole) >= 0;
    }
}
