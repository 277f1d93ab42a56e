namespace Hgmca.Healpix;

/// <summary>Writes a file that appears whole or not at all: at once, or with the <see cref="OutputSet"/> that is open.</summary>
internal static class AtomicFile
{
    /// <summary>Refuses a destination that <see cref="Write"/> would refuse, so that a long job can fail early.</summary>
    /// <param name="path">The destination.</param>
    /// <param name="overwrite">Whether an existing file may be replaced.</param>
    /// <param name="others">The job's inputs and other outputs. The path may lead to none of them, even through a link.</param>
    /// <exception cref="InvalidInputException">It cannot be written, or is one of the others.</exception>
    public static void CheckDestination(string path, bool overwrite, IEnumerable<string>? others = null)
    {
        RequireWritable(path, overwrite);
        IEnumerable<string> taken = (others ?? []).Where(other => !string.IsNullOrWhiteSpace(other)).Select(RealPath.Of);
        if (taken.Contains(RealPath.Of(path), RealPath.Comparer))
        {
            throw new InvalidInputException(
                $"{path}: this file is also an input, or is named twice, and would be lost. Choose another output.");
        }
    }

    /// <summary>Writes a file through a stream. If that fails, any earlier file is unchanged.</summary>
    /// <exception cref="InvalidInputException">The file exists and may not be replaced, or its folder is absent.</exception>
    public static void Write(string path, bool overwrite, Action<Stream> write)
    {
        if (Streams.OutputAt(path) is { } output)
        {
            write(output);
            return;
        }

        RequireWritable(path, overwrite);
        using var set = new OutputSet();
        set.Add(path, overwrite, staged =>
        {
            using var stream = new FileStream(staged, FileMode.CreateNew, FileAccess.Write, FileShare.None);
            write(stream);
        });
        set.Publish();
    }

    private static void RequireWritable(string path, bool overwrite)
    {
        ArgumentNullException.ThrowIfNull(path);
        if (string.IsNullOrWhiteSpace(path) || Directory.Exists(path))
        {
            throw new InvalidInputException($"'{path}' is not a file name. Name the file to write.");
        }

        if (!overwrite && File.Exists(path))
        {
            throw new InvalidInputException(
                $"{path}: the file exists. Choose another name, or allow replacing it (`Overwrite`).");
        }

        string folder = Path.GetDirectoryName(Path.GetFullPath(path)) ?? "";
        if (!Directory.Exists(folder))
        {
            throw new InvalidInputException($"{path}: its folder does not exist. Create the folder first.");
        }

        try
        {
            string probe = Path.Combine(folder, $".hgmca-{Guid.NewGuid():N}.tmp");
            File.Create(probe, bufferSize: 1, FileOptions.DeleteOnClose).Dispose();
        }
        catch (Exception error) when (error is UnauthorizedAccessException or IOException)
        {
            throw new InvalidInputException($"{path}: no file can be created in its folder. Choose another folder.", error);
        }
    }
}
