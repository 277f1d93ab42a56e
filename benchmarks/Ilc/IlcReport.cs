using System.Diagnostics;
using Hgmca.Simulation;
using MathNet.Numerics.Statistics;

namespace Hgmca.Benchmarks;

/// <summary>Checks the methods that users run beside the default: SMICA's table, NILC's B, and a masked y map.</summary>
internal sealed class IlcReport(int firstSeed, int skyCount)
{
    private readonly List<(string Name, double Result, double Max)> _checks = [];

    private IEnumerable<int> Seeds => Enumerable.Range(firstSeed, skyCount);

    /// <returns>Whether every target is met.</returns>
    public bool Print()
    {
        CheckSmicaErrors();
        CheckSmicaTime();
        CheckNilcB();
        CheckMaskedY();
        return Checks.AllMet(_checks);
    }

    private static PolarizedSky Observed(SimulatedSky simulation) =>
        new(simulation.Polarization!.Maps.Select(map => map.WithoutI), simulation.SkyOptions);

    private static HealpixMap FaintestPolarization(SimulatedSky simulation)
    {
        return PysmSkies.Faintest(At100("dust").Add(At100("synchrotron")).Columns);

        StokesMap At100(string name) => simulation.Polarization!.Component(name)[PysmSkies.ChannelAt(simulation, 100)].WithoutI;
    }

    // Each bin's departure from the theory's mean D_ℓ over its modes, in its stated errors.
    private static double[] Pulls(SeparationModel model, string name)
    {
        IReadOnlyList<SmicaBandpower> bins = ((SmicaModel)model).Spectrum;
        PowerSpectrum theory = CleanedSpectra.StandardTheory(bins[^1].Lmax)[name];
        return [.. bins.Select(bin =>
        {
            IEnumerable<int> multipoles = Enumerable.Range(bin.Lmin, bin.Lmax + 1 - bin.Lmin);
            return (bin.Power - multipoles.Sum(l => (2 * l + 1) * theory.Dl(l)) / multipoles.Sum(l => 2 * l + 1)) / bin.Error;
        })];
    }

    private void CheckSmicaErrors()
    {
        OrderedDictionary<string, List<double[]>> pulls = [];
        foreach (int seed in Seeds)
        {
            (SimulatedSky survey, SimulatedSky liteBird) = (PysmSkies.Survey(seed), PysmSkies.LiteBird(seed));
            (MultiFrequencySky temperature, PolarizedSky polarization) = (survey.ToSky(), Observed(liteBird));
            HealpixMap cut = SkyCuts.Latitude(survey.Cmb.Grid, CoordinateFrame.Galactic, Angle.FromDegrees(15));
            foreach (HealpixMap? mask in (HealpixMap?[])[null, cut])
            {
                var options = new SmicaOptions { Mask = mask };
                PolarizedModel model = PolarizedSolver.Fit(polarization, options);
                Add("TT", SmicaSolver.Fit(temperature, options));
                Add("EE", (SeparationModel)model.E);
                Add("BB", (SeparationModel)model.B);

                void Add(string name, SeparationModel fitted)
                {
                    string row = mask is null ? name : $"{name}, masked";
                    pulls.TryAdd(row, []);
                    pulls[row].Add(Pulls(fitted, name));
                }
            }
        }

        Markdown.Table($"`smica` on {skyCount} skies, in stated errors", "rms", "largest", "mean of each bin");
        foreach ((string name, List<double[]> bySky) in pulls)
        {
            double[] all = [.. bySky.SelectMany(sky => sky)];
            (double rms, double largest) = (all.RootMeanSquare(), all.Max(Math.Abs));
            IEnumerable<string> means = bySky[0].Select((_, bin) => $"{bySky.Average(sky => sky[bin]):F1}");
            Markdown.Row(name, $"{rms:F2}", $"{largest:F1}", string.Join(' ', means));
            _checks.AddRange(
                ($"smica's {name}: the rms of its pulls", rms, 1 + 3 / Math.Sqrt(2 * all.Length)),
                ($"smica's {name}: its errors over their scatter", 1 / rms, 1.6),
                ($"smica's {name}: the largest pull", largest, 4));
        }
    }

    // Channels as deep as LiteBIRD's nearest, between its lowest and its highest frequency.
    private void CheckSmicaTime()
    {
        const int Count = 60;
        IEnumerable<InstrumentChannel> channels =
            from place in Enumerable.Range(0, Count)
            let gigahertz = Math.Round(40 * Math.Pow(402 / 40.0, place / (Count - 1.0)), 1)
            let nearest = Instrument.LiteBird.Channels.MinBy(channel => Math.Abs(channel.Frequency.Gigahertz - gigahertz))!
            select new InstrumentChannel(Frequency.FromGigahertz(gigahertz))
            {
                Fwhm = Angle.FromArcminutes(100),
                NoiseMicrokelvinArcminutes = nearest.NoiseMicrokelvinArcminutes,
            };
        PolarizedSky sky = Observed(SimulatedSky.Simulate(
            new() { Nside = 64, Instrument = new(channels), Seed = firstSeed, Galaxy = PysmSkies.Galaxy, Polarization = new() }));

        var clock = Stopwatch.StartNew();
        PolarizedModel model = PolarizedSolver.Fit(sky, new SmicaOptions());
        _checks.AddRange(
            ($"smica's E and B from {Count} channels: seconds", clock.Elapsed.TotalSeconds, 10),
            ("the largest pull of that BB", Pulls((SeparationModel)model.B, "BB").Max(Math.Abs), 4));
    }

    private void CheckNilcB()
    {
        Markdown.Table("B on LiteBIRD, in µK: whole / faintest 60 %", "`nilc`", "with a tolerance of 0.001");
        List<(double Whole, double Masked)> errors = [];
        foreach (int seed in Seeds)
        {
            SimulatedSky simulation = PysmSkies.LiteBird(seed);
            (PolarizedSky sky, HealpixMap mask) = (Observed(simulation), FaintestPolarization(simulation));
            errors.Add(ErrorOf(new()));
            (double whole, double masked) = ErrorOf(new() { BiasTolerance = 0.001 });
            Markdown.Row($"seed {seed}", $"{errors[^1].Whole:F4} / {errors[^1].Masked:F4}", $"{whole:F4} / {masked:F4}");

            (double, double) ErrorOf(NeedletIlcOptions options)
            {
                StokesMap error = PolarizedSolver.Fit(sky, options).Apply(sky).Subtract(simulation.Polarization!.Cmb.WithoutI);
                HealpixMap b = error.Analyze(SphericalHarmonics.DefaultLmax(mask.Nside)).Coefficients.B.Synthesize(mask.Nside);
                return (b.RootMeanSquare(), b.Mask(mask).RootMeanSquare());
            }
        }

        _checks.AddRange(
            ("nilc's B on LiteBIRD: mean error in µK", errors.Average(error => error.Whole), 0.077),
            ("the same, masked", errors.Average(error => error.Masked), 0.057));
    }

    // The paper's sky has no clusters, so all that a y map of it holds is error.
    private void CheckMaskedY()
    {
        MultiFrequencySky noisy = new FlawedPaperSky(KnownSky.Paper(), 5, firstSeed).Plain;
        var sky = new MultiFrequencySky(
            noisy.Maps, ReferenceSkies.At(Instrument.Paper.Channels.Select(channel => channel.Frequency.Gigahertz)));
        var options = new NeedletIlcOptions
        {
            Preserved = EmissionSpectrum.ThermalSz,
            Nulled = [EmissionSpectrum.ModifiedBlackBody()],
            Mask = ReferenceSkies.Map("paper-sky/mask.fits"),
        };
        Markdown.Table("y by `nilc` on the noisy paper sky, with dust deprojected", "masked error", "whole sky");
        _checks.Add(("the masked error of y", Row("default", options), 1.6e-6));
        Row("masked sky at half weight", options with { MaskedWeight = 0.5 });

        double Row(string name, NeedletIlcOptions method)
        {
            HealpixMap y = NeedletIlcSolver.Fit(sky, method).Apply(sky);
            double masked = y.Mask(method.Mask!).StandardDeviation();
            Markdown.Row(name, $"{masked:G3}", $"{y.StandardDeviation():G3}");
            return masked;
        }
    }
}
