namespace Hgmca.Benchmarks;

/// <summary>Redoes the paper's results, and prints the tables of docs/methods/paper.md.</summary>
internal static class PaperReproduction
{
    private static readonly (string Name, Action Print)[] s_parts =
    [
        ("table1", () => ModelOneTables.Print(KnownSky.Paper())),
        ("variations", () => Robustness.PrintVariations(KnownSky.Paper())),
        ("model2", ModelTwoTables.Print),
        ("seeds", () => Robustness.PrintSeeds(KnownSky.Paper())),
        ("parameters", () => Robustness.PrintParameters(KnownSky.Paper())),
        ("long", () => LongRun.Print(KnownSky.Paper())),
    ];

    public static IEnumerable<string> PartNames => s_parts.Select(part => part.Name);

    /// <param name="names">The parts to run; all if none is named.</param>
    public static void Print(string[] names)
    {
        foreach ((_, Action print) in s_parts.Where(part => names.Length == 0 || names.Contains(part.Name)))
        {
            print();
        }
    }
}
