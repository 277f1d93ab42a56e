using System.Diagnostics;
using Hgmca.Simulation;

namespace Hgmca.Benchmarks;

/// <summary>
/// Prints what the classes and the compact sources add to the hierarchical ILC, and how good the foregrounds are.
/// </summary>
internal sealed class SparsityReport(int seed)
{
    private static readonly SeparationOptions[] s_steps =
        [new HierarchicalIlcOptions(), new HgmcaOptions { RemoveCompactSources = false }, new HgmcaOptions()];

    private readonly List<(string Name, double Result, double Max)> _checks = [], _controls = [];
    private readonly KnownSky _paper = KnownSky.Paper();

    /// <returns>Whether every target is met.</returns>
    public bool Print()
    {
        Markdown.Table("whole sky / masked", "`hierarchical-ilc`", "with classes and SEDs", "and without compact sources");
        var flawed = new FlawedPaperSky(_paper, 5, seed);
        MultiFrequencySky plain = WithFrequencies(flawed.Plain.Maps);
        Row("the paper's", WithFrequencies(_paper.Sky.Maps), FromTruth, max: (1.67, 0.363), gains: false);
        Row("with noise", plain, FromTruth, max: (6.5, 2.65));
        Row("and radio sources", WithFrequencies(flawed.Sources.Maps), FromTruth, max: (7.8, 4.3));
        Row("WMAP, from SMICA", RealSky.Read(5), RealSky.FromSmica, max: (11, 5.25));
        Row("with Planck's three channels", RealSky.Read(8), RealSky.FromSmica, max: (7.8, 4.0));
        Row("and Haslam's", RealSky.Read(9), RealSky.FromSmica, max: (7.4, 3.4));
        PrintRealSky();
        PrintForegrounds();
        CheckIndices();
        _checks.Add(("transfer function: the worst bin's error in per cent", 100 * WorstTransfer(plain), 0.2));
        _checks.Add(("time over that with no classes and no sources", TimeRatio(plain), 1.5));
        return Checks.AllMet(_checks) & Checks.AllCaught(_controls);
    }

    private static MultiFrequencySky WithFrequencies(IEnumerable<HealpixMap> maps) => new(
        maps.Select(map => map.WithUnit(TemperatureUnits.Microkelvin)),
        ReferenceSkies.At(Instrument.Paper.Channels.Select(channel => channel.Frequency.Gigahertz)));

    // Each fit takes the sky anew, so that none finds its harmonics ready.
    private static double TimeRatio(MultiFrequencySky sky)
    {
        HgmcaOptions[] both = [new(), new() { SparseWeights = false, RemoveCompactSources = false }];
        double[][] seconds = [.. Enumerable.Range(0, 5).Select(_ => Array.ConvertAll(both, Seconds))];
        return seconds.Min(pair => pair[0]) / seconds.Min(pair => pair[1]);

        double Seconds(HgmcaOptions options)
        {
            (MultiFrequencySky fresh, long start) = (sky.WithoutKeptHarmonics(), Stopwatch.GetTimestamp());
            HgmcaSolver.Fit(fresh, options).Apply(fresh);
            return Stopwatch.GetElapsedTime(start).TotalSeconds;
        }
    }

    private (double Whole, double Masked) FromTruth(HealpixMap map)
    {
        RmsError rms = _paper.Scorer.Score(map).Rmse;
        return (rms.WholeSky, rms.Masked!.Value);
    }

    private void Row(
        string name, MultiFrequencySky sky, Func<HealpixMap, (double Whole, double Masked)> score,
        (double Whole, double Masked) max, bool gains = true)
    {
        (double Whole, double Masked)[] errors =
            [.. s_steps.Select(options => score(options.CreateSolver().Fit(sky).Apply(sky)))];
        Markdown.Row(name, [.. errors.Select(error => $"{error.Whole:F2} / {error.Masked:F2}")]);
        _checks.AddRange((name, errors[^1].Whole, max.Whole), ($"{name}, masked", errors[^1].Masked, max.Masked));
        _checks.AddRange(gains ? [($"{name}, over the ILC's", errors[^1].Whole / errors[0].Whole, 0.9)] : []);
    }

    // The cross spectrum with the truth shows what chance correlations cancel, as well as any gain.
    private double WorstTransfer(MultiFrequencySky sky)
    {
        HarmonicCoefficients ours = HgmcaSolver.Fit(sky).Apply(sky).Analyze(620).Coefficients;
        HarmonicCoefficients truth = _paper.Simulation.Cmb.WithUnit(ours.Unit).WithFrame(ours.Frame).Analyze(620).Coefficients;
        (PowerSpectrum cross, PowerSpectrum auto) = (PowerSpectrum.Cross(ours, truth), PowerSpectrum.Cross(truth, truth));
        return Enumerable.Range(2, 619).GroupBy(l => l / 50)
            .Max(bin => Math.Abs(bin.Sum(l => l * (l + 1.0) * cross[l]) / bin.Sum(l => l * (l + 1.0) * auto[l]) - 1));
    }

    private void PrintRealSky()
    {
        Markdown.Table("real channels", "of Planck's 100 brightest", "found", "not in Planck's list", "β_dust", "β_synchrotron");
        foreach (MultiFrequencySky sky in ((int[])[5, 8, 9]).Select(RealSky.Read))
        {
            HgmcaModel model = HgmcaSolver.Fit(sky);
            (int ofBrightest, int found, int unmatched) = RealSky.AgainstPlanck(model.CompactSources);
            IReadOnlyDictionary<string, HealpixMap> parameters = ForegroundMaps.Of(model, sky).Parameters;
            (HealpixMap dust, HealpixMap synchrotron) = (parameters["beta_dust"], parameters["beta_synchrotron"]);
            Markdown.Row($"{sky.ChannelCount}", $"{ofBrightest}", $"{found}", $"{unmatched}", Spread(dust), Spread(synchrotron));
            _checks.Add(($"{sky.ChannelCount} real channels: of Planck's 100 brightest sources, missed", 100 - ofBrightest, 49));
        }

        static string Spread(HealpixMap map) => $"{map.Mean():F2} ± {map.StandardDeviation():F2}";
    }

    // PySM's templates at WMAP's and Planck's frequencies and at 408 MHz, through one beam.
    private void PrintForegrounds()
    {
        (Dictionary<string, double> simple, Dictionary<string, double> full) =
            (ForegroundErrors(PysmSkies.WithOnePopulation), ForegroundErrors(PysmSkies.Galaxy));
        Markdown.Table("masked error over rms at 100 GHz", "one population of spinning dust", "PySM's two");
        simple.Keys.ToList().ForEach(name => Markdown.Row(name, $"{simple[name]:F2}", $"{full[name]:F2}"));

        // A second population passes for free-free, since the fit has one.
        _checks.AddRange(("dust", full["dust"], 0.1), ("free-free, beside one population", simple["free-free"], 0.3));
    }

    private Dictionary<string, double> ForegroundErrors(Galaxy galaxy)
    {
        SimulatedSky simulation = PysmSkies.Survey(seed, galaxy);
        MultiFrequencySky sky = simulation.ToSky();
        return ForegroundMaps.Of(HgmcaSolver.Fit(sky), sky).Temperature.ToDictionary(part => part.Key, part =>
        {
            HealpixMap truth = simulation.ComponentIn(part.Key, PysmSkies.ChannelAt(simulation, 100)).Mask(simulation.Mask!);
            return part.Value.Subtract(truth).RootMeanSquare() / truth.RootMeanSquare();
        });
    }

    // The real sky's indices lie near the priors, which alone would pass there. So this sky's are moved by a spread.
    private void CheckIndices()
    {
        Galaxy usual = PysmSkies.Galaxy;
        Galaxy moved = usual with
        {
            DustIndex = Shifted(usual.DustIndex!, ForegroundSed.Dust),
            SynchrotronIndex = Shifted(usual.SynchrotronIndex!, ForegroundSed.Synchrotron),
        };
        MultiFrequencySky sky = PysmSkies.Survey(seed, moved).ToSky();
        IReadOnlyDictionary<string, HealpixMap> fitted = ForegroundMaps.Of(HgmcaSolver.Fit(sky), sky).Parameters;
        Check(ForegroundSed.Dust, moved.DustIndex);
        Check(ForegroundSed.Synchrotron, moved.SynchrotronIndex);

        static HealpixMap Shifted(HealpixMap index, ForegroundSed sed) =>
            index.WithStorage(Array.ConvertAll(index.Storage, value => value + sed.Parameters[0].Spread));

        void Check(ForegroundSed sed, HealpixMap truth)
        {
            double tolerance = sed.Parameters[0].Spread / 2;
            _checks.Add(
                ($"the error of {sed.Name}'s mean β", Math.Abs(fitted[$"beta_{sed.Name}"].Mean() - truth.Mean()), tolerance));
            _controls.Add(($"{sed.Name}'s prior alone", Math.Abs(sed.Parameters[0].Mean - truth.Mean()), tolerance));
        }
    }
}
