using System.Runtime.CompilerServices;

namespace Hgmca.Core;

// The overload for a stream has a low priority, which leaves a null path to the other.
#pragma warning disable RS0026

public partial class SeparationModel
{
    /// <summary>Reads the model of any method, as this or an earlier release wrote it.</summary>
    /// <exception cref="InvalidInputException">The file is absent, damaged, not a model, or from a later release.</exception>
    public static SeparationModel ReadFits(string path, CancellationToken cancellation = default) =>
        StoredFile.Read(path, ModelFile.Kind, ModelFile.Version, ModelFile.Decode, cancellation);

    /// <summary>Reads a stream as <see cref="ReadFits"/> reads a file, under a name for messages.</summary>
    public static Task<SeparationModel> ReadFitsAsync(Stream stream, string name, CancellationToken cancellation = default) =>
        Streams.ReadAsync(stream, name, path => ReadFits(path, cancellation), cancellation);

    /// <summary>Writes the model as FITS. Read back, it gives the same bits. The file appears whole or not at all.</summary>
    /// <param name="path">The file; a name that ends in ".gz" is compressed.</param>
    /// <param name="options">Whether to replace a file, and more cards for its <see cref="Provenance"/>.</param>
    /// <param name="cancellation">Stops the write and leaves any earlier file as it was.</param>
    /// <exception cref="InvalidInputException">
    /// The file exists and may not be replaced, its folder is absent, or one of the <see cref="Stages"/> is a class of your own.
    /// </exception>
    public void WriteFits(string path, FitsWriteOptions? options = null, CancellationToken cancellation = default) =>
        new StoredFile([.. Provenance, .. options?.Cards ?? []], ModelFile.Encode(this))
            .Write(path, ModelFile.Kind, ModelFile.Version, options?.Overwrite == true, cancellation);
}

public static partial class SeparationModels
{
    /// <inheritdoc cref="SeparationModel.WriteFits"/>
    /// <remarks>A model of your own class has no weights to write, and is refused.</remarks>
    public static void WriteFits(
        this ISeparationModel model, string path, FitsWriteOptions? options = null, CancellationToken cancellation = default) =>
        model.Linear("Files").WriteFits(path, options, cancellation);

    /// <summary>Writes what <see cref="SeparationModel.WriteFits"/> would.</summary>
    [OverloadResolutionPriority(-1)]
    public static void WriteFits(
        this ISeparationModel model, Stream stream, FitsWriteOptions? options = null, CancellationToken cancellation = default) =>
        Streams.Write(stream, Streams.Unnamed, path => model.WriteFits(path, options, cancellation));

    /// <summary>Writes the bytes of a model's file to a stream, with no synchronous I/O on it.</summary>
    public static Task WriteFitsAsync(
        this ISeparationModel model, Stream stream, FitsWriteOptions? options = null, CancellationToken cancellation = default) =>
        Streams.WriteAsync(stream, Streams.Unnamed, path => model.WriteFits(path, options, cancellation), cancellation);
}
