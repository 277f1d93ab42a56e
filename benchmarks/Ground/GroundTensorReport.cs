using MathNet.Numerics.Statistics;

namespace Hgmca.Benchmarks;

/// <summary>Prints the bias, the error and the coverage of r from the ground, for docs/methods/tensor.md.</summary>
internal static class GroundTensorReport
{
    /// <returns>Whether every target is met.</returns>
    public static bool Print(int firstSeed, int skies)
    {
        (GroundCase Kind, double R)[] runs =
            [.. from kind in Enum.GetValues<GroundCase>() from r in (double[])[0, 0.01, 0.05] select (kind, r)];
        TensorLikelihood[][] fits = [.. Enumerable.Range(firstSeed, skies).Select(seed => new SmallTelescopeSkies(seed))
            .Select(sky => Array.ConvertAll(runs, run => sky.Splits(run.Kind, run.R).FitTensorRatio(
                filter: run.Kind == GroundCase.Filtered ? SmallTelescopeSkies.Filter : null)))];
        Markdown.Table($"in units of 0.001, over {skies} skies", "true r", "mean", "scatter", "rms error", "stated σ", "covered",
            "χ²/dof", "warnings");
        List<(string Name, double Result, double Most)> checks = [];
        double plain = 0;
        foreach ((int i, (GroundCase kind, double r)) in runs.Index())
        {
            TensorLikelihood[] all = Array.ConvertAll(fits, sky => sky[i]);
            (double mean, double scatter) = all.Select(fit => fit.BestFit).MeanStandardDeviation();
            double rms = all.Select(fit => fit.BestFit - r).RootMeanSquare();
            double covered = all.Average(fit => fit.Interval.Low <= r && r <= fit.Interval.High ? 1.0 : 0);
            Markdown.Row(
                $"{kind}", $"{1000 * r}", $"{1000 * mean:F2}", $"{1000 * scatter:F2}", $"{1000 * rms:F2}",
                $"{1000 * all.Average(fit => fit.Sigma):F2}", $"{covered:F2}",
                $"{all.Average(fit => fit.ChiSquared / fit.DegreesOfFreedom):F2}",
                $"{all.Count(fit => fit.Warnings.Count > 0)}");
            all.SelectMany(fit => fit.Warnings).Take(3).ToList().ForEach(Console.Error.WriteLine);
            plain = i == 0 ? rms : plain;
            double most = kind switch
            {
                GroundCase.Plain => 0.002,
                GroundCase.Hard => 0.003,
                GroundCase.Filtered => 1.4 * plain,
                GroundCase.Angles => 1.1 * plain,
                _ => plain,
            };
            checks.Add(r == 0
                ? ($"{kind}: rms error", rms, most)
                : ($"{kind}: bias at r = {r}, in errors of the mean", Math.Abs(mean - r) * Math.Sqrt(skies) / scatter, 3));
            checks.AddRange(r == 0 ? [($"{kind}: coverage is off by", Math.Abs(covered - 0.68), 0.12)] : []);
        }

        return Checks.AllMet(checks);
    }
}
