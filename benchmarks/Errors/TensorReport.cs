using Hgmca.Simulation;
using MathNet.Numerics.Statistics;

namespace Hgmca.Benchmarks;

/// <summary>Prints the bias, the error and the coverage of r on LiteBIRD's skies, for docs/methods/tensor.md.</summary>
internal sealed class TensorReport(int seed, int skies)
{
    private readonly List<(string Name, double Result, double Most)> _checks = [];

    /// <returns>Whether every target is met.</returns>
    public bool Print()
    {
        Markdown.Table(
            $"in units of 0.001, over {skies} skies", "true r", "fit", "mean", "scatter", "stated σ",
            "share in the 68 % interval",
            "warnings");
        foreach (double r in (double[])[0, 0.01])
        {
            Rows("PySM's model 1", _ => PysmSkies.Galaxy, r);
            Rows("our model 1", own => new() { Seed = own }, r);
            Rows("our model 2", own => new() { Model = ForegroundModel.Model2, Seed = own }, r);
        }

        return Checks.AllMet(_checks);
    }

    private static TensorLikelihood[] Fits(SimulatedSky simulation, int seed)
    {
        // Half the difference of two splits is noise like that of their mean, and independent of it.
        StokesMap[] maps = [.. simulation.Polarization!.Maps.Select(map => map.WithoutI)];
        StokesMap[] halves = [.. simulation.Instrument.Channels.Select((channel, i) =>
        {
            double deviation = GaussianNoise.PerPixel(channel.PolarizationNoise, maps[i].Nside);
            return StokesMap.Of([.. maps[i].Columns.Select((map, column) =>
                map.WithStorage(GaussianNoise.Draw(map.Nside, KeyedRandom.Seed(seed, -2, 2 * i + column), deviation)))]);
        })];
        SkyOptions channels = PysmSkies.FrequenciesOf(simulation);
        channels = channels with
        {
            Channels = [.. channels.Channels.Select(channel => channel with { Beam = Beam.Gaussian(simulation.OutputFwhm) })],
        };
        var first = new PolarizedSky(maps.Zip(halves, (map, half) => map.Add(half)), channels);
        var second = new PolarizedSky(maps.Zip(halves, (map, half) => map.Subtract(half)), channels);
        HealpixMap mask = PysmSkies.Faintest(maps[^1].Columns);
        return
        [
            new[] { first, second }.FitTensorRatio(mask),
            TensorLikelihood.Of(PolarizedSolver.Fit(new PolarizedSky(maps, channels)), first, second, mask),
        ];
    }

    private void Rows(string name, Func<int, Galaxy> galaxyOf, double r)
    {
        TensorLikelihood[][] all =
            [.. Enumerable.Range(seed * skies, skies)
                .Select(drawn => Fits(PysmSkies.LiteBird(drawn, r, galaxyOf(drawn)), drawn))];
        foreach ((int i, string label) in ((string[])["the channels", "a model"]).Index())
        {
            (double mean, double scatter) = all.Select(one => one[i].BestFit).MeanStandardDeviation();
            double sigma = all.Average(one => one[i].Sigma);
            double covered = all.Count(one => one[i].Interval.Low <= r && r <= one[i].Interval.High) / (double)skies;
            Markdown.Row(
                name, $"{1000 * r}", label, $"{1000 * mean:F2}", $"{1000 * scatter:F2}", $"{1000 * sigma:F2}", $"{covered:F2}",
                $"{all.Count(one => one[i].Warnings.Count > 0)}");
            _checks.Add(($"{name}, r = {r}, {label}: coverage is off by", Math.Abs(
                covered - 0.68), Math.Max(0.12, 2 * Math.Sqrt(0.68 * 0.32 / skies))));
        }
    }
}
