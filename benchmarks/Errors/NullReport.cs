using Hgmca.Simulation;

namespace Hgmca.Benchmarks;

/// <summary>Counts how often the null tests fail on sound skies, and how even their probabilities are.</summary>
internal static class NullReport
{
    private const int Nside = 64;
    private const double MaxFailedFraction = 0.01;

    /// <returns>Whether the target is met.</returns>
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
        int failed = 0;
        foreach ((string name, SimulationOptions survey) in surveys)
        {
            NullTests[] results = [.. Enumerable.Range(firstSeed, skies).Select(seed => Test(survey with { Seed = seed }))];
            double[] chances = [.. results.SelectMany(result => result.All).Select(test => test.Probability)];
            int failures = results.Count(result => result.Failed.Count > 0);
            Markdown.Row(
                name, $"{chances.Length}", Below(0.01), Below(0.1), Below(0.5), Fraction(chance => chance > 0.9), $"{failures}");
            failed += failures;

            string Below(double limit) => Fraction(chance => chance < limit);

            string Fraction(Func<double, bool> counts) => $"{chances.Count(counts) / (double)chances.Length:F3}";
        }

        return Checks.AllMet([("sound skies that fail", failed / (double)(skies * surveys.Length), MaxFailedFraction)]);
    }

    // As the tool does: a patch is weighted by its hits and has pure B, and any other sky is masked.
    private static NullTests Test(SimulationOptions recipe)
    {
        var simulation = SimulatedSky.Simulate(recipe);
        PolarizedSky sky = simulation.Polarization!.ToSky();
        PolarizedModel model = PolarizedSolver.Fit(sky, new HgmcaOptions());
        SeparatedSky result = model.Separate(sky);
        bool isPatch = result.Maps[^1].MissingCount > 0;
        HealpixMap weights = isPatch ? result.HitWeights! : simulation.Mask!.Apodize(Angle.FromDegrees(1));
        MasterOptions bins = CleanedSpectra.OptionsFor((SeparationModel)model.E) with { PureB = isPatch };
        NullTests tests = result.TestPolarizedSplits(simulation.Polarization.ToAllSplits(), weights, bins);
        tests.Failed.Take(1).ToList().ForEach(test => Console.Error.WriteLine($"seed {recipe.Seed}: {test}"));
        return tests;
    }
}
