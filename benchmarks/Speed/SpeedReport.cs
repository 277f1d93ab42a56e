using System.Globalization;
using System.Text.Json;

namespace Hgmca.Benchmarks;

/// <summary>Prints the ratios of docs/methods/speed.md: our times beside healpy's and NumPy's, taken in the same run.</summary>
internal sealed class SpeedReport
{
    public const int Threads = 2;

    private readonly Dictionary<string, double> _baselines;
    private readonly List<(string Name, double Result, double Max)> _checks = [];

    private SpeedReport(string script) =>
        _baselines = JsonSerializer.Deserialize<Dictionary<string, double>>(Python.Run(script, [], Threads))!;

    /// <param name="baselineScript">A Python script that prints the baselines' seconds as JSON; null for ours.</param>
    public static bool Print(string? baselineScript)
    {
        using var tool = new Tool();
        (string[] paper, string[] noisy) = PaperSkies(tool);
        var report = new SpeedReport(baselineScript ?? Path.Combine(AppContext.BaseDirectory, "Speed", "baselines.py"));
        Console.WriteLine($"{Threads} threads, {Compute.VectorWidth}");
        Markdown.Table("work", "Hgmca", "baseline", "ratio", "target", "two threads against one", "memory");
        report.Transforms(256, 620);
        report.Commands(tool, paper, noisy);
        report.InProcess(MultiFrequencySky.Read(paper));
        report.Transforms(1024, 2048);
        PrintPeakFractions();
        return Checks.AllMet(report._checks);
    }

    // Without the reference data, our simulation of the same size stands in. Its fits may take other numbers of sweeps.
    private static (string[] Clean, string[] Noisy) PaperSkies(Tool tool)
    {
        bool hasReference = ReferenceSkies.AreAvailable;
        Console.WriteLine(hasReference ? "The paper's sky" : "HGMCA_REFERENCE_DATA is not set: a simulated sky stands in");
        if (!hasReference)
        {
            tool.Simulate("--lmax", "620");
        }

        string[] clean = hasReference ? ReferenceSkies.PaperSkyFiles : tool.Channels;
        string[] noisy = [.. clean.Select(path => tool.PathOf($"noisy_{Path.GetFileName(path)}"))];
        foreach ((HealpixMap map, string path) in KnownSky.WithPixelNoise(MultiFrequencySky.Read(clean)).Maps.Zip(noisy))
        {
            map.WriteFits(path, new() { SinglePrecision = true });
        }

        return (clean, noisy);
    }

    private static void PrintPeakFractions()
    {
        double alone = PeakRate.OfProcessor(threads: 1), peak = PeakRate.OfProcessor(Threads);
        Console.WriteLine($"\nPeak: {peak / 1e9:F0} billion multiply-adds a second, {peak / alone:F2} times one thread's");
        Markdown.Table("Legendre stage, nside 1024, fraction of the peak", "synthesis", "adjoint");
        foreach (int maps in (int[])[1, HarmonicEngine.MapsPerPass])
        {
            Markdown.Row($"{maps} at once", Share(adjoint: false), Share(adjoint: true));

            string Share(bool adjoint) => $"{PeakRate.OfLegendre(Threads, 1024, 2048, maps, adjoint) / peak:P0}";
        }
    }

    private void Transforms(int nside, int lmax)
    {
        HarmonicCoefficients[] fields = WhiteSky.Fields(lmax);
        IReadOnlyList<HealpixMap> maps = SphericalHarmonics.SynthesizeAll(fields, nside);
        (string size, string synthesis, string adjoint) =
            ($"nside {nside}, ℓmax {lmax}", $"synthesis_{nside}", $"adjoint_{nside}");
        string target = Compute.VectorWidth == VectorWidth.Bits512 ? "0.4" : "0.7";
        Time($"synthesis, {size}", synthesis, target, () => fields[0].Synthesize(nside));
        Time($"adjoint, {size}", adjoint, target, () => SphericalHarmonics.Adjoint(maps[0], lmax));
        Time(
            $"synthesis, each of seven, {size}",
            synthesis,
            target,
            () => SphericalHarmonics.SynthesizeAll(fields, nside),
            maps.Count);
        Time($"adjoint, each of seven, {size}", adjoint, target, () => SphericalHarmonics.AdjointAll(maps, lmax), maps.Count);

        // Another script may have no baselines for spin 2.
        if (_baselines.ContainsKey($"spin_{synthesis}"))
        {
            (var modes, var stokes) = (new PolarizedHarmonics(fields[0], fields[1]), new StokesMap(maps[0], maps[1]));
            Time($"spin-2 synthesis, {size}", $"spin_{synthesis}", "1", () => modes.Synthesize(nside));
            Time($"spin-2 adjoint, {size}", $"spin_{adjoint}", "1", () => SpinHarmonics.Adjoint(stokes, lmax));
        }
    }

    private void InProcess(MultiFrequencySky sky)
    {
        using var sweeps = new SweepWorkload(sky);
        Time("one depth-3 sweep", "numpy_sweep", "1/120", () => sweeps.Run(), SweepWorkload.Sweeps);
        Time("`HgmcaSolver.Fit` and `Apply`, in a warm process", "wavelet_round_trip", "", () =>
        {
            MultiFrequencySky fresh = sky.WithoutKeptHarmonics();
            HgmcaSolver.Fit(fresh).Apply(fresh);
        });
    }

    private void Commands(Tool tool, string[] paper, string[] noisy)
    {
        Command("`hgmca separate`", "1.2", paper);
        Command("with `--depth 3 --sources 5`", "2", paper, "--depth", "3", "--sources", "5");
        Command("with `--method nilc`, on the noisy sky", "3", noisy, "--method", "nilc");

        void Command(string work, string target, string[] maps, params string[] options)
        {
            long peak = 0;
            double seconds = Timing.Best(Threads, () => peak = Math.Max(peak, tool.Separate(maps, Threads, options).Bytes));
            Row(work, "wavelet_round_trip", target, seconds, Timing.Best(1, () => tool.Separate(maps, 1, options)), peak);
        }
    }

    private void Time(string work, string baseline, string target, Action run, int units = 1) =>
        Row(work, baseline, target, Timing.Best(Threads, run) / units, Timing.Best(1, run) / units, bytes: null);

    private void Row(string work, string baseline, string target, double seconds, double alone, long? bytes)
    {
        double ratio = seconds / _baselines[baseline];
        if (target != "")
        {
            // A target is a number, or a fraction such as 1/100.
            double[] parts = [.. target.Split('/').Select(part => double.Parse(part, CultureInfo.InvariantCulture))];
            _checks.Add((work, ratio, parts.Aggregate((numerator, denominator) => numerator / denominator)));
        }

        Markdown.Row(
            work,
            Markdown.Duration(seconds),
            Markdown.Duration(_baselines[baseline]),
            ratio < 0.1 ? $"1/{1 / ratio:F0}" : $"{ratio:F2}",
            target,
            $"{alone / seconds:F2}",
            bytes is null ? "" : MemoryBudget.Format(bytes.Value));
    }
}
