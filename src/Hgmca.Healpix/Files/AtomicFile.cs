using System.Collections.Concurrent;

namespace Hgmca.Healpix;

/// <summary>Writes a file beside its destination and then renames it, so that it appears whole or not at all.</summary>
internal static class AtomicFile
{
    private static readonly AsyncLocal<ConcurrentDictionary<string, bool>?> s_inputs = new();

    /// <summary>Does some work in which no file that it has read can be replaced.</summary>
    public static void SpareInputs(Action work)
    {
        var inputs = new ConcurrentDictionary<string, bool>(RealPath.Comparer);
        using var scope = new AmbientScope<ConcurrentDictionary<string, bool>?>(s_inputs, inputs);
        using IDisposable watch = InputFile.Watch(path => inputs[RealPath.Of(path)] = true);
        work();
    }

    /// <summary>Refuses a destination that <see cref="Write"/> would refuse, so that a long job can fail early.</summary>
    public static void CheckDestination(string path, bool overwrite) => CreateTemporary(path, overwrite).Dispose();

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

        if (s_inputs.Value?.ContainsKey(RealPath.Of(path)) == true)
        {
            throw new InvalidInputException(
                $"{path}: this file is also an input, and would be lost. Move it, or choose another output.");
        }

        if (!overwrite && File.Exists(path))
        {
            throw new InvalidInputException(
                $"{path}: the file exists. Choose another name, or allow replacing it (Overwrite, or --overwrite).");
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
