using Hgmca.Simulation;
using MathNet.Numerics;

namespace Hgmca.Benchmarks;

/// <summary>Counts how often the null tests fail on sound skies, and how even their probabilities are.</summary>
internal static class NullReport
{
    private const int Nside = 64;
    private const double MaxFailedFraction = 0.01;

    // Half of all probabilities should lie below 0.5. This is twice what chance does to that over 100 skies, even if all the
    // tests of a sky moved together.
    private const double MaxImbalance = 0.1;

    /// <returns>Whether every target is met.</returns>
    public static bool Print(int firstSeed, int skies)
    {
        var recipe = new SimulationOptions { Nside = Nside, Polarization = new() };
        (string Name, SimulationOptions Recipe)[] surveys =
        [
            ("Planck, uneven noise, 2 splits",
                recipe with { Instrument = Instrument.PlanckPolarized, Hits = Scans.Ecliptic(Nside), SplitCount = 2 }),
            ("LiteBIRD, 3 splits", recipe with { Instrument = Instrument.LiteBird, SplitCount = 3 }),
            ("SO's small telescopes, 4 splits", recipe with { Instrument = Instrument.SoSat, SplitCount = 4 }),
        ];
        Markdown.Table(
            $"{skies} skies each", "tests", "PTE below 0.01", "below 0.1", "below 0.5", "above 0.9", "skies that fail");
        List<(string Name, double Result, double Max)> checks = [], controls = [];
        int failed = 0;
        foreach ((string name, SimulationOptions survey) in surveys)
        {
            NullTests[] results = [.. Enumerable.Range(firstSeed, skies).Select(seed => Test(survey with { Seed = seed }))];
            double[] chances = [.. results.SelectMany(result => result.All).Select(test => test.Probability)];
            int failures = results.Count(result => result.Failed.Count > 0);
            Markdown.Row(
                name, $"{chances.Length}", Below(0.01), Below(0.1), Below(0.5), Fraction(chance => chance > 0.9), $"{failures}");
            failed += failures;

            NullTest[] tests = [.. results.SelectMany(result => result.All)];
            double misstated = Math.Min(Imbalance(tests, errorScale: 1.25), Imbalance(tests, errorScale: 0.8));
            checks.Add(($"{name}: the fraction of PTEs below 0.5 is off by", Imbalance(tests, errorScale: 1), MaxImbalance));
            controls.AddRange(
                ($"{name}: the balance of PTEs, with errors wrong by a factor of 1.25", misstated, MaxImbalance),
                ("tests that fail if a split's gain is 1.2", Test(survey with { Seed = firstSeed }, 1.2).Failed.Count, 0));

            string Below(double limit) => Fraction(chance => chance < limit);

            string Fraction(Func<double, bool> counts) => $"{chances.Count(counts) / (double)chances.Length:F3}";
        }

        checks.Add(("sound skies that fail", failed / (double)(skies * surveys.Length), MaxFailedFraction));
        return Checks.AllMet(checks) & Checks.AllCaught(controls);
    }

    private static double Imbalance(NullTest[] tests, double errorScale)
    {
        int below = tests.Count(test => SpecialFunctions.GammaUpperRegularized(
            test.DegreesOfFreedom / 2.0, test.ChiSquared / (2 * errorScale * errorScale)) < 0.5);
        return Math.Abs(below / (double)tests.Length - 0.5);
    }

    // As the tool does: a patch is weighted by its hits and has pure B, and any other sky is masked.
    private static NullTests Test(SimulationOptions recipe, double? firstSplitGain = null)
    {
        var simulation = SimulatedSky.Simulate(recipe);
        PolarizedSky sky = simulation.Polarization!.ToSky();
        PolarizedModel model = PolarizedSolver.Fit(sky, new HgmcaOptions());
        SeparatedSky result = model.Separate(sky);
        bool isPatch = result.Maps[^1].MissingCount > 0;
        HealpixMap weights = isPatch ? result.HitWeights! : simulation.Mask!.Apodize(Angle.FromDegrees(1));
        MasterOptions bins = CleanedSpectra.OptionsFor((SeparationModel)model.E) with { PureB = isPatch };
        PolarizedSky[] splits = [.. simulation.Polarization.ToAllSplits()];
        if (firstSplitGain is { } gain)
        {
            splits[0] = new(splits[0].Maps.Select(map => map.Select(part => part.Scale(gain))), splits[0].T!.Options);
            return result.TestPolarizedSplits(splits, weights, bins);
        }

        NullTests tests = result.TestPolarizedSplits(splits, weights, bins);
        tests.Failed.Take(1).ToList().ForEach(test => Console.Error.WriteLine($"seed {recipe.Seed}: {test}"));
        return tests;
    }
}
