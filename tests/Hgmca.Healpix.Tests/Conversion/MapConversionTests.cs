using CsCheck;
using NUnit.Framework.Constraints;
using static Hgmca.Healpix.CoordinateFrame;

namespace Hgmca.Healpix.Tests;

public class MapConversionTests
{
    private static readonly SkyRotation s_toEquatorial = SkyRotation.Between(Galactic, Equatorial);

    [Test]
    public void FrameBeamAndNsideMatchHealpy()
    {
        StokesMap sky = Sky(32, 40);
        Peers.Results healpy = Peers.Python(
            """
            turn = hp.Rotator(coord='GC')
            alm = turn.rotate_alm(hp.map2alm(inputs, lmax=40, iter=12))
            give(hp.alm2map(alm, 32))
            beam = lambda degrees: hp.gauss_beam(np.radians(degrees), 40, pol=True).T[:3]
            give(hp.reorder(hp.alm2map([hp.almxfl(*pair) for pair in zip(alm, beam(5) / beam(2))], 16), r2n=True))
            give(turn.rotate_map_pixel(inputs[0]))
            give(hp.ud_grade(inputs, 8))
            """,
            [.. sky.Columns.Select(map => map.Storage)]);
        var all = new ConversionOptions { Frame = Equatorial, Nside = 16, Ordering = PixelOrdering.Nested, Beam = Degrees(2), OutputBeam = Degrees(5) };

        Assert.That(Difference.Relative(Pixels(sky.ToFrame(Equatorial)), healpy.Next<double>()), Is.LessThan(1e-8));
        Assert.That(Difference.Relative(Pixels(sky.Convert(all).Map), healpy.Next<double>()), Is.LessThan(1e-8));
        Assert.That(Difference.Relative(sky.I.ToFrame(Equatorial, ConversionMethod.Pixel).Values, healpy.Next<double>()), Is.LessThan(1e-10));
        StokesMap averaged = sky.Convert(new() { Nside = 8, Method = ConversionMethod.Pixel }).Map;
        Assert.That(Difference.Relative(Pixels(averaged), healpy.Next<double>()), Is.LessThan(1e-14));
    }

    // The largest error includes the old and the new poles, around which Q and U wind twice.
    [Test]
    public void InterpolationTurnsThePolarizationAngle([Values(32, 45)] int nside)
    {
        StokesMap sky = Sky(32, 6).Select(map => map.Reorder(PixelOrdering.Nested));
        var options = new ConversionOptions { Frame = Ecliptic, Nside = nside };

        StokesMap interpolated = sky.Convert(options with { Method = ConversionMethod.Pixel }).Map;

        Assert.That(Difference.Relative(Pixels(interpolated), Pixels(sky.Convert(options).Map)), Is.LessThan(0.02));
        Assert.That(interpolated.U.Frame, Is.EqualTo(Ecliptic));
    }

    [Test]
    public void HolesMoveWithTheSkyAndDoNotRing([Values(ConversionMethod.Harmonic, ConversionMethod.Pixel)] ConversionMethod method)
    {
        HealpixMap whole = Sky(32, 8).I.Add(HealpixMap.FromFunction(new(32), _ => 1000));
        long[] holes = [.. whole.Grid.QueryDisc(SkyDirection.FromDegrees(40, 10), Angle.FromDegrees(12)), .. Enumerable.Range(0, 60).Select(i => 199L * i)];
        var holed = new HealpixMap([.. whole.Storage.Select((value, pixel) => holes.Contains(pixel) ? double.NaN : value)], frame: Galactic);

        HealpixMap moved = holed.ToFrame(Equatorial, method);

        Assert.That(holes.Select(hole => moved[moved.Grid.PixelAt(s_toEquatorial.Apply(whole.Grid.VectorOf(hole)))]), Is.All.NaN);
        Assert.That(moved.MissingCount, Is.InRange(holed.MissingCount, 1.2 * holed.MissingCount));
        Assert.That(moved.Subtract(whole.ToFrame(Equatorial)).RootMeanSquare(), Is.LessThan(0.01 * whole.StandardDeviation()));
    }

    [Test]
    public void ABinaryMaskStaysBinaryAndKeepsItsPlace() => Gen.Select(Gen.Int[8, 48], Gen.Bool, Gen.Bool).ForAll(20, drawn =>
    {
        (int nside, double kept, bool rotates) = (drawn.Item1, drawn.Item2 ? 255 : 1, drawn.Item3);
        HealpixMap mask = Cut(new(32, PixelOrdering.Nested), point => point).Scale(kept);

        HealpixMap moved = mask.Convert(new() { Frame = rotates ? Equatorial : null, Nside = nside, Method = ConversionMethod.Mask }).Map;

        Assert.That(moved.Storage.Distinct(), Is.EquivalentTo(new[] { 0, kept }));
        HealpixMap exact = Cut(moved.Grid, point => rotates ? s_toEquatorial.Inverse.Apply(point) : point);
        Assert.That(Difference.Mean(moved.Scale(1 / kept).Values, exact.Values), Is.LessThan(0.05));

        static HealpixMap Cut(HealpixGrid grid, Func<SkyDirection, SkyDirection> back) =>
            HealpixMap.FromFunction(grid, point => back(point).Latitude.Degrees > 20 ? 1 : 0).WithFrame(Galactic);
    });

    [Test]
    public void ATaperKeepsItsRangeAndItsZerosAndHitsKeepTheirSum()
    {
        HealpixMap taper = HealpixMap.FromFunction(new(32), point => Math.Abs(point.Latitude.Degrees) > 20 ? 1 : 0)
            .Apodize(Angle.FromDegrees(15)).WithFrame(Galactic);

        HealpixMap moved = taper.MaskToFrame(Ecliptic);
        HealpixMap hits = taper.Convert(new() { Nside = 8, Method = ConversionMethod.Hits }).Map;

        Assert.That((moved.Storage.Min(), moved.Storage.Max()), Is.EqualTo((0.0, 1.0)));
        Assert.That(moved.Storage.Count(value => value == 0), Is.EqualTo(taper.Storage.Count(value => value == 0)).Within(2).Percent);
        Assert.That(moved.Mean(), Is.EqualTo(taper.Mean()).Within(1e-3));
        Assert.That(hits.Storage.Sum(), Is.EqualTo(taper.Storage.Sum()).Within(1e-9));
    }

    [Test]
    public void ADowngradeDoesNotAliasAndSaysWhatItDrops()
    {
        HarmonicCoefficients field = Seeded.WhiteField(80, 4);

        Converted<HealpixMap> coarse = field.Synthesize(32).Convert(new() { Nside = 16 });

        Assert.That(Difference.Relative(coarse.Map.Values, field.Filter(Beam.None.ToWindow(40)).Synthesize(16).Values), Is.LessThan(1e-8));
        Assert.That(coarse.Lmax, Is.EqualTo(40));
        Assert.That(coarse.Warnings.Single(), Does.Match("above 40 .* about 8[67]%"));
        Assert.That(field.Synthesize(32).Convert(new() { Nside = 16, Beam = Beam.None, OutputBeam = Degrees(12) }).Warnings, Is.Empty);
    }

    [Test]
    public void WithPixelWindowsADowngradeComesCloserToAveraging()
    {
        HealpixMap map = Sky(64, 20).I;

        double without = Difference.Rms(map.Convert(new() { Nside = 16 }).Map.Values, map.Resample(16).Values);

        Assert.That(Difference.Rms(map.Convert(new() { Nside = 16, PixelWindow = true }).Map.Values, map.Resample(16).Values), Is.LessThan(without / 2));
    }

    [Test]
    public void ADeconvolutionWorksThenWarnsThenIsRefused()
    {
        HealpixMap sharp = Sky(16, 30).I, smooth = sharp.Smooth(Degrees(9));

        Converted<HealpixMap> back = smooth.Convert(new() { Beam = Degrees(9), OutputBeam = Beam.None });

        Assert.That(Difference.Relative(back.Map.Values, sharp.Values), Is.LessThan(1e-7));
        Assert.That(back.Warnings.Single(), Does.Contain("by up to 38 times"));
        Assert.That(() => smooth.Convert(new() { Beam = Degrees(20), OutputBeam = Beam.None }), Refused("an lmax well below 25"));
    }

    [Test]
    public void NothingIsGuessedAndNothingIsDoneInVain()
    {
        StokesMap sky = Sky(4, 4);

        Assert.That(sky.ToFrame(Galactic), Is.SameAs(sky));
        Assert.That(sky.I.ToFrame(Galactic), Is.SameAs(sky.I));
        Assert.That(sky.I.MaskToFrame(Galactic), Is.SameAs(sky.I));
        Assert.That(sky.I.Rotate(SkyRotation.About(new(1, 1, 0), Angle.FromDegrees(5))).Frame, Is.EqualTo(Unknown));
        Assert.That(sky.Rotate(SkyRotation.About(new(1, 1, 0), Angle.FromDegrees(5)), ConversionMethod.Pixel).Q.Frame, Is.EqualTo(Unknown));
        Assert.That(() => sky.I.WithFrame(Unknown).MaskToFrame(Galactic), Refused("no frame is stated"));
        Assert.That(() => sky.Convert(new() { OutputBeam = Degrees(1) }), Refused("the map's own beam"));
        Assert.That(() => sky.Convert(new() { Lmax = 4, Method = ConversionMethod.Pixel }), Refused("harmonic method"));
        Assert.That(() => sky.Convert(new() { Nside = 3, Ordering = PixelOrdering.Nested }), Refused("power of two"));
        Assert.That(() => sky.ToFrame(Ecliptic, ConversionMethod.Pixel, new(canceled: true)), Throws.InstanceOf<OperationCanceledException>());
    }

    private static ContainsConstraint Refused(string words) => Throws.TypeOf<InvalidInputException>().With.Message.Contains(words);

    private static Beam Degrees(double fwhm) => Beam.Gaussian(Angle.FromDegrees(fwhm));

    private static double[] Pixels(StokesMap map) => [.. map.Columns.SelectMany(column => column.Storage)];

    private static StokesMap Sky(int nside, int lmax)
    {
        PolarizedHarmonics modes = Seeded.WhiteModes(lmax, 1);
        return new PolarizedHarmonics(Seeded.WhiteField(lmax, 2), modes.E, modes.B).Synthesize(nside).Select(map => map.WithFrame(Galactic));
    }
}
