using Hgmca.Simulation;
using MathNet.Numerics.Statistics;

namespace Hgmca.Benchmarks;

/// <summary>Prints the figures of docs/methods/accuracy.md: SMICA, SEVEM, the parametric fit and GNILC.</summary>
internal sealed class PipelineReport(int seed)
{
    private readonly List<(string Name, double Result, double Most)> _checks = [];

    /// <returns>Whether every target is met.</returns>
    public bool Print()
    {
        CheckSmica();
        PrintRealSky();
        Markdown.Table(
            "at 100 GHz, in µK", "error over the whole sky", "over the faintest 60 %", "share within one stated error");
        PrintLiteBird();
        PrintSurvey();
        return Checks.AllMet(_checks);
    }

    private static HealpixMap Map(SeparationOptions options, MultiFrequencySky sky) => options.CreateSolver().Fit(sky).Apply(sky);

    private void CheckSmica()
    {
        KnownSky paper = KnownSky.Paper();
        var flawed = new FlawedPaperSky(paper, 5, seed);
        MultiFrequencySky plain = flawed.Plain;
        (RmsError smica, RmsError ilc) = (Error(new SmicaOptions()), Error(new HarmonicIlcOptions()));
        double[] truth = flawed.GainsOf(0.01);
        SmicaModel model = SmicaSolver.Fit(flawed.Gains(0.01), new() { FreeGains = true, ReferenceChannel = 2 });
        double worst = ((int[])[1, 3, 4, 5]).Max(i => Math.Abs(model.Gains[i].Gain - truth[i] / truth[2]) / model.Gains[i].Error);
        _checks.AddRange(
            ("smica over harmonic-ilc on the noisy paper sky", smica.WholeSky / ilc.WholeSky, 1.1),
            ("the same, masked", smica.Masked!.Value / ilc.Masked!.Value, 1.1),
            ("smica's worst gain from 90 to 280 GHz, in its stated errors", worst, 2.5));

        RmsError Error(SeparationOptions options) => paper.Scorer.Score(Map(options, plain)).Rmse;
    }

    private void PrintRealSky()
    {
        Markdown.Table("eight real channels, from Planck's SMICA, in µK", "whole sky", "inside the common mask");
        (MultiFrequencySky sky, HealpixMap mask) = (RealSky.Read(8), ReferenceSkies.Map("real-sky/common_mask.fits"));
        foreach (SeparationOptions options in (SeparationOptions[])[new SmicaOptions { Mask = mask },
            new SevemOptions { Mask = mask }, new ParametricOptions()])
        {
            (string method, (double whole, double masked)) =
                (options.CreateSolver().Method, RealSky.FromSmica(Map(options, sky)));
            Markdown.Row($"`{method}`", $"{whole:F1}", $"{masked:F2}");
            _checks.AddRange(options.Mask is null ? [] : [($"{method} from Planck's SMICA, masked", masked, 5.5)]);
        }
    }

    private void PrintLiteBird()
    {
        SimulatedSky simulation = PysmSkies.LiteBird(seed);
        PolarizedSky sky = Fresh();
        PolarizedModel model = PolarizedSolver.Fit(sky, new ParametricOptions());
        (ForegroundMaps maps, MethodProducts errors) =
            (ForegroundMaps.OfPolarized(model, sky), MethodProducts.OfPolarized(model, sky));
        HealpixMap mask = PysmSkies.Faintest(Truth("dust").Add(Truth("synchrotron")).Columns);
        foreach ((string name, double whole, double masked) in ((string, double, double)[])[("dust", 0.075, 0.022),
            ("synchrotron", 0.065, 0.044)])
        {
            Row($"LiteBIRD: {name} in Q and U", maps.Polarization[name].Subtract(Truth(name)).Columns,
                errors.Polarization[$"sigma_{name}"].Columns, mask, (whole, masked));
        }

        _checks.Add(
            ("LiteBIRD: parametric's time over the default's", Seconds(new ParametricOptions()) / Seconds(new HgmcaOptions()),
                2));

        StokesMap Truth(string name) => simulation.Polarization!.Component(name)[PysmSkies.ChannelAt(simulation, 100)].WithoutI;

        PolarizedSky Fresh() =>
            new(simulation.Polarization!.Maps.Select(map => map.WithoutI), PysmSkies.FrequenciesOf(simulation));

        double Seconds(SeparationOptions options) => Timing.Best(Compute.Threads, () =>
        {
            PolarizedSky own = Fresh();
            PolarizedSolver.Fit(own, options).Apply(own);
        });
    }

    private void PrintSurvey()
    {
        SimulatedSky simulation = PysmSkies.Survey(seed);
        var sky = new MultiFrequencySky(simulation.Maps, PysmSkies.FrequenciesOf(simulation));
        ParametricModel model = ParametricSolver.Fit(sky);
        (ForegroundMaps maps, MethodProducts errors) = (ForegroundMaps.Of(model, sky), MethodProducts.Of(model, sky));
        HealpixMap mask = PysmSkies.Faintest([Foregrounds(100)]);
        Row("survey: the CMB", [model.Apply(sky).Subtract(simulation.Cmb)], [errors.Temperature["sigma_cmb"]], mask, (1.6, 1.1));
        foreach ((string name, HealpixMap map) in maps.Temperature)
        {
            Row($"survey: {name}", [map.Subtract(simulation.ComponentIn(name, PysmSkies.ChannelAt(simulation, 100)))],
                [errors.Temperature[$"sigma_{name}"]], mask, most: null);
        }

        HealpixMap gnilc = GnilcSolver.Fit(sky).Foregrounds(sky)[PysmSkies.ChannelAt(simulation, 143)];
        _checks.AddRange(
            ("survey: 1 − the correlation of β_dust with the truth",
                1 - Correlation.Pearson(maps.Parameters["beta_dust"].Storage, PysmSkies.Galaxy.DustIndex!.Storage), 0.2),
            ("survey: gnilc's foregrounds at 143 GHz, masked", gnilc.Subtract(Foregrounds(143)).Mask(mask).RootMeanSquare(), 2));

        HealpixMap Foregrounds(double gigahertz) => simulation.ComponentNames.Except(["cmb", "noise"])
            .Select(name => simulation.ComponentIn(name, PysmSkies.ChannelAt(simulation, gigahertz)))
                .Aggregate((a, b) => a.Add(b));
    }

    private void Row(string name, HealpixMap[] errors, HealpixMap[] claimed, HealpixMap mask, (double Whole, double Masked)? most)
    {
        (double whole, double masked) = (Rms(errors), Rms(errors.Select(error => error.Mask(mask))));
        double covered = errors.Zip(claimed).SelectMany(one => one.First.Storage.Zip(one.Second.Storage))
            .Average(one => Math.Abs(one.First) < one.Second ? 1 : 0);
        Markdown.Row(name, $"{whole:G2}", $"{masked:G2}", $"{covered:F2}");
        _checks.AddRange(
            most is { } own ? [(name, whole, own.Whole), ($"{name}, masked", masked, own.Masked),
                ($"{name}: coverage from 0.68", Math.Abs(covered - 0.68), 0.12)] : []);

        static double Rms(IEnumerable<HealpixMap> parts) => parts.Select(part => part.RootMeanSquare()).RootMeanSquare();
    }
}
