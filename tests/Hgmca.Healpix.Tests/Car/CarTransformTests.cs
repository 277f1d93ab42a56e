using System.Numerics;
using CsCheck;

namespace Hgmca.Healpix.Tests;

public class CarTransformTests
{
    // Any number of columns in a circle, any longitude of the first, and either direction on both axes.
    private static readonly Gen<(CarGeometry Geometry, int Seed)> s_skies =
        from steps in Gen.Int[3, 30]
        from extraColumns in Gen.Int[-1, 4]
        from poles in Gen.Int[0, 1]
        from longitude in Gen.Double[-360, 360]
        from signs in Gen.Int[0, 3]
        from seed in Gen.Int[1, 1000]
        let width = 2 * steps + extraColumns
        select (
            new CarGeometry(
                width, steps + poles, (0, longitude, (signs % 2 * 2 - 1) * 360.0 / width), (steps + poles - 1) / 2.0, (signs / 2 * 2 - 1) * 180.0 / steps),
            seed);

    [Test]
    public void AnalysisUndoesSynthesisUpToTheLastMultipole() => s_skies.ForAll(30, sky =>
    {
        PolarizedHarmonics alm = Fields(sky.Geometry.Lmax, sky.Seed);
        using IDisposable width = Compute.UseVectorWidth((VectorWidth)(128 << (sky.Seed % 2)));

        PolarizedHarmonics found = alm.Synthesize(sky.Geometry).AnalyzePolarized();

        Assert.That(found.Fields.Zip(alm.Fields, (a, b) => Difference.Relative(a.Values, b.Values)), Is.All.LessThan(1e-11));
    });

    [Test]
    public void TheAdjointIsThatOfTheSynthesisOnAnyRows() => s_skies.ForAll(20, sky =>
    {
        // Rows with no mirror images, and multipoles that alias.
        var random = new Random(sky.Seed);
        CarGeometry rings = new CarGeometry(sky.Geometry.Width, 7, (0, 11, sky.Geometry.ColumnStep), 8 * random.NextDouble() - 1, 9.7).Rings(0, 6, 0);
        HarmonicCoefficients[] alm = sky.Seed % 2 == 0 ? [Seeded.WhiteField(40, sky.Seed)] : Seeded.WhiteModes(40, sky.Seed).Fields;
        double[][] maps = Array.ConvertAll(alm, _ => Enumerable.Range(0, rings.PixelCount).Select(_ => random.NextDouble() - 0.5).ToArray());
        double[][] synthesized = Array.ConvertAll(alm, _ => new double[rings.PixelCount]);
        var transform = new CarTransform(rings, default);

        transform.Synthesize(alm, synthesized);
        double inPixels = maps.Zip(synthesized, (a, b) => a.Zip(b, (x, y) => x * y).Sum()).Sum();
        double inHarmonics = transform.Adjoint(maps, 40).Zip(
            alm, (a, b) => a.Storage.Zip(b.Storage).Select((pair, i) => (i > 40 ? 2 : 1) * (pair.First * Complex.Conjugate(pair.Second)).Real).Sum()).Sum();

        Assert.That(inHarmonics, Is.EqualTo(inPixels).Within(1e-9));
    });

    [Test]
    public void ADipoleHasItsClosedFormOnACutThatWraps()
    {
        CarGeometry cut = CarGeometry.WholeSky(Angle.FromDegrees(10), CarVariant.ClenshawCurtis).Cut(9, 30, 10, 12);
        var dipole = HarmonicCoefficients.FromFunction(1, (l, m) => (l, m) switch { (1, 0) => 2, (1, 1) => new Complex(0, Math.Sqrt(0.5)), _ => 0 });

        double[] expected =
            [.. Enumerable.Range(0, 120).Select(i => cut.DirectionOf(i / 12, i % 12).ToVector()).Select(v => (2 * v.Z + v.Y) * Math.Sqrt(0.75 / Math.PI))];

        Assert.That((cut.DirectionOf(0, 6).Longitude.Degrees, cut.DirectionOf(9, 0).Theta), Is.EqualTo((180.0, 0.0)).Within(1e-12));
        Assert.That(Difference.Largest(dipole.Synthesize(cut).Plane(0), expected), Is.LessThan(1e-14));
    }

    [TestCase("enmap.fullsky_geometry(res=np.radians(5), variant='fejer1')", true)]
    [TestCase("enmap.fullsky_geometry(res=np.radians(5), variant='cc')", true)]
    [TestCase("enmap.fullsky_geometry(shape=(35, 71), variant='fejer1')", true)]
    [TestCase("enmap.band_geometry(np.radians([-60, 20]), res=np.radians(5))", false)]
    [TestCase("enmap.geometry(np.radians([[10, 220], [60, 150]]), res=np.radians(2.5))", false)]
    [TestCase("enmap.geometry(np.radians([[40, -30], [-10, 45]]), res=np.radians(2.5))", false)]
    [TestCase("enmap.downgrade(enmap.zeros(*enmap.band_geometry(np.radians([-40, 20]), res=np.radians(1), variant='cc')), 2).geometry", false)]
    public void TransformsAndFilesAgreeWithPixell(string geometry, bool isWhole)
    {
        using var folder = new TemporaryFolder();
        PolarizedHarmonics alm = Fields(34, 5);
        alm.WriteFits(folder["alm.fits"]);
        Peers.CondaPython(
            $"""
            from pixell import enmap, curvedsky
            shape, wcs = {geometry}
            alm = np.array(hp.read_alm(r'{folder["alm.fits"]}', (1, 2, 3)))
            enmap.write_map(r'{folder["theirs.fits"]}', curvedsky.alm2map(alm, enmap.zeros((3, *shape), wcs)))
            """);
        var theirs = CarMap.ReadFits(folder["theirs.fits"]);
        CarMap ours = alm.Synthesize(theirs.Geometry).WithFrame(CoordinateFrame.Galactic);
        ours.WriteFits(folder["ours.fits"]);
        Peers.Results peers = Peers.CondaPython(
            $"""
            from pixell import enmap
            ours, theirs = enmap.read_map(r'{folder["ours.fits"]}'), enmap.read_map(r'{folder["theirs.fits"]}')
            assert ours.shape == theirs.shape and list(ours.wcs.wcs.ctype) == ['GLON-CAR', 'GLAT-CAR']
            assert np.allclose(ours.posmap(), theirs.posmap(), rtol=0, atol=1e-12)
            give(ours)
            give(theirs)
            """);

        Assert.That(Difference.Relative(peers.Next<double>(), peers.Next<double>()), Is.LessThan(1e-11));
        if (isWhole)
        {
            Assert.That(theirs.AnalyzePolarized(34).Fields.Zip(alm.Fields, (a, b) => Difference.Relative(a.Values, b.Values)), Is.All.LessThan(1e-11));
        }
    }

    private static PolarizedHarmonics Fields(int lmax, int seed) =>
        Seeded.WhiteModes(lmax, seed) is var modes ? new(Seeded.WhiteField(lmax, seed + 1), modes.E, modes.B) : null;
}
