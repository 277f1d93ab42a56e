namespace Hgmca.Healpix;

/// <summary>Writes a table of numbers as FITS or as text, according to the file's name.</summary>
internal static class NumberTable
{
    /// <summary>Each column has a width, and gives its entries row after row. In text, a wide one becomes several.</summary>
    public static void Write(
        string path, bool overwrite, IEnumerable<string> comments, string name, int rows,
        (string Name, int Width, Func<int, double> ValueAt)[] columns)
    {
        if (!path.EndsWith(".fits", StringComparison.OrdinalIgnoreCase)
            && !path.EndsWith(".fits.gz", StringComparison.OrdinalIgnoreCase))
        {
            TextOutput.WriteTable(path, overwrite, comments, rows,
            [
                .. from column in columns
                   from i in Enumerable.Range(0, column.Width)
                   select (column.Width > 1 ? $"{column.Name}_{i + 1}" : column.Name,
                       (Func<int, double>)(row => column.ValueAt(row * column.Width + i))),
            ]);
            return;
        }

        var options = new FitsWriteOptions { Cards = [.. comments.Select((text, i) => new FitsCard($"NOTE{i + 1}", text, ""))] };
        OutputColumn[] all =
            [.. columns
                .Select(column => new OutputColumn(column.Name.ToUpperInvariant(), 'D', column.ValueAt, Repeat: column.Width))];
        FitsOutput.Write(path, overwrite, [], [new OutputTable(name, rows, all, [], options)], CancellationToken.None);
    }
}
