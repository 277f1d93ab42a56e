namespace Hgmca.Core;

public partial class SeparationModel
{
    /// <summary>Reads the model of any method, as this or an earlier release wrote it.</summary>
    /// <exception cref="InvalidInputException">The file is absent, damaged, not a model, or from a later release.</exception>
    public static SeparationModel ReadFits(string path, CancellationToken cancellation = default) =>
        StoredFile.Read(path, ModelFile.Kind, ModelFile.Version, ModelFile.Decode, cancellation);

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
}
