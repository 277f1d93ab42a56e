namespace Hgmca.Healpix.Tests;

public class CutoutTests
{
    private static readonly Angle s_cell = Angle.FromArcminutes(70);
    private static readonly HealpixMap s_map = Seeded.NoiseMap(32, 1).WithFrame(CoordinateFrame.Galactic);

    [TestCase(184.5, -5.8, 21)]
    [TestCase(0.3, 89, 20)]
    public void ACutoutIsTheProjectedMapOfHealpy(double longitude, double latitude, int side)
    {
        Peers.Results healpy = Peers.Python(
            $"""
            view = hp.projector.GnomonicProj(rot=tuple(inputs[1]), xsize={side}, reso=70)
            give(view.projmap(inputs[0], lambda x, y, z: hp.vec2pix(32, x, y, z)))
            give(hp.get_interp_val(inputs[0], *view.xy2ang(*[np.ravel(axis) for axis in view.ij2xy()])))
            """,
            s_map.Storage, [longitude, latitude]);
        var center = SkyDirection.FromDegrees(longitude, latitude);

        Assert.That(s_map.Reorder(PixelOrdering.Nested).CutOut(center, s_cell, side).Cast<double>(), Is.EqualTo(healpy.Next<double>()));
        Assert.That(Difference.Largest([.. s_map.CutOut(center, s_cell, side, interpolate: true).Cast<double>()], healpy.Next<double>()), Is.LessThan(1e-10));
    }

    [Test]
    public void AStackIsTheWeightedMeanOfWhatIsPresentAroundSourcesOfAnotherFrame()
    {
        HealpixMap map = s_map.Mask(SkyCuts.Latitude(s_map.Grid, s_map.Frame, Angle.FromDegrees(20)));
        var random = new Random(2);
        double[] places = [.. Enumerable.Range(0, 40).SelectMany(_ => new[] { 360 * random.NextDouble(), 180 * random.NextDouble() - 90 })];
        double[] weights = [.. Enumerable.Range(1, 40).Select(i => (double)i)];
        Peers.Results healpy = Peers.Python(
            """
            from astropy.coordinates import SkyCoord
            places = SkyCoord(*inputs[1].reshape(-1, 2).T, unit='deg', frame='fk5').galactic
            views = [hp.projector.GnomonicProj(rot=place, xsize=9, reso=70) for place in zip(places.l.deg, places.b.deg)]
            squares = np.ma.masked_invalid([view.projmap(inputs[0], lambda x, y, z: hp.vec2pix(32, x, y, z)) for view in views])
            give(np.ma.average(squares, axis=0, weights=inputs[2]).filled())
            give(squares.count(axis=0))
            """,
            map.Storage, places, weights);
        var sources = new SourceCatalog(places.Chunk(2).Select(pair => SkyDirection.FromDegrees(pair[0], pair[1])), CoordinateFrame.Equatorial);

        (double[,] mean, int[,] counts) = map.Stack(sources, s_cell, 9, weights: weights);

        Assert.That(Difference.Largest([.. mean.Cast<double>()], healpy.Next<double>()), Is.LessThan(1e-14));
        Assert.That(counts.Cast<int>(), Is.EqualTo(healpy.Next<long>()).And.All.LessThan(40));
        Assert.That(map.CutOut(SkyDirection.FromDegrees(0, 0), s_cell, 3, interpolate: true), Is.All.NaN);
        Assert.Throws<ArgumentException>(() => map.Stack(sources, s_cell, 9, weights: [1]));
        Assert.That(
            () => map.WithFrame(CoordinateFrame.Unknown).Stack(sources, s_cell, 9), Throws.TypeOf<InvalidInputException>().With.Message.Contains("no frame"));
    }
}
