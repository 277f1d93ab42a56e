using Hgmca.Simulation;

namespace Hgmca.Benchmarks;

/// <summary>The paper's Tables 2 and 3 and its propagated residuals, on our own model-2 sky.</summary>
internal static class ModelTwoTables
{
    private const int Channel90Gigahertz = 1;

    private static readonly string[] s_foregrounds = ["spinning-dust", "free-free", "synchrotron", "dust"];

    private static readonly (string Name, SeparationOptions Options, string Errors, string Crosses)[] s_rows =
    [
        ("GMCA", new GmcaOptions { Sources = 5 }, "23.41 / 4.576 / 81.7 / 0.534", "0.0024 / 0.152 / 0.070 / 0.148"),
        ("WavILC", new WaveletIlcOptions(), "6.17 / 1.484 / 8.75 / 0.044", "0.0006 / 0.044 / 0.018 / 0.546"),
        ("HGMCA-1", Hgmca(1), "35.01 / 8.999 / 383 / 0.270", "0.0051 / 0.323 / 0.147 / 1.161"),
        ("HGMCA-2", Hgmca(2), "33.58 / 8.838 / 367 / 0.254", "0.0050 / 0.317 / 0.145 / 1.138"),
        ("HGMCA-3", Hgmca(3), "22.59 / 2.423 / 10.9 / 0.092", "0.0009 / 0.059 / 0.028 / 0.214"),
        ("HGMCA-4", Hgmca(4), "23.78 / 1.660 / 0.271 / 0.084", "0.0002 / 0.011 / 0.006 / 0.037"),
    ];

    public static void Print()
    {
        var known = KnownSky.Simulated(ForegroundModel.Model2, seed: 0);
        ISeparationModel[] models = [.. s_rows.Select(row => known.Select(row.Options))];
        MultiFrequencySky[] foregrounds =
            [.. s_foregrounds.Select(name => new MultiFrequencySky(known.Simulation.Component(name)))];
        HealpixMap[] maps = [.. models.Select(model => model.Apply(known.Sky))];

        Table(
            "Table 2",
            [.. Markdown.ScoreColumns, "the paper's"],
            row => [.. Markdown.Cells(known.Scorer.Score(maps[row])), s_rows[row].Errors]);
        Table("Table 3", [.. s_foregrounds, "the paper's"], row =>
        [
            .. foregrounds
                .Select(sky => known.Scorer.CrossSpectrum(maps[row], sky.Maps[Channel90Gigahertz]))
                .Select(cross => $"{cross.MeanMagnitude:F4}"),
            s_rows[row].Crosses,
        ]);
        Table(
            "propagated, masked",
            s_foregrounds,
            row => [.. foregrounds.Select(sky => $"{known.Scorer.Propagate(models[row], sky).Rms.Masked:F2}")]);
        PrintOtherSkies();

        static void Table(string title, string[] columns, Func<int, string[]> cells)
        {
            Markdown.Table(title, columns);
            for (int row = 0; row < s_rows.Length; row++)
            {
                Markdown.Row(s_rows[row].Name, cells(row));
            }
        }
    }

    private static HgmcaOptions Hgmca(int depth) => new() { Depth = depth, Sources = 5 };

    private static void PrintOtherSkies()
    {
        SeparationOptions[] methods = [s_rows[0].Options, Hgmca(4), s_rows[1].Options];
        Markdown.Table("rmse / masked", "GMCA", "HGMCA-4", "WavILC");
        foreach (int seed in Enumerable.Range(1, 4))
        {
            var known = KnownSky.Simulated(ForegroundModel.Model2, seed);
            IEnumerable<RmsError> errors = methods.Select(method => known.Score(known.Fit(method)).Rmse);
            Markdown.Row($"sky {seed}", [.. errors.Select(error => $"{error.WholeSky:F2} / {error.Masked:F3}")]);
        }
    }
}
