namespace Hgmca.Healpix.Tests;

[TestFixture(1, PixelOrdering.Nested)]
[TestFixture(2, PixelOrdering.Ring)]
[TestFixture(7, PixelOrdering.Ring)]
[TestFixture(12, PixelOrdering.Ring)]
[TestFixture(16, PixelOrdering.Nested)]
[TestFixture(8192, PixelOrdering.Ring)]
[TestFixture(1 << 29, PixelOrdering.Ring)]
[TestFixture(1 << 29, PixelOrdering.Nested)]
public class PixelsAgainstHealpyTests(int nside, PixelOrdering ordering)
{
    private readonly HealpixGrid _grid = new(nside, ordering);

    private string Setup => $"""
        nside, nest = {nside}, {(ordering == PixelOrdering.Nested ? "True" : "False")}
        rng = np.random.default_rng(1)

        """;

    [Test]
    public void PixelsHaveTheSameCentresNeighboursAndIndices()
    {
        Peers.Results healpy = Peers.Python(Setup + """
            npix = 12 * nside**2
            if nside <= 16:
                pixels = np.arange(npix)
            else:
                edge = [0, 1, nside // 3, nside - 2, nside - 1]
                x, y, face = np.array(list(itertools.product(edge, edge, range(12)))).T
                pixels = np.concatenate([hp.xyf2pix(nside, x, y, face, nest), rng.integers(0, npix, 2000)])
            give(pixels)
            give(np.transpose(hp.pix2ang(nside, pixels, nest)))
            give(np.transpose(hp.pix2vec(nside, pixels, nest)))
            give(np.transpose(hp.get_all_neighbours(nside, pixels, nest=nest)))
            if nside & (nside - 1) == 0:
                give((hp.nest2ring if nest else hp.ring2nest)(nside, pixels))
                give([hp.max_pixrad(nside)])
            """);
        long[] pixels = healpy.Next<long>();

        double[] angles = [.. pixels.Select(_grid.DirectionOf).SelectMany(d => new[] { d.Theta, d.Phi })];
        Assert.That(Difference.Largest(angles, healpy.Next<double>()), Is.LessThan(4e-15));
        double[] vectors = [.. pixels.Select(_grid.VectorOf).SelectMany(v => new[] { v.X, v.Y, v.Z })];
        Assert.That(Difference.Largest(vectors, healpy.Next<double>()), Is.LessThan(4e-15));
        Assert.That(pixels.SelectMany(_grid.NeighborsOf), Is.EqualTo(healpy.Next<long>()));
        if (int.IsPow2(nside))
        {
            Func<long, long> renumber = ordering == PixelOrdering.Ring ? _grid.ToNestedIndex : _grid.ToRingIndex;
            Assert.That(pixels.Select(renumber), Is.EqualTo(healpy.Next<long>()));
            Assert.That(_grid.MaxPixelRadius.Radians, Is.EqualTo(healpy.Next<double>()[0]).Within(1e-15));
        }
    }

    [Test]
    public void PointsFallInTheSamePixelsOnPolesAndFaceEdgesToo()
    {
        Peers.Results healpy = Peers.Python(Setup + """
            thetas = [0, 1e-12, 1e-5, 0.05, 0.5, np.arccos(2 / 3), 1, np.pi / 2, np.arccos(-2 / 3), 3, np.pi - 1e-9, np.pi]
            phis = [k * np.pi / 4 for k in range(-2, 10)] + [0.1, 1e-17, -1e-17, 2 * np.pi - 1e-13]
            theta, phi = np.array(list(itertools.product(thetas, phis))).T
            theta = np.append(theta, np.arccos(rng.uniform(-1, 1, 3000)))
            phi = np.append(phi, rng.uniform(-7, 7, 3000))
            give(np.transpose([theta, phi]))
            give(hp.ang2pix(nside, theta, phi, nest))
            vectors = np.vstack([rng.normal(size=(1000, 3)), [v for v in itertools.product([-1, 0, 1], repeat=3) if any(v)]])
            give(vectors)
            give(hp.vec2pix(nside, *vectors.T, nest))
            """);

        SkyDirection[] points = Directions(healpy.Next<double>());
        Assert.That(points.Select(_grid.PixelAt), Is.EqualTo(healpy.Next<long>()));
        SkyVector[] vectors = [.. healpy.Next<double>().Chunk(3).Select(v => new SkyVector(v[0], v[1], v[2]))];
        Assert.That(vectors.Select(_grid.PixelAt), Is.EqualTo(healpy.Next<long>()));
    }

    [Test]
    public void InterpolationUsesTheSamePixelsAndWeights()
    {
        Peers.Results healpy = Peers.Python(Setup + """
            # Near a pole healpy picks the ring from cos(theta), which cannot resolve the finest grids.
            polar = [0, 0.3 / nside, np.pi - 0.3 / nside, np.pi] if nside < 1e6 else []
            theta = np.append(np.arccos(rng.uniform(-0.99, 0.99, 500)), polar * 5)
            phi = rng.uniform(0, 2 * np.pi, theta.size)
            give(np.transpose([theta, phi]))
            for part in hp.get_interp_weights(nside, theta, phi, nest):
                give(part.T)
            """);

        (long Pixel, double Weight)[] terms = [.. Directions(healpy.Next<double>()).SelectMany(_grid.InterpolationWeights)];
        Assert.That(terms.Select(term => term.Pixel), Is.EqualTo(healpy.Next<long>()));
        Assert.That(Difference.Largest([.. terms.Select(term => term.Weight)], healpy.Next<double>()), Is.LessThan(1e-14 * nside));
    }

    [Test]
    public void DiscsHoldTheSamePixels()
    {
        Peers.Results healpy = Peers.Python(Setup + """
            theta = np.append([0, np.pi, 1, 2 / nside], np.arccos(rng.uniform(-1, 1, 30)))
            phi = np.append([0, 1, 0, 6.2], rng.uniform(0, 2 * np.pi, 30))
            radii = rng.uniform(0, min(3.3, 30 / nside), theta.size)
            give(np.transpose([theta, phi]))
            give(radii)
            for center, radius in zip(hp.ang2vec(theta, phi), radii):
                if nside < 1e6:
                    give(np.sort(hp.query_disc(nside, center, radius, nest=nest)))
                    give(hp.query_disc(nside, center, radius, inclusive=True, nest=nest))
                else:
                    # query_disc compares cosines, which cannot resolve these discs: grow a neighbourhood instead.
                    near = np.array([hp.vec2pix(nside, *center, nest)])
                    for _ in range(45):
                        near = np.setdiff1d(np.union1d(near, hp.get_all_neighbours(nside, near, nest=nest)), [-1])
                    inside = near[np.linalg.norm(np.transpose(hp.pix2vec(nside, near, nest)) - center, axis=1) < radius]
                    give(inside)
                    give(inside)
            """);

        foreach ((SkyDirection center, double radians) in Directions(healpy.Next<double>()).Zip(healpy.Next<double>()))
        {
            Angle radius = Angle.FromRadians(radians);
            Assert.That(_grid.QueryDisc(center, radius), Is.EqualTo(healpy.Next<long>()));
            Assert.That(healpy.Next<long>().Except(_grid.QueryDisc(center, radius, inclusive: true)), Is.Empty);
        }
    }

    [Test]
    public void PixelsHaveTheSameBoundariesRingsAndFaceCoordinates()
    {
        Peers.Results healpy = Peers.Python(Setup + """
            x, y, face = np.array(list(itertools.product([0, nside // 3, nside - 1], [0, nside // 2, nside - 1], range(12)))).T
            pixels = np.append(hp.xyf2pix(nside, x, y, face, nest), rng.integers(0, 12 * nside**2, 200))
            give(pixels)
            give(np.transpose(hp.pix2xyf(nside, pixels, nest)).astype('i8'))
            give([hp.boundaries(nside, int(pixel), step=3, nest=nest).T for pixel in pixels])
            rings = hp.pix2ring(nside, pixels, nest)
            give(rings)
            if nside & (nside - 1) == 0:
                first, length, cos, sin, shifted = hp.ringinfo(nside, rings)
                give(np.transpose([first, length, shifted]))
                give(np.transpose([cos, sin]))
            """);
        long[] pixels = healpy.Next<long>();

        (long X, long Y, int Face)[] places = [.. pixels.Select(_grid.FaceCoordinatesOf)];
        Assert.That(places.SelectMany(place => new[] { place.X, place.Y, place.Face }), Is.EqualTo(healpy.Next<long>()));
        Assert.That(places.Select(place => _grid.PixelOnFace(place.X, place.Y, place.Face)), Is.EqualTo(pixels));
        IEnumerable<SkyVector> outlines = pixels.SelectMany(pixel => _grid.BoundaryOf(pixel, 3)).Select(point => point.ToVector());
        Assert.That(Difference.Largest([.. outlines.SelectMany(v => new[] { v.X, v.Y, v.Z })], healpy.Next<double>()), Is.LessThan(1e-14));
        Assert.That(pixels.Select(_grid.RingNumberOf), Is.EqualTo(healpy.Next<long>()));
        if (int.IsPow2(nside))
        {
            Ring[] rings = [.. pixels.Select(_grid.RingNumberOf).Select(_grid.RingAt)];
            Assert.That(rings.SelectMany(ring => new[] { ring.FirstPixel, ring.Length, ring.IsShifted ? 1 : 0 }), Is.EqualTo(healpy.Next<long>()));
            Assert.That(Difference.Largest([.. rings.SelectMany(ring => new[] { ring.CosTheta, ring.SinTheta })], healpy.Next<double>()), Is.LessThan(1e-15));
        }
    }

    private static SkyDirection[] Directions(double[] pairs) =>
        [.. pairs.Chunk(2).Select(pair => SkyDirection.FromRadians(pair[0], pair[1]))];
}
