namespace Hgmca.Benchmarks;

/// <summary>The paper's Table 1 and its test of non-Gaussianity.</summary>
internal static class ModelOneTables
{
    private static readonly (string Name, SeparationOptions Options, string Published)[] s_rows =
    [
        ("GMCA", new GmcaOptions(), "10.44 / 1.200 / 0.382 / 0.144"),
        ("HGMCA-1", new HgmcaOptions { Depth = 1 }, "8.29 / 1.124 / 0.258 / 0.031"),
        ("HGMCA-2", new HgmcaOptions { Depth = 2 }, "7.79 / 0.904 / 0.166 / 0.032"),
        ("HGMCA-3", new HgmcaOptions { Depth = 3 }, "6.98 / 0.947 / 0.231 / 0.029"),
        ("WavILC", new WaveletIlcOptions(), "4.34 / 1.854 / 0.942 / 0.049"),
        ("Fast GMCA", new FastGmcaOptions(), ""),
        ("Fast GMCA, hard, no refit", new FastGmcaOptions { Refit = false }, ""),
        ("Fast GMCA, soft, no refit", new FastGmcaOptions { Refit = false, Thresholds = new() { Kind = Thresholding.Soft } }, ""),
        ("LGMCA-1", new LgmcaOptions { Depth = 1 }, ""),
        ("LGMCA-3", new LgmcaOptions { Depth = 3 }, ""),
        ("WavILC, 35° window", new WaveletIlcOptions { Window = Angle.FromDegrees(35) }, ""),
        ("ILC", new IlcOptions(), ""),
    ];

    public static void Print(KnownSky known)
    {
        Markdown.Table("Table 1", [.. Markdown.ScoreColumns, "the paper's"]);
        var latitudes = new List<(string Name, IReadOnlyList<LatitudeBand> Bands)>();
        foreach ((string name, SeparationOptions options, string published) in s_rows)
        {
            HealpixMap map =
                known.Select(options is SparseOptions sparse ? sparse with { Sources = 5 } : options).Apply(known.Sky);
            Markdown.Row(name, [.. Markdown.Cells(known.Scorer.Score(map)), published]);
            latitudes.AddRange(published.Length > 0 ? [(name, known.Scorer.Latitudes(map))] : []);
        }

        Markdown.Table("largest in any band", "kurtosis", "skewness");
        foreach ((string name, IReadOnlyList<LatitudeBand> bands) in latitudes)
        {
            Row($"change by {name}", bands.Select(band => new ShapeMoments(
                band.Recovered.Skewness - band.Truth.Skewness, band.Recovered.Kurtosis - band.Truth.Kurtosis)));
        }

        Row("the true CMB's own", latitudes[0].Bands.Select(band => band.Truth));

        static void Row(string name, IEnumerable<ShapeMoments> moments) => Markdown.Row(
            name, $"{moments.Max(shape => Math.Abs(shape.Kurtosis)):F4}", $"{moments.Max(shape => Math.Abs(shape.Skewness)):F4}");
    }
}
