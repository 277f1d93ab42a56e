using Hgmca.Cli;
using Hgmca.Simulation;

namespace Hgmca.Benchmarks;

/// <summary>Times the commands that users wait for, on Planck's channels, beside a released commit that it builds.</summary>
internal sealed class JobReport(Tool ours, Tool released)
{
    private const string ReleasedCommit = "7ef5092";
    private const int BatchNside = 256, BatchSkies = 20, Realizations = 20;

    // The shorter jobs are timed so often, with the two versions in turn, and the best counts.
    private const int Runs = 3, LongSeconds = 40;
    private const double LeastThreadGain = 1.8, MostErrorRatio = 1.01, MaxCostRatio = 1.05;

    private readonly List<(string Name, double Result, double Most)> _checks = [];

    /// <summary>What <c>simulate</c> is given, besides an nside and the beam of the result.</summary>
    public static string[] Planck { get; } = ["--instrument", "planck", "--beams", "--noise"];

    /// <param name="nsides">
    /// The sizes. The batch is run at 256, and the other jobs at any other; by default 256, 512 and 1024.
    /// </param>
    /// <returns>Whether every target is met.</returns>
    public static bool Print(int[] nsides)
    {
        using Tool ours = new(), released = Tool.BuiltFrom(ReleasedCommit);
        var report = new JobReport(ours, released);
        Console.WriteLine($"{SpeedReport.Threads} threads, {Compute.VectorWidth}; in brackets, the work in full-size transforms");
        Markdown.Table(
            "job", "time", $"at {ReleasedCommit}", "ratio", "memory", "two threads against one", "syntheses", "adjoints",
            "polar corrections", "round trips");
        foreach (int nside in nsides is [] ? [BatchNside, 512, 1024] : nsides)
        {
            (nside == BatchNside ? (Action<int>)report.Batch : report.Jobs)(nside);
        }

        return Checks.AllMet(report._checks);
    }

    // The work of a transform goes as nside·ℓmax².
    private static string Count(TransformTally tally, string kind, int nside)
    {
        var own = tally.Counts.Where(entry => entry.Key.Kind == kind).ToArray();
        double whole = nside * Math.Pow(SphericalHarmonics.DefaultLmax(nside), 2);
        double work = own.Sum(one => one.Value * Math.Pow(one.Key.Lmax, 2) * one.Key.Nside);
        return own is [] ? "0" : $"{own.Sum(one => one.Value)} ({work / whole:F1})";
    }

    private void Jobs(int nside)
    {
        Row("simulate", nside, tool =>
            ["simulate", .. Planck, "--nside", $"{nside}", "--out-fwhm", "10", "--no-components", "--out", tool.PathOf("sky")]);
        Row("separate", nside, tool =>
            ["separate", .. tool.Channels, "--out-fwhm", "10", "--out", tool.PathOf("cmb.fits"), "--model",
                tool.PathOf("model.fits")]);
        Row("apply", nside,
            tool => ["apply", tool.PathOf("model.fits"), .. tool.Channels, "--out", tool.PathOf("again.fits")]);
        Row("noise", nside, tool =>
            ["noise", tool.PathOf("model.fits"), "--realizations", $"{Realizations}", "--out", tool.PathOf("noise.txt")]);
        _checks.Add(($"masked error over the released one's, nside {nside}", Error(ours) / Error(released), MostErrorRatio));

        static double Error(Tool tool) => new Scorer(Read(tool, SimulatedSky.TruthFile), new() { Mask = Read(tool, "mask.fits") })
            .Score(HealpixMap.ReadFits(tool.PathOf("cmb.fits"))).Rmse.Masked!.Value;

        static HealpixMap Read(Tool tool, string name) => HealpixMap.ReadFits(Path.Combine(tool.PathOf("sky"), name));
    }

    private void Batch(int nside) => Row($"batch of {BatchSkies}", nside, tool =>
    {
        File.WriteAllText(
            tool.PathOf("grid.yaml"),
            $"simulate: {{instrument: planck, beams: true, noise: true, nside: {nside}, out-fwhm: 10}}\n"
            + $"grid: {{simulate.seed: 0..{BatchSkies - 1}}}\n");
        return ["batch", tool.PathOf("grid.yaml")];
    });

    private void Row(string job, int nside, Func<Tool, string[]> line)
    {
        (double before, double seconds, double alone) = (double.MaxValue, double.MaxValue, double.MaxValue);
        (long bytesBefore, long bytes) = (long.MaxValue, long.MaxValue);
        for (int run = 0; run == 0 || (run < Runs && before < LongSeconds); run++)
        {
            (double then, long thenBytes) = released.Run(line(released), SpeedReport.Threads);
            (double own, long ownBytes) = ours.Run(line(ours), SpeedReport.Threads);
            (before, bytesBefore, bytes) = (Math.Min(before, then), Math.Min(bytesBefore, thenBytes), Math.Min(bytes, ownBytes));
            (seconds, alone) = (Math.Min(seconds, own), Math.Min(alone, ours.Run(line(ours), threads: 1).Seconds));
        }

        using var tally = new TransformTally();
        if (Application.Run([.. line(ours), "--quiet", "--overwrite"], new(TextWriter.Null, Console.Error, false, default)) != 0)
        {
            throw new InvalidInputException($"{job} failed, for the reason above.");
        }

        MemoryBudget.Reclaim(double.MaxValue);
        Markdown.Row(
            $"{job}, nside {nside}",
            [
                Markdown.Duration(seconds), Markdown.Duration(before), $"{seconds / before:F2}", MemoryBudget.Format(bytes),
                $"{alone / seconds:F2}",
                .. ((string[])["synthesis", "adjoint", "polar correction", "round trip"])
                    .Select(kind => Count(tally, kind, nside)),
            ]);
        _checks.Add(($"{job}, nside {nside}: time over the released one's", seconds / before, MaxCostRatio));
        _checks.Add(($"{job}, nside {nside}: memory over the released one's", (double)bytes / bytesBefore, MaxCostRatio));
        if (nside > BatchNside)
        {
            _checks.Add(($"{job}, nside {nside}: time on two threads over one", seconds / alone, 1 / LeastThreadGain));
        }
    }
}
