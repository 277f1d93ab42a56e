using System.Diagnostics;

namespace Hgmca.Benchmarks;

/// <summary>Runs the <c>hgmca</c> command as a process of its own, with a folder for its files.</summary>
internal sealed class Tool : IDisposable
{
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("hgmca-");

    public string PathOf(string name) => Path.Combine(_folder.FullName, name);

    /// <returns>The seconds, and the peak resident memory in bytes as last seen while it ran.</returns>
    public (double Seconds, long Bytes) Separate(string[] maps, int threads, params string[] options) =>
        Run(["separate", .. maps, .. options, "--threads", $"{threads}", "--out", PathOf("cmb.fits")]);

    /// <returns>The maps of the channels.</returns>
    public string[] Simulate(params string[] options)
    {
        Run(["simulate", .. options, "--no-components", "--out", PathOf("sky")]);
        return [.. Directory.GetFiles(PathOf("sky"), "sky_*.fits").Order(StringComparer.Ordinal)];
    }

    public void Dispose() => _folder.Delete(recursive: true);

    private static (double Seconds, long Bytes) Run(string[] arguments)
    {
        long start = Stopwatch.GetTimestamp(), peak = 0;
        using Process process = Process.Start(
            "dotnet", [Path.Combine(AppContext.BaseDirectory, "Hgmca.Cli.dll"), .. arguments, "--quiet", "--overwrite"]);
        while (!process.WaitForExit(50))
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

        return process.ExitCode == 0
            ? (Stopwatch.GetElapsedTime(start).TotalSeconds, peak)
            : throw new InvalidInputException($"hgmca {arguments[0]} failed, for the reason above.");
    }
}
