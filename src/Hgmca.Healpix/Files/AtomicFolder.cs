using System.IO.Compression;

namespace Hgmca.Healpix;

/// <summary>Writes some files of one folder as an <see cref="OutputSet"/>.</summary>
internal static class AtomicFolder
{
    /// <summary>Writes all the files, or none.</summary>
    /// <param name="folder">The folder, which is created if need be.</param>
    /// <param name="overwrite">Whether existing files may be replaced.</param>
    /// <param name="files">Each file's name, and what writes it to a given path.</param>
    /// <param name="onFile">Receives each name, and the fraction of the files that are done.</param>
    public static void Write(
        string folder, bool overwrite, IReadOnlyDictionary<string, Action<string>> files, Action<string, double>? onFile = null)
    {
        if (Streams.OutputAt(folder) is { } output)
        {
            using var archive = new ZipArchive(output, ZipArchiveMode.Create, leaveOpen: true);
            foreach ((int index, (string name, Action<string> write)) in files.Index())
            {
                onFile?.Invoke(name, (double)index / files.Count);
                using Stream entry = archive.CreateEntry(name, CompressionLevel.Fastest).Open();
                Streams.Write(entry, name, write);
            }

            return;
        }

        CheckDestination(folder, overwrite, files.Keys);
        Directory.CreateDirectory(folder);
        using var set = new OutputSet();
        foreach ((int index, (string name, Action<string> write)) in files.Index())
        {
            onFile?.Invoke(name, (double)index / files.Count);
            set.Add(Path.Combine(folder, name), overwrite, write);
        }

        set.Publish();
    }

    /// <summary>Refuses early what <see cref="Write"/> would refuse, and a name that leads to one of a job's inputs.</summary>
    public static void CheckDestination(
        string folder, bool overwrite, IEnumerable<string> names, IEnumerable<string>? inputs = null)
    {
        ArgumentNullException.ThrowIfNull(folder);
        if (Directory.Exists(folder))
        {
            names.ToList().ForEach(name => AtomicFile.CheckDestination(Path.Combine(folder, name), overwrite, inputs));
            return;
        }

        try
        {
            Directory.CreateDirectory(folder).Delete();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InvalidInputException($"'{folder}' is not a folder, and cannot be made one. Choose another name.", error);
        }
    }
}
