using Hgmca.Simulation;
using MathNet.Numerics.Statistics;

namespace Hgmca.Benchmarks;

/// <summary>Prints the figures of docs/methods/accuracy.md: SMICA, SEVEM, the parametric fit and GNILC.</summary>
internal sealed class PipelineReport(int seed)
{
    // Noise would allow 0.01. But the errors of the parameters are shared by large patches, of which a sky has a few hundred, so
    // the coverage scatters by about 0.02. This admits error bars that are within a tenth of the truth.
    private const double OneSigma = 0.683, CoverageTolerance = 0.05;

    private readonly List<(string Name, double Result, double Max)> _checks = [];

    /// <returns>Whether every target is met.</returns>
    public bool Print()
    {
        CheckSmica();
        PrintRealSky();
        PrintMisfits();
        Markdown.Table(
            "at 100 GHz, in µK", "error over the whole sky", "over the faintest 60 %", "fraction within one stated error",
            "within 0.7 / 1.4 of it");
        PrintLiteBird();
        PrintSimpleSurvey();
        CheckSurvey();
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
        Markdown.Table("real channels, from Planck's SMICA, in µK", "whole sky", "inside the common mask");
        (MultiFrequencySky eight, HealpixMap mask) = (RealSky.Read(8), ReferenceSkies.Map("real-sky/common_mask.fits"));
        Compare(new SmicaOptions { Mask = mask }, eight, 5.5);
        Compare(new SevemOptions { Mask = mask }, eight, 5.5);
        Compare(new ParametricOptions(), eight, 6);
        Compare(new ParametricOptions(), RealSky.Read(9), 6);

        void Compare(SeparationOptions options, MultiFrequencySky sky, double bound)
        {
            string name = $"`{options.CreateSolver().Method}` with {sky.ChannelCount}";
            (double whole, double masked) = RealSky.FromSmica(Map(options, sky));
            Markdown.Row(name, $"{whole:F1}", $"{masked:F2}");
            _checks.Add(($"{name} real channels, from Planck's SMICA, masked", masked, bound));
        }
    }

    private void PrintMisfits()
    {
        Markdown.Table("wrong SEDs: whole / masked, in µK", "`parametric`", "`hierarchical-ilc`", "free fraction", "iterations");
        SimulatedSky modelTwo = KnownSky.Simulated(ForegroundModel.Model2, seed).Simulation, survey = PysmSkies.Survey(seed);
        Compare("our model 2", new(modelTwo, WithFrequencies(modelTwo)));
        Compare("our Planck simulation", KnownSky.Planck(seed));
        Compare("the survey of PySM's model 1", new(survey, WithFrequencies(survey)));

        void Compare(string name, KnownSky known)
        {
            ParametricModel model = ParametricSolver.Fit(known.Sky);
            RmsError ours = known.Score(model).Rmse, blind = known.Score(known.Fit(new HierarchicalIlcOptions())).Rmse;
            Markdown.Row(
                name, $"{ours.WholeSky:F2} / {ours.Masked:F2}", $"{blind.WholeSky:F2} / {blind.Masked:F2}",
                $"{model.FreeFraction:F2}", $"{model.Iterations}");
            _checks.AddRange(
                ($"{name}: parametric over hierarchical-ilc", ours.WholeSky / blind.WholeSky, 1.15),
                ("the same, masked", ours.Masked!.Value / blind.Masked!.Value, 1.15),
                ("its fit has not converged", model.HasConverged ? 0 : 1, 0),
                ("it does not warn of the misfit", model.Notes.Any(note => note.Code == "free-seds") ? 0 : 1, 0));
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

        CheckIndex("LiteBIRD", maps, SkyComponent.Synchrotron, PysmSkies.Galaxy.SynchrotronIndex!, 0.9);
        _checks.AddRange(
            ("LiteBIRD: the fraction of B from free SEDs", ((ParametricModel)model.B).FreeFraction, 0),
            ("LiteBIRD: parametric's time over the default's", Seconds(new ParametricOptions()) / Seconds(new HgmcaOptions()),
                2));

        StokesMap Truth(string name) => simulation.Polarization!.Component(name)[PysmSkies.ChannelAt(simulation, 100)].WithoutI;

        PolarizedSky Fresh() =>
            new(simulation.Polarization!.Maps.Select(map => map.WithoutI), PysmSkies.FrequenciesOf(simulation));

        double Seconds(SeparationOptions options) => Timing.Best(Compute.Threads, () =>
        {
            PolarizedSky fresh = Fresh();
            PolarizedSolver.Fit(fresh, options).Apply(fresh);
        });
    }

    // Error bars can be right only where the SEDs are, so this survey has one population of spinning dust, and the fit is given
    // the simulation's free-free SED. With its own, which is up to 3 % from PySM's, the CMB errs by 1.8 µK in place of 1.4.
    private void PrintSimpleSurvey()
    {
        SimulatedSky simulation = PysmSkies.Survey(seed, PysmSkies.WithOnePopulation);
        MultiFrequencySky sky = WithFrequencies(simulation);
        ParametricModel model = ParametricSolver.Fit(sky, new() { ExtraComponents = [PysmSkies.FreeFree] });
        (ForegroundMaps maps, MethodProducts errors) = (ForegroundMaps.Of(model, sky), MethodProducts.Of(model, sky));
        HealpixMap mask = PysmSkies.Faintest([Foregrounds(simulation, 100)]);
        Row("simple survey: the CMB", [model.Apply(sky).Subtract(simulation.Cmb)], [errors.Temperature["sigma_cmb"]], mask,
            (1.6, 1.1));

        // A caller's SED is mapped in a channel that sees much of it, which here is that of 408 MHz.
        foreach ((string name, HealpixMap map) in maps.Temperature.Where(entry => entry.Key != PysmSkies.FreeFree.Name))
        {
            Row($"simple survey: {name}", [map.Subtract(simulation.ComponentIn(name, PysmSkies.ChannelAt(simulation, 100)))],
                [errors.Temperature[$"sigma_{name}"]], mask, max: null);
        }

        CheckIndex("simple survey", maps, SkyComponent.Dust, PysmSkies.Galaxy.DustIndex!, 0.6);
        _checks.Add(("simple survey: the fraction from free SEDs", model.FreeFraction, 0));
    }

    private void CheckSurvey()
    {
        SimulatedSky simulation = PysmSkies.Survey(seed);
        MultiFrequencySky sky = WithFrequencies(simulation);
        HealpixMap gnilc = GnilcSolver.Fit(sky).Foregrounds(sky)[PysmSkies.ChannelAt(simulation, 143)];
        HealpixMap mask = PysmSkies.Faintest([Foregrounds(simulation, 100)]);
        HealpixMap ours = simulation.ComponentIn("spinning-dust", PysmSkies.ChannelAt(simulation, 100));
        HealpixMap pysm = ReferenceSkies.Map("pysm/a1_100GHz.fits").WithUnit("uK_RJ").ToMicrokelvin(Frequency.FromGigahertz(100));
        _checks.AddRange(
            ("survey: spinning dust at 100 GHz, factor from PySM's", Checks.FactorFromOne(ours.Mean() / pysm.Mean()), 1.5),
            ("survey: gnilc's foregrounds at 143 GHz, masked",
                gnilc.Subtract(Foregrounds(simulation, 143)).Mask(mask).RootMeanSquare(), 2));
    }

    private static MultiFrequencySky WithFrequencies(SimulatedSky simulation) =>
        new(simulation.Maps, PysmSkies.FrequenciesOf(simulation));

    private static HealpixMap Foregrounds(SimulatedSky simulation, double gigahertz) =>
        simulation.ComponentNames.Except(["cmb", "noise"])
            .Select(name => simulation.ComponentIn(name, PysmSkies.ChannelAt(simulation, gigahertz)))
            .Aggregate((a, b) => a.Add(b));

    // The prior alone scores 1.
    private void CheckIndex(string sky, ForegroundMaps maps, SkyComponent component, HealpixMap truth, double bound)
    {
        (string name, double prior) = ($"beta_{component.Name}", component.Parameters[0].Mean);
        double error = maps.Parameters[name].Storage.Zip(truth.Storage, (found, exact) => found - exact).RootMeanSquare();
        double ofPrior = truth.Storage.Select(exact => prior - exact).RootMeanSquare();
        _checks.Add(($"{sky}: the error of {name} over that of its prior", error / ofPrior, bound));
    }

    private void Row(string name, HealpixMap[] errors, HealpixMap[] claimed, HealpixMap mask, (double Whole, double Masked)? max)
    {
        (double whole, double masked) = (Rms(errors), Rms(errors.Select(error => error.Mask(mask))));
        Markdown.Row(name, $"{whole:G2}", $"{masked:G2}", $"{Covered(1):F3}", $"{Covered(0.7):F2} / {Covered(1.4):F2}");
        if (max is { } bounds)
        {
            int passing = ((double[])[0.7, 1.4]).Count(factor => Math.Abs(Covered(factor) - OneSigma) <= CoverageTolerance);
            _checks.AddRange(
                (name, whole, bounds.Whole), ($"{name}, masked", masked, bounds.Masked),
                ($"{name}: coverage from {OneSigma}", Math.Abs(Covered(1) - OneSigma), CoverageTolerance),
                ("of its errors times 0.7 and 1.4, those that would pass too", passing, 0));
        }

        double Covered(double factor) => errors.Zip(claimed).SelectMany(maps => maps.First.Storage.Zip(maps.Second.Storage))
            .Average(pixel => Math.Abs(pixel.First) < factor * pixel.Second ? 1 : 0);

        static double Rms(IEnumerable<HealpixMap> parts) => parts.Select(part => part.RootMeanSquare()).RootMeanSquare();
    }
}
