namespace Hgmca.Core;

/// <summary>
/// The file of a polarised model: the tables of each field's <see cref="ModelFile"/>, under names that begin with the field's.
/// </summary>
internal static class PolarizedModelFile
{
    public const string Kind = "polarized model";

    public static void Write(PolarizedModel model, string path, FitsWriteOptions options, CancellationToken cancellation)
    {
        StoredTable[] tables = [.. model.Fields.SelectMany(one => Encode(one.Field, PolarizedModel.BuiltIn(one.Model)))];
        new StoredFile([.. model.Provenance, .. options.Cards], tables)
            .Write(path, Kind, ModelFile.Version, options.Overwrite, cancellation);
    }

    public static PolarizedModel Read(string path, CancellationToken cancellation) =>
        StoredFile.Read(path, Kind, ModelFile.Version, Decode, cancellation);

    // The first table of a field carries what its own primary header would.
    private static IEnumerable<StoredTable> Encode(SkyField field, SeparationModel model) => ModelFile.Encode(model)
        .Select((table, i) => table with { Name = $"{field}_{table.Name}", Cards = i == 0 ? model.Provenance : table.Cards });

    private static PolarizedModel Decode(StoredFile file)
    {
        string[] prefixes = file.Has("T_MODEL") ? ["T_", "E_", "B_"] : ["E_", "B_"];
        return PolarizedModel.Of([.. prefixes.Select(DecodeField)], file.Cards);

        SeparationModel DecodeField(string prefix) => ModelFile.Decode(new(
            file[$"{prefix}MODEL"].Cards,
            [
                .. from table in file.Tables
                   where table.Name.StartsWith(prefix, StringComparison.Ordinal)
                   select table with { Name = table.Name[prefix.Length..] },
            ]));
    }
}
