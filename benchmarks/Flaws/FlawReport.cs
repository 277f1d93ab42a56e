using Hgmca.Simulation;
using MathNet.Numerics.Statistics;

namespace Hgmca.Benchmarks;

/// <summary>Prints the tables of docs/methods/calibration.md, and checks the targets for flawed instruments.</summary>
internal sealed class FlawReport(int firstSeed)
{
    private const double Noise = 5;
    private const double MaxGainPull = 1.5, MaxOverTrueBeams = 1.5;

    private static readonly (string Name, Func<FlawedPaperSky, MultiFrequencySky> Of, double Max, bool ForAll)[] s_flaws =
    [
        ("gains off by 1 %", sky => sky.Gains(0.01), 1.1, true),
        ("gains off by 3 %", sky => sky.Gains(0.03), 1.2, false),
        ("gains off by 0.5 %, and beams by 1 %", sky => sky.Beams, 1.3, false),
        ("zero levels and dipoles", sky => sky.Offsets, 1.15, true),
    ];

    private readonly KnownSky _paper = KnownSky.Paper();
    private readonly int[] _seeds = [.. Enumerable.Range(firstSeed, 3)];
    private readonly List<(string Name, double Result, double Max)> _checks = [], _controls = [];

    /// <returns>Whether every target is met.</returns>
    public bool Print()
    {
        PrintFlaws(Noise);
        PrintFlaws(Noise / 10);
        CheckAmplitudes();
        PrintPlanck();
        CheckMixedNsides();
        PrintFootprints();
        PrintTimes();
        return Checks.AllMet(_checks) & Checks.AllCaught(_controls);
    }

    private static string Range(IEnumerable<double> values) =>
        values.ToArray() is var all && $"{all.Min():F2}" == $"{all.Max():F2}" ? $"{all[0]:F2}" : $"{all.Min():F2}–{all.Max():F2}";

    private ScaledError Error(MultiFrequencySky sky, SeparationOptions options, HealpixMap? footprint = null)
    {
        HealpixMap map = options.CreateSolver().Fit(sky).Apply(sky);
        return ScaledError.Of(footprint is null ? map : map.Mask(footprint), _paper.Simulation.Cmb, _paper.Simulation.Mask!);
    }

    private void PrintFlaws(double noise)
    {
        SeparationOptions[] methods =
        [
            new HgmcaOptions(), new NeedletIlcOptions(), new HarmonicIlcOptions(),
            new HgmcaOptions { Calibration = CalibrationMode.Off },
        ];
        FlawedPaperSky[] skies = [.. _seeds.Select(seed => new FlawedPaperSky(_paper, noise, seed))];
        double[][] plain = Errors(sky => sky.Plain);
        Markdown.Table($"masked error with {noise} µK of noise", "`hgmca`", "`nilc`", "`harmonic-ilc`", "`hgmca --no-calibrate`");
        Markdown.Row("no flaw", Array.ConvertAll(plain, Range));
        foreach ((string name, Func<FlawedPaperSky, MultiFrequencySky> flaw, double max, bool forAll) in s_flaws)
        {
            double[][] errors = Errors(flaw);
            Markdown.Row(name, Array.ConvertAll(errors, Range));
            for (int method = 0; method < (forAll ? 3 : 1); method++)
            {
                string label = $"{methods[method].CreateSolver().Method}, {noise} µK, {name}: over no flaw";
                _checks.Add((label, WorstRatio(method), Bound(method)));
            }

            // Offsets are taken out with or without the calibration.
            if (name.StartsWith("gains", StringComparison.Ordinal))
            {
                _controls.Add(($"`--no-calibrate`, {noise} µK, {name}: over no flaw", WorstRatio(methods.Length - 1), Bound(0)));
            }

            double WorstRatio(int method) => errors[method].Zip(plain[method], (flawed, sound) => flawed / sound).Max();

            double Bound(int method) => noise < Noise ? 1.5 : method == 0 ? max : 1.3;
        }

        // Indexed [method][seed].
        double[][] Errors(Func<FlawedPaperSky, MultiFrequencySky> flaw)
        {
            double[][] bySeed =
                [.. skies.Select(flaw).Select(sky => Array.ConvertAll(methods, method => Error(sky, method).Rms))];
            return [.. methods.Select((_, method) => Array.ConvertAll(bySeed, errors => errors[method]))];
        }
    }

    private void CheckAmplitudes()
    {
        foreach (double rms in (double[])[0.01, 0.03])
        {
            (double free, double named) = (0, 0);
            List<double> pulls = [], uncorrectedPulls = [];
            foreach (FlawedPaperSky flawed in _seeds.Select(seed => new FlawedPaperSky(_paper, Noise, seed)))
            {
                (MultiFrequencySky sky, double[] gains) = (flawed.Gains(rms), flawed.GainsOf(rms));
                free = Math.Max(free, Math.Abs(Error(sky, new HierarchicalIlcOptions()).Amplitude - 1));
                named = Math.Max(named, gains.Select((gain, i) =>
                    Math.Abs(Error(sky, new HierarchicalIlcOptions { ReferenceChannel = i }).Amplitude / gain - 1)).Max());
                foreach ((ChannelResponse response, double gain) in HarmonicIlcSolver.Fit(sky).Calibration!.Responses.Zip(gains))
                {
                    pulls.Add((response.Gain - gain) / response.GainError);
                    uncorrectedPulls.Add((1 - gain) / response.GainError);
                }
            }

            _checks.Add(($"gains off by {rms:P0}: amplitude's distance from 1", free, rms));
            _checks.Add(("from that of the worst reference channel", named, 0.003));
            _checks.Add(("rms of the gains' true errors over their stated ones", pulls.RootMeanSquare(), MaxGainPull));
            _controls.Add(($"gains off by {rms:P0} and taken for 1: rms pull", uncorrectedPulls.RootMeanSquare(), MaxGainPull));
        }
    }

    private void PrintPlanck()
    {
        var real = new Instrument(
            Instrument.Planck.Channels.Select(channel => channel with { TrueBeam = PlanckFiles.BeamAt(channel.Frequency) }));
        Markdown.Table("Planck through its real beams", "the tables", "the Gaussians", "the Gaussians, `--no-calibrate`");
        foreach ((int nside, double arcminutes) in (ReadOnlySpan<(int, double)>)[(256, 32.29), (512, 15)])
        {
            double[][] errors = [.. _seeds.Select(seed => Errors(SimulatedSky.Simulate(new()
            {
                Nside = nside, Instrument = real, OutputFwhm = Angle.FromArcminutes(arcminutes),
                Seed = seed, Galaxy = new() { Seed = seed },
            })))];
            Markdown.Row(
                $"nside {nside}, {arcminutes:F0}′", [.. Enumerable.Range(0, 3).Select(i => Range(errors.Select(e => e[i])))]);
            string label = $"Planck at nside {nside}: the Gaussians over the tables";
            _checks.Add((label, errors.Max(ofSky => ofSky[1] / ofSky[0]), MaxOverTrueBeams));
            _controls.Add(($"{label}, with `--no-calibrate`", errors.Max(ofSky => ofSky[2] / ofSky[0]), MaxOverTrueBeams));
        }

        double[] Errors(SimulatedSky simulation)
        {
            MultiFrequencySky gaussians = simulation.ToSky(), tables = new(simulation.Maps, gaussians.Options with
            {
                Channels =
                    [.. gaussians.Options.Channels.Zip(
                        real.Channels, (channel, actual) => channel with { Beam = actual.TrueBeam })],
            });
            return
                [Of(tables, CalibrationMode.Correct), Of(gaussians, CalibrationMode.Correct), Of(gaussians, CalibrationMode.Off)];

            double Of(MultiFrequencySky sky, CalibrationMode mode) => ScaledError.Of(
                HierarchicalIlcSolver.Fit(sky, new() { Calibration = mode }).Apply(sky), simulation.Cmb, simulation.Mask!).Rms;
        }
    }

    private void CheckMixedNsides()
    {
        double[] errors = [.. ((int[])[256, 512]).Select(nside =>
        {
            MultiFrequencySky sky = FlawedPaperSky.WithBeams(_paper, nside, out HealpixMap truth);
            return ScaledError.Of(HgmcaSolver.Fit(sky).Apply(sky), truth, _paper.Simulation.Mask!).Rms;
        })];
        _checks.Add(("clean sky with beams: first channel at nside 512 over the same at 256", errors[1] / errors[0], 1.03));
        _checks.Add(("its masked error", errors[1], 0.5));
    }

    private void PrintFootprints()
    {
        (MultiFrequencySky Whole, MultiFrequencySky Cut, HealpixMap Cap)[] skies =
        [
            .. from seed in _seeds
               let flawed = new FlawedPaperSky(_paper, Noise, seed)
               let whole = flawed.Plain
               let cap = flawed.Cap
               select (whole, new MultiFrequencySky(whole.Maps.Select(map => map.Mask(cap))), cap),
        ];
        Markdown.Table("a cap of 30°", "only the cap is observed", "the whole sky, with the cap as a mask of weight 0");
        foreach (SeparationOptions method in MethodTable.Defaults)
        {
            double[] cut = [.. skies.Select(sky => Error(sky.Cut, method).Rms)];
            double[] masked =
                [.. skies.Select(sky => Error(sky.Whole, method with { Mask = sky.Cap, MaskedWeight = 0 }, sky.Cap).Rms)];
            Markdown.Row($"`{method.CreateSolver().Method}`", Range(cut), Range(masked));
            _checks.Add(($"{method.CreateSolver().Method}: the cap over the mask", cut.Zip(masked, (a, b) => a / b).Max(), 1.3));
        }
    }

    private void PrintTimes()
    {
        var flawed = new FlawedPaperSky(_paper, Noise, firstSeed);
        (string Name, MultiFrequencySky Sky)[] skies =
        [
            ("no flaw", flawed.Plain), ("gains", flawed.Gains(0.01)), ("gains and beams", flawed.Beams),
            ("Planck", KnownSky.Planck(firstSeed).Sky),
        ];
        Markdown.Table("the default fit", "with `--no-calibrate`, on a sound sky", "with calibration", "ratio");
        foreach ((string name, MultiFrequencySky sky) in skies)
        {
            // An uncorrected flaw would change the work that follows, so the baseline is the same sky without it.
            double off = Seconds(name == "Planck" ? sky : skies[0].Sky, CalibrationMode.Off);
            double on = Seconds(sky, CalibrationMode.Correct);
            Markdown.Row(name, Markdown.Duration(off), Markdown.Duration(on), $"{on / off:F2}");
            _checks.Add(($"time of the default fit with calibration over that without, {name}", on / off, 1.2));
        }

        static double Seconds(MultiFrequencySky sky, CalibrationMode mode) =>
            Timing.Best(Compute.Threads, () => HgmcaSolver.Fit(sky.WithoutKeptHarmonics(), new() { Calibration = mode }));
    }
}
