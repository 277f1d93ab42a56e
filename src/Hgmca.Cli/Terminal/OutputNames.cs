namespace Hgmca.Cli;

/// <summary>Notices an output whose name promises another format than the one that it gets.</summary>
internal static class OutputNames
{
    public const string Fits = "FITS", Text = "text", Html = "HTML";

    /// <summary>Checks the name of a table of numbers, which is FITS or text according to it.</summary>
    public static void WarnOfTableName(this CommandContext context, string path) =>
        context.WarnOfName(path, IsFitsTable(path) ? Fits : Text);

    public static bool IsFitsTable(string path) =>
        path.EndsWith(".fits", StringComparison.OrdinalIgnoreCase)
            || path.EndsWith(".fits.gz", StringComparison.OrdinalIgnoreCase);

    /// <summary>Warns unless the name suits the format that is written. A null path is no output.</summary>
    public static void WarnOfName(this CommandContext context, string? path, string format)
    {
        string ending = Path.GetExtension(path ?? "").ToLowerInvariant();
        string? promised = ending switch
        {
            ".png" or ".jpg" or ".jpeg" or ".gif" or ".tif" or ".tiff" or ".pdf" or ".svg" or ".eps" => "a picture",
            ".txt" or ".csv" or ".tsv" or ".dat" => Text,
            ".html" or ".htm" => Html,
            ".fits" or ".fit" or ".fts" => Fits,
            ".npy" or ".npz" or ".h5" or ".hdf5" or ".json" or ".yaml" or ".pkl" or ".zip" or ".bz2" or ".fz" => ending,
            _ => null,
        };
        if (promised is not null && promised != format)
        {
            context.Warn($"{path}: this file is {format}, although its name ends in {ending}. "
                + (promised == "a picture" && format != Html
                    ? "For a picture, give it to 'hgmca plot'."
                    : $"Name it {format switch { Fits => ".fits", Text => ".txt", _ => ".html" }}."));
        }
    }
}
