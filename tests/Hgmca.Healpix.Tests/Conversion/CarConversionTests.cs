using static Hgmca.Healpix.CoordinateFrame;

namespace Hgmca.Healpix.Tests;

public class CarConversionTests
{
    private static readonly CarGeometry s_whole = CarGeometry.WholeSky(Angle.FromDegrees(2.5));

    // Latitudes −60° to 20°.
    private static readonly CarGeometry s_band = s_whole.Cut(12, 0, 32, 144);

    // As red as the CMB, and with power up to the band limit of nside 16.
    private static readonly PolarizedHarmonics s_alm = PolarizedHarmonics.Of(
    [
        .. ((HarmonicCoefficients[])[Seeded.WhiteField(38, 1), .. Seeded.WhiteModes(38, 2).Fields])
            .Select(set => set.Filter([.. Enumerable.Range(0, 39).Select(l => 1.0 / (l + 1))])),
    ]);

    [Test]
    public void PowerBeyondTheBandLimitDoesNotAlias()
    {
        HarmonicCoefficients white = Seeded.WhiteField(71, 3);

        Converted<HealpixMap[]> result = white.Synthesize(s_whole).ToHealpix(new() { Nside = 8, Ordering = PixelOrdering.Nested });

        HealpixMap expected = white.Filter([.. Enumerable.Repeat(1.0, 21)]).Synthesize(8).Reorder(PixelOrdering.Nested);
        Assert.That(Difference.Relative(result.Map[0].Values, expected.Values), Is.LessThan(1e-12));
        Assert.That(result.Warnings.Single(), Does.Contain("multipoles above 20 are dropped"));
    }

    [TestCase(12, 0, 32, 144)]
    [TestCase(20, 120, 30, 60)]
    [TestCase(45, 0, 27, 144)]
    public void AnEdgeDoesNotRingInAnotherFrame(int firstRow, int firstColumn, int height, int width)
    {
        CarGeometry cut = s_whole.Cut(firstRow, firstColumn, height, width);
        StokesMap expected = s_alm.Synthesize(16).Select(map => map.WithFrame(Equatorial)).ToFrame(Galactic);

        HealpixMap[] maps = s_alm.Synthesize(cut).WithFrame(Equatorial).ToHealpix(new() { Nside = 16, Frame = Galactic }).Map;

        double area = Enumerable.Range(0, height).Sum(cut.PixelAreaIn) * width / (4 * Math.PI);
        Assert.That(maps.Select(map => (1 - map.MissingCount / 3072.0) / area), Is.All.InRange(0.9, 1));
        Assert.That(maps.Zip(expected.Columns, (map, truth) => map.Subtract(truth).RootMeanSquare() / truth.RootMeanSquare()), Is.All.LessThan(0.02));
    }

    [Test]
    public void EveryFormOfAFootprintGivesTheSameMap()
    {
        double[] band = s_alm.T.Synthesize(s_band).Planes[0];
        HealpixMap expected = ToHealpix(new(s_band, band));
        var flipped = new CarGeometry(144, 32, (143, 180, 2.5), 31 - s_band.EquatorRow, -2.5);
        CarMap zeros = Padded(0).MarkUnobserved();
        CarMap[] forms =
        [
            new(flipped, [.. band.Reverse()]), s_alm.T.Synthesize(s_whole.Cut(12, 50, 32, 144)), Padded(HealpixMap.Unseen), zeros,
            Padded(-999).MarkUnobserved(-999), Padded(1e30).MarkUnobserved(),
        ];

        Assert.That(forms.Select(form => Difference.Largest(ToHealpix(form).FillMissing(9).Values, expected.FillMissing(9).Values)), Is.All.LessThan(1e-12));
        Assert.That(forms.Select(form => form.Warnings.Count), Is.EqualTo(new[] { 0, 0, 0, 1, 0, 1 }));
        Assert.That(Padded(0).MarkUnobserved(-999).Plane(0)[0], Is.Zero);

        CarMap Padded(double marker) => new(s_whole, [.. Enumerable.Repeat(marker, 12 * 144), .. band, .. Enumerable.Repeat(marker, 28 * 144)]);

        static HealpixMap ToHealpix(CarMap map) => map.ToHealpix(new() { Nside = 16 }).Map[0];
    }

    [Test]
    public void TheContinuationIsLinearAndHasTheSameBitsOnAnyThreads()
    {
        (double[] first, double[] second) = (s_alm.T.Synthesize(s_band).Planes[0], Seeded.WhiteField(70, 4).Synthesize(s_band).Planes[0]);
        HealpixMap sum = Convert([.. first.Zip(second, (a, b) => a + b)], 3);

        Assert.That(Difference.Relative(Convert(first, 1).Add(Convert(second, 1)).Values, sum.Values), Is.LessThan(1e-12));
        Assert.That(Convert(first, 3).Storage, Is.EqualTo(Convert(first, 1).Storage));

        static HealpixMap Convert(double[] values, int threads)
        {
            using IDisposable scope = Compute.UseThreads(threads);
            return new CarMap(s_band, values).ToHealpix(new() { Nside = 16 }).Map[0].FillMissing(0);
        }
    }

    [Test]
    public void AHoleInAHealpixMapStaysMissingInCar()
    {
        HealpixMap holed = s_alm.T.Synthesize(32).Mask(SkyCuts.Latitude(new(32), Galactic, Angle.FromDegrees(10)));

        double[] car = holed.ToCar(s_whole).Map.Planes[0], expected = s_alm.T.Synthesize(s_whole).Planes[0];

        Assert.That(car[(32 * 144)..(40 * 144)], Is.All.NaN);
        Assert.That(Difference.Relative(car.AsSpan(0, 28 * 144), expected.AsSpan(0, 28 * 144)), Is.LessThan(0.01));
    }

    [Test]
    public void PixelWindowsAreExchangedOnRequest()
    {
        // The means over the pixels, from sixteen samples of each.
        HarmonicCoefficients alm = Seeded.WhiteField(38, 6).From(30);
        double[] fine = alm.Synthesize(new CarGeometry(576, 288, (1.5, 180, -0.625), 143.5, 0.625)).Planes[0];
        IEnumerable<double> means =
            Enumerable.Range(0, 144 * 72).Select(i => Enumerable.Range(0, 16).Average(j => fine[(i / 144 * 4 + j / 4) * 576 + i % 144 * 4 + j % 4]));
        var averaged = new CarMap(s_whole, [.. means]);
        HealpixMap expected = alm.Filter(Beam.PixelWindow(32).ToWindow(38)).Synthesize(32);

        Assert.That(Amplitude(pixelWindow: true), Is.EqualTo(1).Within(0.01));
        Assert.That(Amplitude(pixelWindow: false), Is.LessThan(0.98));

        double Amplitude(bool pixelWindow) => averaged.ToHealpix(new() { PixelWindow = pixelWindow }).Map[0].RootMeanSquare() / expected.RootMeanSquare();
    }

    [Test]
    public void HitsFollowTheAreaAndMasksStayBinary()
    {
        using var folder = new TemporaryFolder();
        new CarMap(s_band, [.. Enumerable.Range(0, s_band.PixelCount).Select(i => s_band.PixelAreaIn(i / 144))]).WriteFits(folder["hits.fits"]);
        var mask = new CarMap(s_band, [.. Enumerable.Range(0, s_band.PixelCount).Select(i => i % 144 < 72 ? 1.0 : 0)], null, Equatorial);

        HealpixMap hits = SkyFile.ReadWeights(folder["hits.fits"], new(), default, nside: 8);
        HealpixMap rotated = mask.ToHealpix(new() { Nside = 16, Frame = Galactic, Method = ConversionMethod.Mask }).Map[0];

        double covered = (Math.Sin(Math.PI / 3) + Math.Sin(Math.PI / 9)) / 2;
        Assert.That((hits[0], hits[400], hits[650], hits[767]), Is.EqualTo((0.0, hits.Grid.PixelArea, hits.Grid.PixelArea, 0.0)).Within(1e-14));
        Assert.That(hits.Mean() / hits.Grid.PixelArea, Is.EqualTo(covered).Within(0.01));
        Assert.That(rotated.Storage.Distinct(), Is.EquivalentTo(new[] { 0.0, 1 }));
        Assert.That(rotated.Mean(), Is.InRange(covered / 2 - 0.02, covered / 2));
        Assert.That(rotated[rotated.Grid.PixelAt(SkyRotation.Between(Equatorial, Galactic).Apply(SkyDirection.FromDegrees(90, -20)))], Is.EqualTo(1));
    }

    [Test]
    public void WhatCannotBeConvertedIsRefused()
    {
        CarMap offset = s_alm.T.Synthesize(new CarGeometry(144, 72, (0, 0, 2.5), 35.25, 2.5)), stokes = s_alm.Synthesize(s_band).WithFrame(Equatorial);

        Refuses(() => offset.ToHealpix(), "no exact analysis");
        Refuses(() => stokes.ToHealpix(new() { Lmax = 72 }), "Choose at most 71");
        Refuses(() => stokes.ToHealpix(new() { Frame = Galactic, Method = ConversionMethod.Pixel }), "take two steps");
        Refuses(() => stokes.ToCar(s_whole.Cut(60, 0, 4, 4), new() { Method = ConversionMethod.Pixel }), "covers no pixel");
        Refuses(() => new CarMap(s_band, new double[s_band.PixelCount]).MarkUnobserved(0).ToHealpix(), "all its pixels are missing");
        using IDisposable little = MemoryBudget.Use(new(1 << 20, "here", "ask for more"));
        Refuses(() => stokes.ToHealpix(new() { Nside = 4096 }), "of memory");

        static void Refuses(Action convert, string cause) => Assert.That(convert, Throws.TypeOf<InvalidInputException>().With.Message.Contain(cause));
    }
}
