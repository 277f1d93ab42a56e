using Hgmca.Simulation;

namespace Hgmca.Benchmarks;

/// <summary>Times <c>apply --each</c> on a hundred simulations beside one <c>apply</c>, each as a process of its own.</summary>
internal static class BulkReport
{
    private const int Nside = 64, Skies = 100, Runs = 3;
    private const double MaxRatio = 15;

    /// <returns>Whether every target is met.</returns>
    public static bool Print()
    {
        Markdown.Table($"nside {Nside}, {SpeedReport.Threads} threads", "one apply", $"{Skies} with --each", "ratio", "memory");
        return Checks.AllMet(
        [
            Measure("Planck, temperature", Instrument.Planck, isPolarized: false),
            Measure("Planck, I, Q and U", Instrument.PlanckPolarized, isPolarized: true),
            Measure("LiteBIRD, I, Q and U", Instrument.LiteBird, isPolarized: true),
        ]);
    }

    private static (string, double, double) Measure(string name, Instrument instrument, bool isPolarized)
    {
        using var tool = new Tool();
        var recipe = new SimulationOptions { Nside = Nside, Instrument = instrument, Polarization = isPolarized ? new() : null };
        string[] folders = [.. Enumerable.Range(0, Skies).Select(seed => tool.PathOf($"sky{seed}"))];
        foreach ((int seed, string folder) in folders.Index())
        {
            SimulatedSky.Simulate(recipe with { Seed = seed }).Write(folder, components: false);
        }

        (string model, string mask) = (tool.PathOf("model.fits"), Path.Combine(folders[0], "mask.fits"));
        tool.Separate([folders[0]], SpeedReport.Threads, ["--model", model, .. isPolarized ? ["--pol"] : (string[])[]]);
        double single = Best(["apply", model, folders[1], "--out", tool.PathOf("cmb.fits")]).Seconds;
        (double all, long bytes) =
            Best(["apply", model, "--each", .. folders, "--spectrum-mask", mask, "--out", tool.PathOf("out")]);
        Markdown.Row(name, Markdown.Duration(single), Markdown.Duration(all), $"{all / single:F1}", MemoryBudget.Format(bytes));
        return ($"{name}: {Skies} skies over one apply", all / single, MaxRatio);

        (double Seconds, long Bytes) Best(string[] line) =>
            Enumerable.Range(0, Runs).Min(_ => tool.Run(line, SpeedReport.Threads));
    }
}
