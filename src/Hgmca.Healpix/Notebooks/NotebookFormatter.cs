using System.Net;

namespace Hgmca.Healpix;

/// <summary>
/// Shows a value in a notebook: as pictures and tables if Hgmca.Plotting is there, and otherwise as its text. That package is
/// sought by name, because no lower layer may refer to it.
/// </summary>
internal sealed class NotebookFormatter
{
    public const string Html = "text/html";

    private const string Painter = "Hgmca.Plotting.NotebookHtml, Hgmca.Plotting";

    public string MimeType { get; } = Html;

    public static string AsText(object value) => $"<pre>{WebUtility.HtmlEncode(value.ToString())}</pre>";

    public IEnumerable<object> CreateTypeFormatters() => [this];

    [System.Diagnostics.CodeAnalysis.SuppressMessage("Performance", "CA1822", Justification = "It is called on an instance.")]
    public bool Format(object instance, TextWriter writer)
    {
        // Sought each time, since a later cell may add the package.
        Func<object, string>? paint = Type.GetType(Painter)?.GetMethod("Of")?.CreateDelegate<Func<object, string>>();
        writer.Write(paint?.Invoke(instance) ?? AsText(instance));
        return true;
    }
}
