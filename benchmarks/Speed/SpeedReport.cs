using System.Diagnostics;
using System.Text.Json;

namespace Hgmca.Benchmarks;

/// <summary>Prints the table of docs/speed.md: our times beside healpy's and NumPy's, taken in the same run.</summary>
internal static class SpeedReport
{
    private const int Threads = 2;

    /// <param name="baselineScript">A Python script that prints the baselines' seconds as JSON; null for ours.</param>
    public static void Print(string? baselineScript)
    {
        using IDisposable scope = Compute.UseThreads(Threads);
        string[] files = ReferenceSkies.PaperSkyFiles;
        Dictionary<string, double> baselines =
            RunBaselines(baselineScript ?? Path.Combine(AppContext.BaseDirectory, "Speed", "baselines.py"));
        Console.WriteLine($"{Threads} threads, {Compute.VectorWidth}\n");
        Console.WriteLine("| work | Hgmca | baseline | ratio |\n| --- | --- | --- | --- |");

        foreach ((int nside, int lmax) in (ReadOnlySpan<(int, int)>)[(256, 620), (1024, 2048)])
        {
            HarmonicCoefficients field = TransformBenchmarks.WhiteField(lmax);
            HealpixMap map = field.Synthesize(nside);
            Row($"synthesis, nside {nside}, ℓmax {lmax}", Best(5, () => field.Synthesize(nside)), $"synthesis_{nside}");
            Row($"adjoint, nside {nside}, ℓmax {lmax}", Best(5, () => SphericalHarmonics.Adjoint(map, lmax)), $"adjoint_{nside}");
        }

        using (var sweeps = new SweepWorkload(MultiFrequencySky.Read(files)))
        {
            Row("one depth-3 sweep", Best(3, () => sweeps.Run()) / SweepWorkload.Sweeps, "numpy_sweep");
        }

        long peakBytes = 0;
        double seconds = Best(3, () => peakBytes = Math.Max(peakBytes, RunSeparate(files)));
        Row("`hgmca separate --depth 3 --sources 5`, whole process", seconds, "wavelet_round_trip");
        Console.WriteLine($"\nPeak memory of the command: {peakBytes / 1e6:F0} MB");

        void Row(string work, double ours, string key)
        {
            double ratio = ours / baselines[key];
            string shown = ratio < 0.1 ? $"1/{1 / ratio:F0}" : $"{ratio:F2}";
            Console.WriteLine($"| {work} | {1000 * ours:F1} ms | {1000 * baselines[key]:F1} ms | {shown} |");
        }
    }

    private static double Best(int runs, Action work)
    {
        // Python frees each result at once, so let the collector do the same between runs.
        return Enumerable.Range(0, runs).Min(_ =>
        {
            GC.Collect();
            long start = Stopwatch.GetTimestamp();
            work();
            return Stopwatch.GetElapsedTime(start).TotalSeconds;
        });
    }

    private static Dictionary<string, double> RunBaselines(string script) =>
        JsonSerializer.Deserialize<Dictionary<string, double>>(Python.Run(script, [], Threads))!;

    /// <returns>The process's peak resident memory in bytes, as last seen while it ran.</returns>
    private static long RunSeparate(string[] files)
    {
        string output = Path.GetTempFileName();
        string[] options =
            ["--depth", "3", "--sources", "5", "--threads", $"{Threads}", "--quiet", "--overwrite", "--out", output];
        using Process process =
            Process.Start("dotnet", [Path.Combine(AppContext.BaseDirectory, "Hgmca.Cli.dll"), "separate", .. files, .. options]);
        long peak = 0;
        while (!process.WaitForExit(20))
        {
            try
            {
                process.Refresh();
                peak = Math.Max(peak, process.PeakWorkingSet64);
            }
            catch (InvalidOperationException)
            {
                // It ended between the two calls.
            }
        }

        File.Delete(output);
        return process.ExitCode == 0 ? peak : throw new InvalidOperationException("hgmca separate failed.");
    }
}
