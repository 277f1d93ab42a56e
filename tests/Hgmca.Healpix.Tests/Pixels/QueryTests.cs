namespace Hgmca.Healpix.Tests;

public class QueryTests
{
    [TestCase(2, PixelOrdering.Ring)]
    [TestCase(12, PixelOrdering.Ring)]
    [TestCase(32, PixelOrdering.Nested)]
    [TestCase(8192, PixelOrdering.Ring)]
    public void PolygonsHoldThePixelsOfHealpyAndInclusiveOnesAllThatOverlap(int nside, PixelOrdering ordering)
    {
        Peers.Results healpy = Peers.Python(
            """
            nside, nest, rng = int(inputs[0][0]), bool(inputs[0][1]), np.random.default_rng(1)
            for trial in range(30):
                centre = [(0, 90), (0, -90), (0, 0)][trial] if trial < 3 else (rng.uniform(0, 360), rng.uniform(-90, 90))
                turns, size = np.sort(rng.uniform(0, 2 * np.pi, 3 + trial % 5))[::1 - trial % 2 * 2], rng.uniform(0.1, 1) * 60 / nside
                corners = np.transpose(hp.projector.GnomonicProj(rot=centre).xy2vec(size * np.cos(turns), size * np.sin(turns) / 2))
                give(corners)
                give(np.sort(hp.query_polygon(nside, corners, nest=nest)))
                edges = np.concatenate([np.linspace(a, b, 3000) for a, b in zip(corners, np.roll(corners, 1, 0))])
                give(np.unique(hp.vec2pix(nside, *edges.T, nest)))
            """,
            [nside, ordering == PixelOrdering.Nested ? 1 : 0]);

        var grid = new HealpixGrid(nside, ordering);
        for (int trial = 0; trial < 30; trial++)
        {
            SkyDirection[] corners = [.. healpy.Next<double>().Chunk(3).Select(v => new SkyVector(v[0], v[1], v[2]).ToDirection())];
            (long[] inside, long[] onEdges) = (healpy.Next<long>(), healpy.Next<long>());
            long[] inclusive = grid.QueryPolygon(corners, inclusive: true);
            Assert.That(grid.QueryPolygon(corners), Is.EqualTo(inside));
            Assert.That(inside.Union(onEdges).Except(inclusive), Is.Empty);
            Assert.That(inclusive.Except(inside).Except(onEdges).Except(onEdges.SelectMany(grid.NeighborsOf)), Is.Empty);
        }
    }

    [Test]
    public void AConcavePolygonIsItsConvexPartsAndMayRepeatItsFirstVertex([Values(1e-6, 1, 60)] double size)
    {
        var grid = new HealpixGrid(size < 1 ? 1 << 29 : size > 1 ? 16 : 512);
        SkyDirection[] dart = Points(size, -1, -0.7, 0.01, 1.1, 1.05, -0.8, 0.02, -0.1);

        long[] parts = [.. grid.QueryPolygon([dart[0], dart[1], dart[3]]).Union(grid.QueryPolygon(dart[1..])).Order()];

        Assert.That(grid.QueryPolygon([.. dart, dart[0]]), Is.EqualTo(parts).And.Length.GreaterThan(50));
    }

    [Test]
    public void CentresOnAnEdgeAreInside()
    {
        var grid = new HealpixGrid(16);

        long[] octant = grid.QueryPolygon(Points(90, 0, 0, 1, 0, 0, 1));

        Assert.That(octant, Is.EqualTo(Enumerable.Range(0, 3072).Where(pixel => grid.VectorOf(pixel) is { X: > -1e-9, Y: > -1e-9, Z: > -1e-9 })));
    }

    [TestCase("three different", 0, 0, 10, 0, 0, 0)]
    [TestCase("opposite", 0, 0, 180, 0, 90, 40)]
    [TestCase("cross", 0, 0, 10, 10, 10, 0, 0, 10)]
    [TestCase("halves", 0, 0, 120, 0, 240, 0)]
    public void APolygonWithNoInsideIsRefused(string cause, params double[] degrees) =>
        Assert.That(() => new HealpixGrid(8).QueryPolygon(Points(1, degrees)), Throws.ArgumentException.With.Message.Contains(cause));

    [Test]
    public void StripsHoldThePixelsOfHealpy([Values(1, 8)] int nside, [Values] bool inclusive)
    {
        var random = new Random(1);
        double[] borders = [0, Math.PI, 0, 0.01, 3.1, Math.PI, 1.01, 1, .. Enumerable.Range(0, 60).Select(_ => Math.PI * random.NextDouble())];
        Peers.Results healpy = Peers.Python(
            $"""
            for north, south in inputs[0].reshape(-1, 2):
                pixels = np.unique(hp.query_strip({nside}, north, south, inclusive={inclusive}))
                give(pixels)
                give(np.sort(hp.ring2nest({nside}, pixels)))
            """,
            borders);

        foreach (Angle[] pair in borders.Select(Angle.FromRadians).Chunk(2))
        {
            Assert.That(new HealpixGrid(nside).QueryStrip(pair[0], pair[1], inclusive), Is.EqualTo(healpy.Next<long>()));
            Assert.That(new HealpixGrid(nside, PixelOrdering.Nested).QueryStrip(pair[0], pair[1], inclusive), Is.EqualTo(healpy.Next<long>()));
        }
    }

    [Test]
    public void ARingOnABorderIsInTheStripAndAVastStripIsRefused()
    {
        Assert.That(new HealpixGrid(8).QueryStrip(Angle.FromDegrees(60), Angle.FromDegrees(90)), Has.Length.EqualTo(7 * 32));
        Assert.Throws<ArgumentOutOfRangeException>(() => new HealpixGrid(1 << 29).QueryStrip(default, Angle.FromDegrees(180)));
    }

    private static SkyDirection[] Points(double scale, params double[] degrees) =>
        [.. degrees.Chunk(2).Select(pair => SkyDirection.FromDegrees(scale * pair[0], scale * pair[1]))];
}
