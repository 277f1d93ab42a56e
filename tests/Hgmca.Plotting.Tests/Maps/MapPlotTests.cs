namespace Hgmca.Plotting.Tests;

public class MapPlotTests
{
    private static readonly MapPlotOptions s_bare = new() { Graticule = false, Minimum = -1, Maximum = 1 };

    [Test]
    public void OptionsWithMarkersAreEqualAfterJsonAndDrawToAStream()
    {
        MapPlotOptions options = s_bare with { Markers = [new(SkyDirection.FromDegrees(184.56, -5.78), "Crab")] };
        MapPlotOptions back = System.Text.Json.JsonSerializer.Deserialize<MapPlotOptions>(System.Text.Json.JsonSerializer.Serialize(options));
        (HealpixMap map, MemoryStream stream) = (Seeded.NoiseMap(4, seed: 1), new());

        map.PlotMollweide(back).Write(stream, "map.png", width: 400);

        Assert.That(back, Is.EqualTo(options));
        Assert.That(stream.ToArray(), Is.EqualTo(map.PlotMollweide(options).ToPng(400)));
    }

    [TestCase(PixelOrdering.Ring)]
    [TestCase(PixelOrdering.Nested)]
    public void LongitudeGrowsLeftwardsNorthIsUpAndTheMaskIsGrey(PixelOrdering ordering)
    {
        HealpixMap map = HealpixMap.FromFunction(new(32, ordering), point => point.Longitude.Degrees < 180 ? 0.5 : -0.5);
        HealpixMap mask = HealpixMap.FromFunction(new(8), point => point.Latitude.Degrees > 0 ? 1 : 0);

        MapPlotOptions options = s_bare with { Mask = mask };
        foreach (Picture picture in new[] { map.PlotMollweide(options), map.PlotGnomonic(Angle.FromDegrees(90), options) })
        {
            using SKBitmap image = SKBitmap.Decode(picture.ToPng(400));
            (SKColor left, SKColor right) = (image.GetPixel(140, image.Height / 4), image.GetPixel(260, image.Height / 4));
            Assert.That(left.Red, Is.GreaterThan(left.Blue + 50));
            Assert.That(right.Blue, Is.GreaterThan(right.Red + 50));
            Assert.That(image.GetPixel(140, 2 * image.Height / 3), Is.EqualTo(ColorRange.Gray));
        }
    }

    [Test]
    public void ASourceOfAnotherFrameIsCircledWhereTheMapHasItAndOneOutOfViewIsLeftOut([Range(0, 3)] int view)
    {
        var spot = SkyDirection.FromDegrees(20, 15);
        HealpixMap map = HealpixMap.FromFunction(new(64), point => point.AngleTo(spot).Degrees < 8 ? 1 : 0).WithFrame(CoordinateFrame.Galactic);
        SourceCatalog sources = new SourceCatalog([spot], map.Frame).ToFrame(CoordinateFrame.Equatorial);
        MapMarker[] hidden = view == 0 ? [] : [new(SkyDirection.FromDegrees(170, -20), "Behind", MarkerShape.Cross)];

        (SKColor[] bare, SKColor[] marked) = (Pixels(s_bare), Pixels(s_bare with { Sources = sources, Markers = hidden }));

        SKColor[] covered = [.. bare.Where((color, i) => color != marked[i])];
        Assert.That(covered, Has.Length.GreaterThan(20).And.All.Matches<SKColor>(color => color.Red > color.Blue + 30));
        Assert.Throws<InvalidInputException>(() => map.WithFrame(CoordinateFrame.Unknown).PlotMollweide(new() { Sources = sources }));

        SKColor[] Pixels(MapPlotOptions options)
        {
            Picture picture = view switch
            {
                0 => map.PlotMollweide(options),
                1 => map.PlotGnomonic(Angle.FromDegrees(90), options),
                2 => map.PlotOrthographic(options),
                _ => map.PlotCartesian(Angle.FromDegrees(120), Angle.FromDegrees(60), options),
            };
            using SKBitmap image = SKBitmap.Decode(picture.ToPng(600));
            return image.Pixels;
        }
    }

    [Test]
    public void TheRangeIgnoresWhatIsMaskedAndOutliers()
    {
        HealpixMap map = HealpixMap.FromFunction(new(64), point => Math.Abs(point.Latitude.Degrees) < 10 ? 1e6 : point.Theta < 0.02 ? 1e3 : point.ToVector().Z);
        HealpixMap mask = HealpixMap.FromFunction(new(64), point => Math.Abs(point.Latitude.Degrees) < 10 ? 0 : 255);

        ColorRange range = new MapDrawing(map, new Mollweide(SkyDirection.FromDegrees(0, 0)), new() { Mask = mask }).Range;

        Assert.That(range.Max, Is.EqualTo(1).Within(0.01).And.EqualTo(-range.Min));
        Assert.That(range.IsCutAbove);
    }

    [Test]
    public void EveryMapHasARangeAndCanBeDrawn(
        [Values(0, 7, -3e-200, 1e200, double.NaN)] double value, [Values] ColorScale scale, [Values] bool varies)
    {
        var map = new HealpixMap([.. Enumerable.Range(1, 12).Select(pixel => varies ? value * pixel : value)]);

        ColorRange range = new MapDrawing(map, new Mollweide(default), new() { Scale = scale }).Range;

        Assert.That(new[] { range.Position(range.Min), range.Position(range.Max) }, Is.EqualTo(new[] { 0.0, 1.0 }).Within(1e-12));
        Assert.That(range.Marks.Select(range.Position).Distinct().Count(), Is.InRange(2, 30));
        Assert.That(map.PlotMollweide(new() { Scale = scale }).ToPng(200), Is.Not.Empty);
    }

    [Test]
    public void AnEqualizedScaleGivesEachColourTheSameArea()
    {
        double[] values = [.. Enumerable.Range(1, 10_000).Select(i => Math.Exp(i / 500.0) - 30)];

        var range = new ColorRange(values, new() { Scale = ColorScale.Histogram });

        Assert.That(values.Select((value, rank) => range.Position(value) - rank / 1e4), Is.All.EqualTo(0).Within(0.003));
        Assert.That(range.Marks.Select(range.Position), Is.EqualTo(Enumerable.Range(0, 6).Select(i => (i + 0.5) / 6)).Within(0.05));
    }

    [Test]
    public void LongitudesAreLabelledAwayFromTheGalacticPlane(
        [Values(CoordinateFrame.Galactic, CoordinateFrame.Ecliptic, CoordinateFrame.Equatorial)] CoordinateFrame frame) =>
        Assert.That(
            Enumerable.Range(0, 6).Select(i => SkyRotation.Between(frame, CoordinateFrame.Galactic).Apply(Graticule.LabelPoint(60 * i, frame)))
                .Select(point => Math.Abs(point.Latitude.Degrees)),
            Is.All.GreaterThan(19));

    [TestCase(2, 1, ColorScale.Linear)]
    [TestCase(0, 1, ColorScale.Logarithmic)]
    [TestCase(null, -1, ColorScale.Logarithmic)]
    public void ARangeThatIsNoneIsRefused(double? minimum, double? maximum, ColorScale scale) => Assert.That(
        () => Fitted.Toy.Cmb.PlotMollweide(new() { Minimum = minimum, Maximum = maximum, Scale = scale }), Throws.TypeOf<InvalidInputException>());
}
