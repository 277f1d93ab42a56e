using Hgmca.Simulation;
using MathNet.Numerics.Statistics;

namespace Hgmca.Benchmarks;

/// <summary>Prints the bias, the error and the coverage of r on LiteBIRD's skies, for docs/methods/tensor.md.</summary>
internal sealed class TensorReport(int seed, int skies)
{
    // Skies with the same seed have nearly the same error at any r, so each r has seeds of its own.
    private const int SeedsApart = 1_000_000;

    private readonly List<(string Name, double Result, double Max)> _checks = [], _controls = [];

    /// <returns>Whether every target is met.</returns>
    public bool Print()
    {
        Markdown.Table(
            $"in units of 0.001, over {skies} skies", "true r", "mean", "scatter", "stated σ",
            "fraction in the 68 % interval", "warnings");
        Check("PySM's model 1", _ => PysmSkies.Galaxy);
        Check("our model 1", drawn => new() { Seed = drawn });
        Check("our model 2", drawn => new() { Model = ForegroundModel.Model2, Seed = drawn });
        return Checks.AllMet(_checks) & Checks.AllCaught(_controls);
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

    private void Check(string name, Func<int, Galaxy> galaxyOf)
    {
        (TensorLikelihood, double)[] trials =
            [.. Row(name, galaxyOf, r: 0, seed * skies), .. Row(name, galaxyOf, r: 0.01, seed * skies + SeedsApart)];
        _checks.Add(($"{name}: coverage over {trials.Length} skies is off by", Coverage.Error(trials), Coverage.MaxError));
        _controls.AddRange(Coverage.Controls(name, trials));
    }

    private (TensorLikelihood Fit, double TrueR)[] Row(string name, Func<int, Galaxy> galaxyOf, double r, int firstSeed)
    {
        TensorLikelihood[] fits =
            [.. Enumerable.Range(firstSeed, skies).Select(drawn => Fit(PysmSkies.LiteBird(drawn, r, galaxyOf(drawn)), drawn))];
        (TensorLikelihood, double)[] trials = [.. fits.Select(fit => (fit, r))];
        (double mean, double scatter) = fits.Select(fit => fit.BestFit).MeanStandardDeviation();
        double sigma = fits.Average(fit => fit.Sigma);
        double covered = Coverage.Of(trials);
        Markdown.Row(
            name, $"{1000 * r}", $"{1000 * mean:F2}", $"{1000 * scatter:F2}", $"{1000 * sigma:F2}", $"{covered:F2}",
            $"{fits.Count(fit => fit.Warnings.Count > 0)}");
        return trials;
    }
}
