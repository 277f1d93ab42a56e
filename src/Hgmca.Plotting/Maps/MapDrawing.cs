namespace Hgmca.Plotting;

/// <summary>Lays out the picture of a map: its image, the graticule, the colour bar and a note on what is shown.</summary>
internal sealed class MapDrawing
{
    private const float Top = 40;
    private const float Margin = 56;
    private const float Foot = 80;
    private const float MaxWidth = 688, MaxHeight = 456;
    private const int SurveySide = 400;

    private readonly HealpixMap _map;
    private readonly HealpixMap? _mask;
    private readonly SkyProjection _projection;
    private readonly MapPlotOptions _options;
    private readonly MapMarker[] _markers;
    private readonly SKRect _frame;

    /// <exception cref="InvalidInputException">The mask, the sources or the range of colours cannot be used.</exception>
    public MapDrawing(HealpixMap map, SkyProjection projection, MapPlotOptions options)
    {
        (_map, _projection, _options) = (map, projection, options);
        _mask = options.Mask is null ? null : SkyMask.Checked(options.Mask, map.Frame);
        _markers = [.. (options.Sources?.PositionsOn(map) ?? []).Select(position => new MapMarker(position)), .. options.Markers];
        _frame = FrameOf(projection);
        Range = new(Survey(), options);
    }

    public ColorRange Range { get; }

    // The meridians of a rectangle have their labels below it.
    private float BarTop => _frame.Bottom + (_projection.IsRound ? 16 : 32);

    public Picture ToPicture() =>
        new(_options.Title ?? Path.GetFileName(_map.Origin) ?? "", new(_frame.Right + _frame.Left, BarTop + Foot), Draw);

    /// <returns>NaN where the map is masked or missing.</returns>
    public double ValueAt(double x, double y)
    {
        SkyVector vector = _projection.VectorAt(x, y);
        return _mask?[_mask.Grid.PixelAt(vector)] <= 0.5 ? double.NaN : _map[_map.Grid.PixelAt(vector)];
    }

    // A narrow map stands in the middle of the room that the colour bar needs. A thin one is stretched to stay visible.
    private static SKRect FrameOf(SkyProjection projection)
    {
        float aspect = (float)Math.Clamp(projection.Aspect, 0.1, 30), width = Math.Min(MaxWidth, MaxHeight * aspect);
        float margin = projection is Mollweide ? Margin : Margin + 16;
        return SKRect.Create(margin + Math.Max(0, MaxHeight - width) / 2, Top, width, width / aspect);
    }

    // The range comes from a grid of its own, so it is the same at every size of picture.
    private IEnumerable<double> Survey() => ParallelLoop.Select(SurveySide, row => Enumerable.Range(0, SurveySide)
        .Select(column => (X: (2 * column + 1.0) / SurveySide - 1, Y: (2 * row + 1.0) / SurveySide - 1))
        .Where(place => _projection.Shows(place.X, place.Y))
        .Select(place => ValueAt(place.X, place.Y))
        .Where(double.IsFinite)
        .ToArray()).SelectMany(values => values);

    private void Draw(SKCanvas canvas, float pixelsPerUnit)
    {
        using var outline = new SKPath();
        Action<SKRect, SKPathDirection> trace = _projection.IsRound ? outline.AddOval : outline.AddRect;
        trace(_frame, SKPathDirection.Clockwise);
        using (new SKAutoCanvasRestore(canvas))
        {
            using SKBitmap image = Render((int)(pixelsPerUnit * _frame.Width), (int)(pixelsPerUnit * _frame.Height));
            canvas.ClipPath(outline, antialias: true);
            canvas.DrawBitmap(image, _frame);
        }

        using var edge = new SKPaint { Color = Lettering.Ink, IsAntialias = true, IsStroke = true, StrokeWidth = 0.7f };
        canvas.DrawPath(outline, edge);
        var labels = new Labels(canvas);
        if (_options.Graticule)
        {
            new Graticule(_projection, _frame, _map.Frame).Draw(canvas, labels, outline);
        }

        MarkerDrawing.Draw(canvas, labels, _frame, _projection, _markers);
        ColorBar.Draw(canvas, SKRect.Create(_frame.MidX - 200, BarTop, 400, 14), Range, _map.Unit);
        canvas.Write(Note(), new(_frame.MidX, BarTop + Foot - 13), SKTextAlign.Center, 10);
    }

    private string Note()
    {
        (double longitude, double latitude) = (_projection.Center.Longitude.Degrees, _projection.Center.Latitude.Degrees);
        return (_map.Frame == CoordinateFrame.Unknown ? "Centred" : $"{_map.Frame} coordinates, centred")
            + $" on ({Lettering.Number(Math.Round(longitude, 4))}°, {Lettering.Number(Math.Round(latitude, 4))}°)"
            + (_mask is null && _map.MissingCount == 0 ? "" : "; grey is masked or missing");
    }

    private SKBitmap Render(int width, int height)
    {
        var pixels = new SKColor[width * height];
        ParallelLoop.For(height, row =>
        {
            for (int column = 0; column < width; column++)
            {
                (double x, double y) = ((2 * column + 1.0) / width - 1, 1 - (2 * row + 1.0) / height);

                // The image runs a little past the outline, which cuts it with a smooth edge.
                pixels[row * width + column] =
                    _projection.Shows(0.98 * x, 0.98 * y) ? Range.ColorOf(ValueAt(x, y)) : SKColors.White;
            }
        });
        return new(width, height) { Pixels = pixels };
    }
}
