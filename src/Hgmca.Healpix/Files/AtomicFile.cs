namespace Hgmca.Healpix;

/// <summary>Writes a file beside its destination and then renames it, so that it appears whole or not at all.</summary>
internal static class AtomicFile
{
    /// <summary>Refuses a destination that <see cref="Write"/> would refuse, so that a long job can fail early.</summary>
    /// <param name="path">The destination.</param>
    /// <param name="overwrite">Whether an existing file may be replaced.</param>
    /// <param name="others">The job's inputs and other outputs. The path may lead to none of them, even through a link.</param>
    /// <exception cref="InvalidInputException">It cannot be written, or is one of the others.</exception>
    public static void CheckDestination(string path, bool overwrite, IEnumerable<string>? others = null)
    {
        CreateTemporary(path, overwrite).Dispose();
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
        using TemporaryFile temporary = CreateTemporary(path, overwrite);
        try
        {
            using (var stream = new FileStream(temporary.Path, FileMode.Open, FileAccess.Write, FileShare.None))
            {
                write(stream);
                stream.Flush(flushToDisk: true);
            }

            File.Move(temporary.Path, path, overwrite);
        }
        catch (Exception error) when (error is IOException or ArgumentOutOfRangeException { ParamName: "value" })
        {
            // .NET reports a limit on file size, such as a quota, as an argument out of range.
            string cause = error is IOException ? error.Message.Split(" : '")[0].TrimEnd('.') : "The file is too large";
            throw new IOException(
                $"{path}: writing failed, and any earlier file is unchanged. {cause}. Free some space, or write elsewhere.",
                error);
        }
    }

    private static TemporaryFile CreateTemporary(string path, bool overwrite)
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

        string temporary = Path.Combine(folder, $".hgmca-{Guid.NewGuid():N}.tmp");
        try
        {
            File.Open(temporary, FileMode.CreateNew).Dispose();
            return new(temporary);
        }
        catch (Exception error) when (error is UnauthorizedAccessException or IOException)
        {
            throw new InvalidInputException($"{path}: no file can be created in its folder. Choose another folder.", error);
        }
    }

    private sealed record TemporaryFile(string Path) : IDisposable
    {
        public void Dispose() => File.Delete(Path);
    }
}
