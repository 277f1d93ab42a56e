using System.ComponentModel;
using System.Text;

namespace Hgmca.Plotting;

/// <summary>An immutable picture, which is drawn when it is written or shown. It needs no font and no display.</summary>
[TypeFormatterSource]
public sealed class Picture
{
    /// <summary>The width in pixels that is used if none is given.</summary>
    public static int UsualWidth => 1200;

    /// <summary>The least width, in pixels.</summary>
    public static int MinWidth => 200;

    /// <summary>The greatest width, in pixels.</summary>
    public static int MaxWidth => 8000;

    private static readonly string[] s_extensions = [".png", ".pdf", ".svg"];

    private readonly SKSize _size;
    private readonly Drawing _draw;

    internal Picture(string title, SKSize size, Drawing draw) => (Title, _size, _draw) = (title, size, draw);

    /// <summary>Draws in the picture's own units, each of which is to hold a number of pixels of any bitmap.</summary>
    internal delegate void Drawing(SKCanvas canvas, float pixelsPerUnit);

    /// <summary>The line above it.</summary>
    public string Title { get; }

    /// <summary>The same picture under another line.</summary>
    public Picture WithTitle(string title) => new(Guard.NotNull(title), _size, _draw);

    /// <summary>The picture as a PNG file.</summary>
    /// <param name="width">In pixels, from 200 to 8000. By default 1200.</param>
    public byte[] ToPng(int? width = null)
    {
        float scale = ScaleFor(width);
        using var bitmap = new SKBitmap(
            width ?? UsualWidth, (int)Math.Round(scale * _size.Height), SKColorType.Rgba8888, SKAlphaType.Opaque);
        using (var canvas = new SKCanvas(bitmap))
        {
            canvas.Scale(scale);
            Draw(canvas, scale);
        }

        using SKPixmap pixels = bitmap.PeekPixels();
        using SKData data = pixels.Encode(new SKPngEncoderOptions(SKPngEncoderFilterFlags.None, zLibLevel: 4))!;
        return data.ToArray();
    }

    /// <summary>Writes the picture. The file appears whole or not at all.</summary>
    /// <param name="path">The file, whose name ends in ".png", ".pdf" or ".svg".</param>
    /// <param name="overwrite">Whether an existing file may be replaced.</param>
    /// <param name="width">In pixels, as for <see cref="ToPng"/>. In PDF and SVG only a map's own image has pixels.</param>
    /// <exception cref="InvalidInputException">The name has another ending, or the file cannot be written.</exception>
    public void Write(string path, bool overwrite = false, int? width = null)
    {
        byte[] bytes = FormatOf(path) switch
        {
            ".png" => ToPng(width),
            ".pdf" => ToPdf(ScaleFor(width)),
            _ => ToSvg(ScaleFor(width)),
        };
        AtomicFile.Write(path, overwrite, stream => stream.Write(bytes));
    }

    /// <summary>The title.</summary>
    public override string ToString() => Title;

    /// <summary>The format that a path asks for: ".png", ".pdf" or ".svg".</summary>
    /// <exception cref="InvalidInputException">The name tells no format that we write.</exception>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public static string FormatOf(string path) =>
        Array.Find(s_extensions, ending => Guard.NotNull(path).EndsWith(ending, StringComparison.OrdinalIgnoreCase))
        ?? throw new InvalidInputException($"{path}: its name tells no format of picture. End it in .png, .pdf or .svg.");

    private float ScaleFor(int? width) => Guard.InRange(width ?? UsualWidth, MinWidth, MaxWidth, nameof(width)) / _size.Width;

    private void Draw(SKCanvas canvas, float pixelsPerUnit)
    {
        canvas.DrawColor(SKColors.White);
        _draw(canvas, pixelsPerUnit);
        string title = Lettering.Fit(Title, Lettering.TitleSize, _size.Width - 20);
        canvas.Write(title, new(_size.Width / 2, 18), SKTextAlign.Center, Lettering.TitleSize);
    }

    private byte[] ToPdf(float pixelsPerUnit)
    {
        using var stream = new MemoryStream();
        using (var document = SKDocument.CreatePdf(stream))
        {
            Draw(document.BeginPage(_size.Width, _size.Height), pixelsPerUnit);
            document.Close();
        }

        return stream.ToArray();
    }

    private byte[] ToSvg(float pixelsPerUnit)
    {
        using var stream = new MemoryStream();
        using (SKCanvas canvas = SKSvgCanvas.Create(SKRect.Create(_size), stream))
        {
            Draw(canvas, pixelsPerUnit);
        }

        // SVG only names its typeface, which a viewer may lack.
        string family = $"font-family=\"{Lettering.Typeface.FamilyName}";
        return Encoding.UTF8.GetBytes(
            Encoding.UTF8.GetString(stream.ToArray()).Replace(family, $"{family}, sans-serif", StringComparison.Ordinal));
    }
}
