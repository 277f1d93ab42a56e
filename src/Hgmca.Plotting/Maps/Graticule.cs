namespace Hgmca.Plotting;

/// <summary>The meridians and parallels over a map, and their labels.</summary>
internal sealed class Graticule(SkyProjection projection, SKRect frame, CoordinateFrame coordinates)
{
    // Straight pieces in a line. Fewer would show corners, and more enlarge an SVG.
    private const int Steps = 360;

    // Longitudes of the whole sky are labelled at this latitude, unless the Galactic plane is within the clearance there.
    private const double LabelLatitude = -45, ClearanceDegrees = 20;

    // A longer step on the plane has crossed the seam of a whole-sky map.
    private const double LongestStep = 0.3;

    public void Draw(SKCanvas canvas, Labels labels, SKPath outline)
    {
        double longitude = projection.Center.Longitude.Degrees;
        (double south, double north, double side) = projection.Extent;
        Line[] meridians =
        [
            .. Multiples(longitude - side, longitude + side).DistinctBy(Wrap).Select(fixedAt =>
                new Line(Wrap(fixedAt), Trace(fraction => SkyDirection.FromDegrees(fixedAt, Between(south, north, fraction))))),
        ];
        Line[] parallels =
        [
            .. Multiples(south, north).Where(fixedAt => Math.Abs(fixedAt) < 90).Select(fixedAt =>
                new Line(fixedAt, Trace(fraction => SkyDirection.FromDegrees(longitude + side * (1 - 2 * fraction), fixedAt)))),
        ];
        DrawLines(canvas, outline, [.. meridians, .. parallels]);
        Label(labels, meridians, parallels);
    }

    private static double Between(double from, double to, double fraction) => Math.Min(to, double.Lerp(from, to, fraction));

    private static double Wrap(double degrees) => Math.Round((Math.Round(degrees, 9) % 360 + 360) % 360, 9);

    private static IEnumerable<double> Multiples(double min, double max)
    {
        double step = ((max - min) / 8) switch { > 15 => 30, > 10 => 15, double fine => Ticks.RoundUp(fine) };
        double first = Math.Ceiling(min / step);
        return Enumerable.Range(0, (int)(Math.Floor(max / step) - first) + 1).Select(i => (first + i) * step);
    }

    // The ends stop just short, so that rounding cannot put them on the wrong side of a seam.
    private (double X, double Y)[] Trace(Func<double, SkyDirection> along) =>
        [.. Enumerable.Range(0, Steps + 1).Select(i => projection.PlaceOf(along(Math.Clamp((double)i / Steps, 1e-7, 1 - 1e-7))))];

    private SKPoint OnCanvas((double X, double Y) place) => SkyProjection.OnCanvas(frame, place);

    private void DrawLines(SKCanvas canvas, SKPath outline, Line[] lines)
    {
        using var path = new SKPath();
        foreach (Line line in lines)
        {
            (double X, double Y) last = (double.NaN, double.NaN);
            foreach ((double X, double Y) place in line.Places.Where(place => double.IsFinite(place.X)))
            {
                Action<SKPoint> go = double.Hypot(place.X - last.X, place.Y - last.Y) < LongestStep ? path.LineTo : path.MoveTo;
                go(OnCanvas(place));
                last = place;
            }
        }

        using var pen = new SKPaint { Color = SKColors.Black.WithAlpha(110), IsAntialias = true, IsStroke = true };
        using var clip = new SKAutoCanvasRestore(canvas);
        pen.StrokeWidth = 0.5f;
        canvas.ClipPath(outline, antialias: true);
        canvas.DrawPath(path, pen);
    }

    /// <summary>Where a meridian of the whole sky has its label.</summary>
    public static SkyDirection LabelPoint(double longitude, CoordinateFrame coordinates)
    {
        SkyVector pole = GalacticPoints.In(coordinates, SkyDirection.FromDegrees(0, 90)).ToVector();
        var usual = SkyDirection.FromDegrees(longitude, LabelLatitude);
        return Math.Abs(usual.ToVector().Dot(pole)) > double.SinPi(ClearanceDegrees / 180)
            ? usual
            : SkyDirection.FromDegrees(longitude, -LabelLatitude);
    }

    // A label goes where its line leaves by the left or the bottom, but the meridians of a round picture have no such edge.
    private void Label(Labels labels, Line[] meridians, Line[] parallels)
    {
        foreach (Line parallel in parallels)
        {
            (double X, double Y) leftmost = Shown(parallel).MinBy(place => place.X);
            bool isAtEdge = !projection.Shows(leftmost.X - 0.03, leftmost.Y);
            float clearance = 6 + (projection.IsRound ? 20 * (float)(leftmost.Y * leftmost.Y) : 0);
            SKPoint point = OnCanvas(leftmost) - new SKPoint(isAtEdge ? clearance : 0, 0);
            if (isAtEdge || Math.Abs(leftmost.Y) < 0.9)
            {
                Write(parallel, point, isAtEdge ? SKTextAlign.Right : SKTextAlign.Center);
            }
        }

        foreach (Line meridian in meridians.Where(line => !projection.IsRound || line.Degrees % 60 == 0))
        {
            (double X, double Y) place = projection.IsRound
                ? PlaceOfLabel(meridian.Degrees)
                : Shown(meridian).MinBy(place => place.Y);
            if (projection.IsRound ? projection.Shows(1.05 * place.X, place.Y) : place.Y < -0.97)
            {
                Write(meridian, OnCanvas(place) + new SKPoint(0, projection.IsRound ? 0 : 14), SKTextAlign.Center);
            }
        }

        IEnumerable<(double X, double Y)> Shown(Line line) =>
            line.Places.Where(place => projection.Shows(place.X, place.Y)).DefaultIfEmpty((double.NaN, double.NaN));

        void Write(Line line, SKPoint point, SKTextAlign align)
        {
            if (float.IsFinite(point.X))
            {
                labels.TryWrite($"{Lettering.Number(line.Degrees)}°", point, align);
            }
        }
    }

    // A hemisphere that is tilted away from the usual point shows more of its mirror image.
    private (double X, double Y) PlaceOfLabel(double longitude)
    {
        SkyDirection usual = LabelPoint(longitude, coordinates);
        bool isTiltedAway = projection is Orthographic && usual.Latitude.Radians * projection.Center.Latitude.Radians < 0;
        return projection.PlaceOf(isTiltedAway ? SkyDirection.FromRadians(Math.PI - usual.Theta, usual.Phi) : usual);
    }

    private sealed record Line(double Degrees, (double X, double Y)[] Places);
}
