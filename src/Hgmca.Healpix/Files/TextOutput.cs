using System.Globalization;
using System.Text;

namespace Hgmca.Healpix;

/// <summary>Writes columns of numbers as text that reads back exactly.</summary>
internal static class TextOutput
{
    /// <summary>Writes a text as UTF-8, in place of any earlier file.</summary>
    public static void Write(string path, string text) =>
        AtomicFile.Write(path, overwrite: true, stream => stream.Write(Encoding.UTF8.GetBytes(text)));

    /// <summary>Writes '#' comments, the columns' names as the last of them, and the rows.</summary>
    public static void WriteTable(
        string path,
        bool overwrite,
        IEnumerable<string> comments,
        int rowCount,
        IReadOnlyList<(string Name, Func<int, double> ValueAt)> columns) =>
        AtomicFile.Write(path, overwrite, stream =>
        {
            using var writer = new StreamWriter(stream, leaveOpen: true) { NewLine = "\n" };
            foreach (string comment in comments.Append(string.Join(' ', columns.Select(column => column.Name))))
            {
                writer.WriteLine($"# {PrintableText.ToAscii(comment)}");
            }

            for (int row = 0; row < rowCount; row++)
            {
                writer.WriteLine(
                    string.Join(' ', columns.Select(c => c.ValueAt(row).ToString("R", CultureInfo.InvariantCulture))));
            }
        });
}
