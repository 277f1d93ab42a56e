namespace Hgmca.Plotting.Tests;

public class ProjectionTests
{
    [TestCase(0, 0)]
    [TestCase(120, 40)]
    [TestCase(300, -90)]
    public void TheProjectionsAreThoseOfHealpy(double longitude, double latitude)
    {
        var random = new Random(1);
        double[] x = [.. Enumerable.Range(0, 200).Select(_ => 1.4 * random.NextDouble() - 0.7)];
        double[] y = [.. x.Select(_ => 1.4 * random.NextDouble() - 0.7)];
        Peers.Results healpy = Peers.Python(
            """
            x, y, centre = inputs
            half = np.tan(np.radians(15))
            give(np.transpose(hp.projector.MollweideProj(rot=tuple(centre)).xy2vec(2 * x, y)))
            give(np.transpose(hp.projector.GnomonicProj(rot=tuple(centre)).xy2vec(half * x, half * y)))
            give(np.transpose(hp.projector.OrthographicProj(rot=tuple(centre), half_sky=True).xy2vec(x, y)))
            give(np.transpose(hp.projector.CartesianProj(rot=(centre[0], 0)).xy2vec(50 * x, np.clip(centre[1], -70, 70) + 20 * y)))
            """,
            x, y, [longitude, latitude]);

        SkyDirection center = SkyDirection.FromDegrees(longitude, latitude);
        foreach (SkyProjection projection in All(center, width: 30))
        {
            IEnumerable<double> misses =
                healpy.Next<double>().Chunk(3).Select((theirs, i) => projection.VectorAt(x[i], y[i]).AngleTo(new(theirs[0], theirs[1], theirs[2])).Radians);
            Assert.That(misses.ToArray(), Has.Length.EqualTo(x.Length).And.All.LessThan(1e-9));
        }
    }

    [Test]
    public void TheGraticuleIsPlacedByTheInverseOfTheImagesProjection()
    {
        var random = new Random(2);
        for (int trial = 0; trial < 500; trial++)
        {
            SkyDirection center = SkyDirection.FromDegrees(360 * random.NextDouble(), 180 * random.NextDouble() - 90);
            SkyProjection projection = All(center, 0.01 + 149 * random.NextDouble())[trial % 4];
            (double x, double y) = (1.4 * random.NextDouble() - 0.7, 1.4 * random.NextDouble() - 0.7);

            (double X, double Y) place = projection.PlaceOf(projection.VectorAt(x, y).ToDirection());

            Assert.That(double.Hypot(place.X - x, place.Y - y), Is.LessThan(1e-6));
        }
    }

    private static SkyProjection[] All(SkyDirection center, double width) =>
    [
        new Mollweide(center), new Gnomonic(center, Angle.FromDegrees(width)), new Orthographic(center),
        new Cartesian(center, Angle.FromDegrees(100), Angle.FromDegrees(40)),
    ];
}
