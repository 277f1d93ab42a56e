namespace Hgmca.Healpix;

/// <summary>
/// Lets any member of these libraries that reads or writes a path use a stream instead. For the length of one call a name
/// stands for the stream, and no file of that name is touched. Streams are left open.
/// </summary>
/// <remarks>
/// A stream is read from its position to its end, with the checks and limits of a file. One that cannot seek, or is read
/// asynchronously, is first copied to a temporary file. The asynchronous forms do no synchronous I/O on the stream.
/// </remarks>
/// <example><c>Beam beam = await Streams.ReadAsync(upload, "beam.txt", path => Beam.Read(path));</c></example>
public static class Streams
{
    /// <summary>The name in messages of a stream whose writer knows its format.</summary>
    internal const string Unnamed = "The stream";

    private static readonly AsyncLocal<Dictionary<string, StreamContent>?> s_inputs = new();
    private static readonly AsyncLocal<(string Name, Stream Stream)> s_output = new();

    /// <summary>Reads a stream with a reader of files.</summary>
    /// <param name="stream">What the file would hold, plain or gzipped.</param>
    /// <param name="name">What messages and headers call it, such as the name of an upload.</param>
    /// <param name="read">The reader, which is given the name as its path, and must finish with it.</param>
    /// <param name="cancellation">Stops the copying of the stream.</param>
    /// <exception cref="InvalidInputException">The reader refuses it, or it is too long to copy.</exception>
    public static T Read<T>(Stream stream, string name, Func<string, T> read, CancellationToken cancellation = default) =>
        ReadAll([(stream, name)], names => Guard.NotNull(read)(names[0]), cancellation);

    /// <inheritdoc cref="Read"/>
    public static Task<T> ReadAsync<T>(
        Stream stream, string name, Func<string, T> read, CancellationToken cancellation = default) =>
        ReadAllAsync([(stream, name)], names => Guard.NotNull(read)(names[0]), cancellation);

    /// <summary>Reads several streams, such as the channels of a sky, with a reader of several files.</summary>
    /// <param name="streams">The streams, with different names. Each is taken to its end before the next is asked for.</param>
    /// <param name="read">The reader, which is given the names as its paths.</param>
    /// <param name="cancellation">Stops the copying of the streams.</param>
    /// <exception cref="InvalidInputException">The reader refuses one, or two have the same name.</exception>
    public static T ReadAll<T>(
        IEnumerable<(Stream Stream, string Name)> streams, Func<string[], T> read, CancellationToken cancellation = default) =>
        ReadAll(streams, read, isAsync: false, cancellation).GetAwaiter().GetResult();

    /// <inheritdoc cref="ReadAll{T}(IEnumerable{ValueTuple{Stream, string}}, Func{string[], T}, CancellationToken)"/>
    public static Task<T> ReadAllAsync<T>(
        IEnumerable<(Stream Stream, string Name)> streams, Func<string[], T> read, CancellationToken cancellation = default) =>
        ReadAll(streams, read, isAsync: true, cancellation);

    /// <summary>Writes to a stream with a writer of files. A writer of a folder gives a zip archive.</summary>
    /// <param name="stream">Receives the bytes of the file. If the writer fails, it may have some of them.</param>
    /// <param name="name">A file name, whose ending chooses the format as it would on disk: "cmb.fits.gz" is compressed.</param>
    /// <param name="write">The writer, which is given the name as its path.</param>
    public static void Write(Stream stream, string name, Action<string> write)
    {
        RequireWritable(stream);
        using var scope = new AmbientScope<(string, Stream)>(s_output, (Guard.NotNull(name), stream));
        Guard.NotNull(write)(name);
        stream.Flush();
    }

    /// <summary>The same through a temporary file, so that the stream gets nothing if the writer fails.</summary>
    public static async Task WriteAsync(
        Stream stream, string name, Action<string> write, CancellationToken cancellation = default)
    {
        RequireWritable(stream);
        using Stream spool = StreamContent.NewSpool();
        await Task.Run(() => Write(spool, name, write), cancellation).ConfigureAwait(false);
        spool.Position = 0;
        await spool.CopyToAsync(stream, cancellation).ConfigureAwait(false);
        await stream.FlushAsync(cancellation).ConfigureAwait(false);
    }

    /// <summary>The stream that a path stands for, from its start; null if it stands for none.</summary>
    internal static Stream? InputAt(string path) => s_inputs.Value?.GetValueOrDefault(path)?.Open();

    /// <summary>The stream that a path stands for; null if it stands for none.</summary>
    internal static Stream? OutputAt(string path) => s_output.Value.Name == path ? s_output.Value.Stream : null;

    // Unless it is asynchronous, the task is complete when it is returned.
    private static async Task<T> ReadAll<T>(
        IEnumerable<(Stream Stream, string Name)> streams, Func<string[], T> read, bool isAsync, CancellationToken cancellation)
    {
        ArgumentNullException.ThrowIfNull(read);
        (Dictionary<string, StreamContent> inputs, List<string> names) = (new(s_inputs.Value ?? []), []);
        try
        {
            foreach ((Stream stream, string name) in Guard.NotNull(streams))
            {
                ArgumentException.ThrowIfNullOrWhiteSpace(name);
                inputs[name] = inputs.ContainsKey(name)
                    ? throw new InvalidInputException($"{name}: two streams have this name. Give each a name of its own.")
                    : await StreamContent.Take(stream, name, isAsync, cancellation).ConfigureAwait(false);
                names.Add(name);
            }

            s_inputs.Value = inputs;
            return isAsync ? await Task.Run(() => read([.. names]), cancellation).ConfigureAwait(false) : read([.. names]);
        }
        finally
        {
            names.ForEach(name => inputs[name].Dispose());
        }
    }

    private static void RequireWritable(Stream stream)
    {
        if (!Guard.NotNull(stream).CanWrite)
        {
            throw new ArgumentException("The stream is closed, or cannot be written.", nameof(stream));
        }
    }
}
