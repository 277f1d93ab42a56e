using MathNet.Numerics.Statistics;

namespace Hgmca.Benchmarks;

/// <summary>Prints the bias, the error and the coverage of r from the ground, for docs/methods/tensor.md.</summary>
internal static class GroundTensorReport
{
    private const double MaxBias = 3;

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
        List<(string Name, double Result, double Max)> checks = [], controls = [];
        double plain = 0;
        foreach ((int i, (GroundCase kind, double r)) in runs.Index())
        {
            TensorLikelihood[] all = Array.ConvertAll(fits, sky => sky[i]);
            (double mean, double scatter) = all.Select(fit => fit.BestFit).MeanStandardDeviation();
            double rms = Rms(offset: 0);
            (TensorLikelihood, double)[] trials = [.. all.Select(fit => (fit, r))];
            double sigma = all.Average(fit => fit.Sigma);
            Markdown.Row(
                $"{kind}", $"{1000 * r}", $"{1000 * mean:F2}", $"{1000 * scatter:F2}", $"{1000 * rms:F2}",
                $"{1000 * sigma:F2}", $"{Coverage.Of(trials):F2}",
                $"{all.Average(fit => fit.ChiSquared / fit.DegreesOfFreedom):F2}",
                $"{all.Count(fit => fit.Warnings.Count > 0)}");
            all.SelectMany(fit => fit.Warnings).Take(3).ToList().ForEach(Console.Error.WriteLine);
            plain = i == 0 ? rms : plain;
            double max = kind switch
            {
                GroundCase.Plain => 0.002,
                GroundCase.Hard => 0.003,
                GroundCase.Filtered => 1.4 * plain,
                GroundCase.Angles => 1.1 * plain,
                _ => plain,
            };
            if (r == 0)
            {
                checks.AddRange(
                    ($"{kind}: rms error", rms, max),
                    ($"{kind}: coverage is off by", Coverage.Error(trials), Coverage.MaxError));
                controls.Add(($"{kind}: rms error with 2σ added", Rms(2 * sigma), max));
                controls.AddRange(Coverage.Controls($"{kind}", trials));
            }
            else
            {
                checks.Add(($"{kind}: bias at r = {r}, in errors of the mean", Bias(offset: 0), MaxBias));
                controls.Add(($"{kind}: bias at r = {r} with 1σ added", Bias(Math.CopySign(sigma, mean - r)), MaxBias));
            }

            double Rms(double offset) => all.Select(fit => fit.BestFit + offset - r).RootMeanSquare();

            double Bias(double offset) => Math.Abs(mean + offset - r) * Math.Sqrt(skies) / scatter;
        }

        return Checks.AllMet(checks) & Checks.AllCaught(controls);
    }
}
