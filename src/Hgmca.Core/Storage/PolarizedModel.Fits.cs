namespace Hgmca.Core;

// The file has the tables of each field's ModelFile, under names that begin with the field's.
public sealed partial class PolarizedModel
{
    /// <inheritdoc cref="SeparationModel.ReadFits"/>
    public static PolarizedModel ReadFits(string path, CancellationToken cancellation = default) =>
        StoredFile.Read(path, ModelFile.PolarizedKind, ModelFile.Version, Decode, cancellation);

    /// <inheritdoc cref="SeparationModel.WriteFits"/>
    /// <exception cref="InvalidOperationException">One of the models is not a <see cref="SeparationModel"/>.</exception>
    public void WriteFits(string path, FitsWriteOptions? options = null, CancellationToken cancellation = default) =>
        new StoredFile([.. Provenance, .. options?.Cards ?? []], [.. Fields.SelectMany(part => Encode(part.Field, part.Model))])
            .Write(path, ModelFile.PolarizedKind, ModelFile.Version, options?.Overwrite == true, cancellation);

    /// <summary>Reads a stream as <see cref="ReadFits"/> reads a file, under a name for messages.</summary>
    public static Task<PolarizedModel> ReadFitsAsync(Stream stream, string name, CancellationToken cancellation = default) =>
        Streams.ReadAsync(stream, name, path => ReadFits(path, cancellation), cancellation);

    /// <summary>Writes the bytes of a model's file to a stream, with no synchronous I/O on it.</summary>
    public Task WriteFitsAsync(
        Stream stream, FitsWriteOptions? options = null, CancellationToken cancellation = default) =>
        Streams.WriteAsync(stream, Streams.Unnamed, path => WriteFits(path, options, cancellation), cancellation);

    // The first table of a field carries what its own primary header would.
    private static IEnumerable<StoredTable> Encode(SkyField field, ISeparationModel model) => ModelFile.Encode(BuiltIn(model))
        .Select((table, i) => table with { Name = $"{field}_{table.Name}", Cards = i == 0 ? model.Provenance() : table.Cards });

    private static PolarizedModel Decode(StoredFile file)
    {
        string[] prefixes = file.Has("T_MODEL") ? ["T_", "E_", "B_"] : ["E_", "B_"];
        return Of([.. prefixes.Select(DecodeField)], file.Cards);

        SeparationModel DecodeField(string prefix) => ModelFile.Decode(new(
            file[$"{prefix}MODEL"].Cards,
            [
                .. from table in file.Tables
                   where table.Name.StartsWith(prefix, StringComparison.Ordinal)
                   select table with { Name = table.Name[prefix.Length..] },
            ]));
    }
}
