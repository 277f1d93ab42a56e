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
            $"in units of 0.001, over {skies} skies", "true r", "mean", "scatter", "stated σ",
            "share in the 68 % interval",
            "warnings");
        foreach (double r in (double[])[0, 0.01])
        {
            Row("PySM's model 1", _ => PysmSkies.Galaxy, r);
            Row("our model 1", drawn => new() { Seed = drawn }, r);
            Row("our model 2", drawn => new() { Model = ForegroundModel.Model2, Seed = drawn }, r);
        }

        return Checks.AllMet(_checks);
    }

    private static TensorLikelihood Fit(SimulatedSky simulation, int seed)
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
        return new[] { first, second }.FitTensorRatio(PysmSkies.Faintest(maps[^1].Columns));
    }

    private void Row(string name, Func<int, Galaxy> galaxyOf, double r)
    {
        TensorLikelihood[] fits =
            [.. Enumerable.Range(seed * skies, skies).Select(drawn => Fit(PysmSkies.LiteBird(drawn, r, galaxyOf(drawn)), drawn))];
        (double mean, double scatter) = fits.Select(fit => fit.BestFit).MeanStandardDeviation();
        double sigma = fits.Average(fit => fit.Sigma);
        double covered = fits.Count(fit => fit.Interval.Low <= r && r <= fit.Interval.High) / (double)skies;
        Markdown.Row(
            name, $"{1000 * r}", $"{1000 * mean:F2}", $"{1000 * scatter:F2}", $"{1000 * sigma:F2}", $"{covered:F2}",
            $"{fits.Count(fit => fit.Warnings.Count > 0)}");
        double allowed = Math.Max(0.12, 2 * Math.Sqrt(0.68 * 0.32 / skies));
        _checks.Add(($"{name}, r = {r}: coverage is off by", Math.Abs(covered - 0.68), allowed));
    }
}
