namespace Hgmca.Plotting;

/// <summary>Draws markers in black with a white rim, which shows on every colour.</summary>
internal static class MarkerDrawing
{
    private const float Radius = 4.5f;
    private const float TextGap = 11;
    private const float MaxTextWidth = 200;

    public static void Draw(SKCanvas canvas, Labels labels, SKRect frame, SkyProjection projection, MapMarker[] markers)
    {
        (MapMarker Marker, SKPoint Point)[] shown =
        [
            .. from marker in markers
               let place = projection.PlaceOf(marker.Position)
               where projection.Shows(place.X * (1 - 1e-9), place.Y * (1 - 1e-9))
               select (marker, SkyProjection.OnCanvas(frame, place)),
        ];
        foreach ((SKColor color, float width) in new[] { (SKColors.White, 3f), (SKColors.Black, 1.2f) })
        {
            using var pen = new SKPaint { Color = color, IsAntialias = true, IsStroke = true, StrokeWidth = width };
            Array.ForEach(shown, item => DrawSymbol(canvas, item.Marker.Shape, item.Point, pen));
        }

        foreach ((MapMarker marker, SKPoint point) in shown.Where(item => !string.IsNullOrWhiteSpace(item.Marker.Text)))
        {
            string text = Lettering.Fit(marker.Text!, Lettering.TickSize, MaxTextWidth);
            float width = Lettering.WidthOf(text, Lettering.TickSize);
            float left = marker.Shape == MarkerShape.None
                    ? Math.Clamp(point.X - width / 2, frame.Left - TextGap, Math.Max(frame.Left, frame.Right + TextGap - width))
                : point.X + TextGap + width > frame.Right ? point.X - TextGap - width
                : point.X + TextGap;
            labels.Write(text, new(left, point.Y), SKTextAlign.Left);
        }
    }

    private static void DrawSymbol(SKCanvas canvas, MarkerShape shape, SKPoint point, SKPaint pen)
    {
        if (shape == MarkerShape.Cross)
        {
            canvas.DrawLine(point.X - Radius, point.Y, point.X + Radius, point.Y, pen);
            canvas.DrawLine(point.X, point.Y - Radius, point.X, point.Y + Radius, pen);
        }
        else if (shape != MarkerShape.None)
        {
            using SKPaint brush = pen.Clone();
            brush.Style = shape == MarkerShape.Dot ? SKPaintStyle.StrokeAndFill : SKPaintStyle.Stroke;
            canvas.DrawCircle(point, shape == MarkerShape.Dot ? Radius / 4 : Radius, brush);
        }
    }
}
