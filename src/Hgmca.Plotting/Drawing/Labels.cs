namespace Hgmca.Plotting;

/// <summary>Writes small labels on white, which lifts them off a map, and leaves out any that would touch another.</summary>
internal sealed class Labels(SKCanvas canvas)
{
    private const float Padding = 2.5f;

    private readonly List<SKRect> _taken = [];

    public void TryWrite(string text, SKPoint point, SKTextAlign align)
    {
        if (!_taken.Exists(BoxOf(text, point, align).IntersectsWith))
        {
            Write(text, point, align);
        }
    }

    /// <summary>Writes a label even over another.</summary>
    public void Write(string text, SKPoint point, SKTextAlign align)
    {
        SKRect box = BoxOf(text, point, align);
        using var backing = new SKPaint { Color = SKColors.White.WithAlpha(210), IsAntialias = true };
        _taken.Add(box);
        canvas.DrawRoundRect(box, 3, 3, backing);
        canvas.Write(text, point, align, Lettering.TickSize);
    }

    private static SKRect BoxOf(string text, SKPoint point, SKTextAlign align)
    {
        float width = Lettering.WidthOf(text, Lettering.TickSize);
        float left = point.X - align switch { SKTextAlign.Left => 0, SKTextAlign.Center => width / 2, _ => width };
        return SKRect.Create(left - Padding, point.Y - 7, width + 2 * Padding, 14);
    }
}
