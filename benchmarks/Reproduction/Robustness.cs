namespace Hgmca.Benchmarks;

/// <summary>The paper's tests of how much the seed and the hyperparameters matter.</summary>
internal static class Robustness
{
    private const int Seeds = 8;

    public static void PrintSeeds(KnownSky known)
    {
        (string Name, SparseOptions Options)[] rows =
        [
            ("GMCA", new GmcaOptions()),
            .. Enumerable.Range(1, 3).Select(depth => ($"HGMCA-{depth}", new HgmcaOptions { Depth = depth })),
            ("GMCA, random start", new GmcaOptions { RandomStart = true }),
            ("HGMCA-3, random start", new HgmcaOptions { Depth = 3, RandomStart = true }),
            ("Fast GMCA, paper preset", FastGmcaOptions.Paper(sweeps: 100)),
        ];
        Markdown.Table($"range over {Seeds} seeds", [.. Markdown.ScoreColumns, "blind choice"]);
        foreach ((string name, SparseOptions options) in rows)
        {
            Ensemble ensemble = known.FitSeeds(options with { Sources = 5 }, Seeds);
            Score[] scores = [.. ensemble.Members.Select(member => known.Score(member.Model))];
            RmsError chosen = scores[ensemble.Selected.Seed].Rmse;
            Markdown.Row(name, [.. Markdown.Ranges(scores), $"{chosen.WholeSky:F2} / {chosen.Masked:F3}"]);
        }
    }

    /// <summary>Changes one thing at a time from HGMCA-3.</summary>
    public static void PrintVariations(KnownSky known)
    {
        var standard = new HgmcaOptions { Depth = 3, Sources = 5 };
        Markdown.Table("paper sky", [.. Markdown.ScoreColumns, "sweeps"]);
        Row("depth 3, five sources", standard);
        Row("depth 4", standard with { Depth = 4 });
        Row("masked region halved", standard with { Mask = known.Simulation.Mask });
        Row("no CMB prior", standard with { CmbPenalty = 0 });
        Row("no refit", standard with { Refit = false, MaxSweeps = 200 });
        Row("paper preset", HgmcaOptions.Paper(sweeps: 1000));

        void Row(string name, HgmcaOptions options)
        {
            HgmcaModel model = HgmcaSolver.Fit(known.Sky, options);
            Markdown.Row(name, [.. Markdown.Cells(known.Score(model)), $"{model.Convergence.Sweeps}"]);
        }
    }

    public static void PrintParameters(KnownSky known)
    {
        Markdown.Table("hyperparameters", Markdown.ScoreColumns);
        foreach (int depth in Enumerable.Range(1, 3))
        {
            var standard = new HgmcaOptions { Depth = depth, Sources = 5 };
            HgmcaPenalties usual = HgmcaSolver.Fit(known.Sky, standard with { MaxSweeps = 1 }).Penalties;
            double[] factors = [0.8, 1.2];
            IEnumerable<HgmcaOptions> corners =
                from sparsity in factors from hierarchy in factors from cmb in factors select Scaled(sparsity, hierarchy, cmb);
            Markdown.Row(
                $"HGMCA-{depth}, each λ ±20 %", Markdown.Ranges([.. corners.Select(corner => known.Score(known.Fit(corner)))]));
            foreach (double factor in factors)
            {
                HgmcaOptions all = Scaled(factor, factor, factor) with { Sources = (int)Math.Round(5 * factor) };
                Markdown.Row(
                    $"HGMCA-{depth}, all × {factor}: {all.Sources} sources", Markdown.Cells(known.Score(known.Fit(all))));
            }

            HgmcaOptions Scaled(double sparsity, double hierarchy, double cmb) => standard with
            {
                SparsityPenalty = sparsity * usual.Sparsity,
                HierarchyPenalty = hierarchy * usual.Hierarchy,
                CmbPenalty = cmb * usual.Cmb,
            };
        }
    }
}
