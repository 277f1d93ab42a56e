namespace Hgmca.Healpix;

/// <summary>Opens a user's file for reading, or says why that cannot be done.</summary>
internal static class InputFile
{
    private static readonly AsyncLocal<Action<string>?> s_watcher = new();

    /// <summary>Tells a watcher, on any thread, of each file that the calling code opens until the scope is disposed.</summary>
    public static IDisposable Watch(Action<string> watcher) => new AmbientScope<Action<string>?>(s_watcher, watcher);

    public static FileStream Open(string path)
    {
        ArgumentNullException.ThrowIfNull(path);
        if (!File.Exists(path))
        {
            string cause = Directory.Exists(path) ? "this is a folder, not a file" : "there is no such file";
            throw new InvalidInputException($"{path}: {cause}. Check the path.");
        }

        try
        {
            FileStream file = File.OpenRead(path);
            if (file.CanSeek)
            {
                s_watcher.Value?.Invoke(path);
                return file;
            }

            file.Dispose();
            throw new InvalidInputException($"{path}: this is a pipe or a device. Save the data to a file first.");
        }
        catch (Exception error) when (error is UnauthorizedAccessException or IOException)
        {
            throw new InvalidInputException($"{path}: the file cannot be opened. Check its permissions.", error);
        }
    }
}
