using System.Diagnostics;

namespace Hgmca.Benchmarks;

/// <summary>Runs scripts in the Python that HGMCA_PYTHON names.</summary>
internal static class Python
{
    /// <returns>What the script printed.</returns>
    public static string Run(string script, string[] arguments, int? threads = null)
    {
        string python = Environment.GetEnvironmentVariable("HGMCA_PYTHON")
            ?? throw new InvalidInputException("Set HGMCA_PYTHON to a Python that has healpy.");
        var start = new ProcessStartInfo(python, [script, .. arguments]) { RedirectStandardOutput = true };
        start.Environment["OMP_NUM_THREADS"] = $"{threads ?? Compute.Threads}";
        using Process process = Process.Start(start)!;
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return process.ExitCode == 0
            ? output
            : throw new InvalidInputException($"{script} failed. Check that {python} has healpy.");
    }
}
