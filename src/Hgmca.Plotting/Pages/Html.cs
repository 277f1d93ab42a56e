using System.Net;
using System.Text;

namespace Hgmca.Plotting;

/// <summary>Builds a piece of a page. Every text is escaped, and pictures are embedded, so the page refers to nothing.</summary>
/// <param name="cancellation">Checked before each picture is drawn.</param>
internal sealed class Html(CancellationToken cancellation = default)
{
    // One and a half times the widths on the page: sharper pictures would make it heavier.
    private const int WidePixels = 1200;
    private const int NarrowPixels = 720;

    private readonly StringBuilder _text = new();

    public static string Escape(string text) => WebUtility.HtmlEncode(PrintableText.ToOneLine(text));

    public Html Heading(string text, int level = 2) => Add($"<h{level}>{Escape(text)}</h{level}>");

    public Html Paragraph(string text) => Add($"<p>{Escape(text)}</p>");

    public Html Note(string text) => Add($"<p style=\"color:#555;font-size:0.9em;margin:0.4em 0\">{Escape(text)}</p>");

    public Html List(IEnumerable<string> items) => items.ToArray() is { Length: > 0 } all
        ? Add($"<ul>{string.Concat(all.Select(item => $"<li>{Escape(item)}</li>"))}</ul>")
        : this;

    public Html Warnings(IEnumerable<string> warnings) => List(warnings.Distinct().Select(warning => $"Warning: {warning}"));

    /// <summary>A part that stands out, in amber if it needs attention and otherwise in green.</summary>
    public Html Box(bool needsAttention, string headline, Action<Html> fill)
    {
        (string ground, string edge) = needsAttention ? ("#fff4d6", "#e0a000") : ("#e8f5e9", "#2e7d32");
        fill(Add($"<div style=\"color:#222;background:{ground};border-left:4px solid {edge};padding:0.6em 1em;margin:0.6em 0\">"
            + $"<strong>{Escape(headline)}</strong>"));
        return Add("</div>");
    }

    public Html Table(ResultTable table)
    {
        IEnumerable<string> rows = table.Rows.Select(row => Row("td", row.Select(ResultTable.Format)));
        return Add(
            $"<div style=\"overflow-x:auto\"><table><thead>{Row("th", table.Columns)}</thead>"
            + $"<tbody>{string.Concat(rows)}</tbody></table></div>");

        string Row(string tag, IEnumerable<string> cells) => "<tr>" + string.Concat(cells.Select((cell, column) =>
            $"<{tag} style=\"padding:2px 8px;text-align:{(table.IsText(column) ? "left" : "right")}\">{Escape(cell)}</{tag}>"))
            + "</tr>";
    }

    /// <summary>A part that opens on a click.</summary>
    public Html Folded(string summary, Action<Html> fill)
    {
        fill(Add($"<details><summary>{Escape(summary)}</summary>"));
        return Add("</details>");
    }

    public Html Figure(Picture picture) =>
        Add($"<div style=\"text-align:center\">{Image(picture, WidePixels, "width:800px")}</div>");

    /// <summary>Pictures two abreast. Each thread draws whole ones, since much of the drawing cannot be shared.</summary>
    public Html Figures(IEnumerable<Picture> pictures)
    {
        Picture[] all = [.. pictures];
        string[] images = ParallelLoop.Select(all.Length, i => Image(all[i], NarrowPixels, "width:480px"));
        return Add($"<div>{string.Concat(images)}</div>");
    }

    public override string ToString() => _text.ToString();

    // Styles are inline, because a notebook keeps no style sheet.
    private string Image(Picture picture, int pixels, string style)
    {
        cancellation.ThrowIfCancellationRequested();
        Garbage.Recycle();
        return $"<img alt=\"{Escape(picture.Title)}\" style=\"{style};max-width:100%;margin:6px 0;vertical-align:top\" "
            + $"src=\"data:image/png;base64,{Convert.ToBase64String(picture.ToPng(pixels))}\">";
    }

    private Html Add(string markup)
    {
        _text.Append(markup).Append('\n');
        return this;
    }
}
