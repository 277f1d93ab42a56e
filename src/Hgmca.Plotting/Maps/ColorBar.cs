namespace Hgmca.Plotting;

/// <summary>The key to a map's colours. An end is pointed if the map has values beyond it.</summary>
internal static class ColorBar
{
    public static void Draw(SKCanvas canvas, SKRect bar, ColorRange range, string? unit)
    {
        using var shades = new SKBitmap(range.Colors.Length, 1) { Pixels = range.Colors.ToArray() };
        using var edge = new SKPaint { Color = Lettering.Ink, IsAntialias = true, IsStroke = true, StrokeWidth = 0.7f };
        canvas.DrawBitmap(shades, bar);
        canvas.DrawRect(bar, edge);
        DrawPoint(range.IsCutBelow, bar.Left, -bar.Height, range.Colors[0]);
        DrawPoint(range.IsCutAbove, bar.Right, bar.Height, range.Colors[^1]);

        var labels = new Labels(canvas);
        foreach (double mark in range.Marks)
        {
            float x = bar.Left + bar.Width * (float)range.Position(mark);
            canvas.DrawLine(x, bar.Bottom, x, bar.Bottom + 4, edge);
            labels.TryWrite(Lettering.Number(mark), new(x, bar.Bottom + 14), SKTextAlign.Center);
        }

        string name = unit is null ? "no unit stated" : Lettering.Fit(Lettering.Unit(unit), Lettering.LabelSize, bar.Width);
        canvas.Write(name, new(bar.MidX, bar.Bottom + 33), SKTextAlign.Center, Lettering.LabelSize);

        void DrawPoint(bool isCut, float x, float length, SKColor color)
        {
            if (isCut)
            {
                using var point = new SKPath();
                using var fill = new SKPaint { Color = color, IsAntialias = true };
                point.AddPoly([new(x, bar.Top), new(x + length, bar.MidY), new(x, bar.Bottom)]);
                canvas.DrawPath(point, fill);
            }
        }
    }
}
