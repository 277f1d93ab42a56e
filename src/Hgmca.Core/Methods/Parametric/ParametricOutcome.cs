namespace Hgmca.Core;

/// <summary>What a model remembers of its <see cref="LeafFit"/>.</summary>
internal sealed record ParametricOutcome(int Iterations, bool HasConverged, double[] LawErrors, double[] Measured)
{
    private const string Table = "PARAMETRIC";

    public static ParametricOutcome Decode(StoredFile file, MixingSeds seds) => new(
        file[Table].Integer("ITERATIONS", 1, int.MaxValue), file[Table].Integer("CONVERGED", 0, 1) == 1,
        file[Table].Numbers("LAWERROR", seds.ChannelCount),
        ParametricTables.Numbers(file[Table], "MEASURED", seds.OwnerOf.Length));

    public StoredTable Encode() => ParametricTables.Table(
        Table, 1, ("ITERATIONS", [Iterations]), ("CONVERGED", [HasConverged ? 1 : 0]), ("LAWERROR", LawErrors),
        ("MEASURED", Measured));
}
