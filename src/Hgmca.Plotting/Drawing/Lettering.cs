using ScottPlot;

namespace Hgmca.Plotting;

/// <summary>All text in pictures, in an embedded typeface, so that no font of the machine is needed.</summary>
internal static class Lettering
{
    public const float TitleSize = 16;
    public const float LabelSize = 14;
    public const float TickSize = 12;

    public static SKColor Ink => new(0x22, 0x22, 0x22);

    public static SKTypeface Typeface { get; } = Load();

    /// <summary>The name by which ScottPlot finds the typeface. Its defaults stay as the application has them.</summary>
    public static string ChartFont { get; } = Resolver.Register();

    /// <summary>Draws one line with its middle at the height of a point.</summary>
    public static void Write(this SKCanvas canvas, string text, SKPoint point, SKTextAlign align, float size)
    {
        using SKFont font = FontOf(size);
        using var ink = new SKPaint { Color = Ink, IsAntialias = true };
        canvas.DrawText(text, point.X, point.Y + font.Metrics.CapHeight / 2, align, font, ink);
    }

    public static float WidthOf(string text, float size)
    {
        using SKFont font = FontOf(size);
        return font.MeasureText(text);
    }

    /// <summary>A user's text on one line. If it is too wide its middle goes, because a path tells most by its ends.</summary>
    public static string Fit(string text, float size, float width)
    {
        string whole = PrintableText.ToOneLine(text), shown = whole;
        for (int kept = Math.Min(whole.Length / 2, (int)width); WidthOf(shown, size) > width && kept >= 0; kept--)
        {
            shown = $"{whole[..kept]}…{whole[^kept..]}";
        }

        return shown;
    }

    /// <summary>A unit as it is printed, with µ for a header's u.</summary>
    public static string Unit(string unit) => unit.StartsWith("uK", StringComparison.Ordinal) ? $"µ{unit[1..]}" : unit;

    /// <summary>A number on an axis, as in −2.5, 1000 or 3×10⁻⁵.</summary>
    public static string Number(double value)
    {
        if (value == 0 || Math.Abs(value) is >= 1e-3 and < 1e5)
        {
            return Invariant($"{value + 0.0:G8}").Replace('-', '−');
        }

        string[] parts = Invariant($"{value:0.######e0}").Split('e');
        string power = "10" + string.Concat(parts[1].Select(sign => sign == '-' ? '⁻' : "⁰¹²³⁴⁵⁶⁷⁸⁹"[sign - '0']));
        return (parts[0] is "1" or "-1" ? parts[0][..^1] + power : $"{parts[0]}×{power}").Replace('-', '−');
    }

    private static SKFont FontOf(float size) =>
        new(Typeface, size) { Subpixel = true, LinearMetrics = true, Hinting = SKFontHinting.None };

    private static SKTypeface Load()
    {
        using Stream stream = typeof(Lettering).Assembly.GetManifestResourceStream("Inter.ttf")!;
        using SKData data = SKData.Create(stream);
        return SKTypeface.FromData(data)
            ?? throw new PlatformNotSupportedException("SkiaSharp cannot load a typeface here, so pictures would have no text.");
    }

    private sealed class Resolver : IFontResolver
    {
        private const string Name = "Hgmca Inter";

        public static string Register()
        {
            Fonts.FontResolvers.Insert(0, new Resolver());
            return Name;
        }

        public SKTypeface? CreateTypeface(string fontName, bool bold, bool italic) => fontName == Name ? Typeface : null;

        public SKTypeface? CreateTypeface(string fontName, FontWeight weight, FontSlant slant, FontSpacing width) =>
            CreateTypeface(fontName, bold: false, italic: false);
    }
}
