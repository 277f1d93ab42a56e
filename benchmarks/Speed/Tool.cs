using System.Diagnostics;

namespace Hgmca.Benchmarks;

/// <summary>Runs the <c>hgmca</c> command as a process of its own, with a folder for its files.</summary>
internal sealed class Tool : IDisposable
{
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("hgmca-");
    private string _assembly = Path.Combine(AppContext.BaseDirectory, "Hgmca.Cli.dll");

    /// <summary>The channels that were last simulated.</summary>
    public string[] Channels => [.. Directory.GetFiles(PathOf("sky"), "sky_*.fits").Order(StringComparer.Ordinal)];

    /// <summary>The command as it was at a commit of the repository that holds the working directory.</summary>
    public static Tool BuiltFrom(string commit)
    {
        var tool = new Tool();
        (string archive, string source) = (tool.PathOf("source.tar"), tool.PathOf("source"));
        Start("git", ["-C", RepositoryRoot(), "archive", "--output", archive, commit]);
        System.Formats.Tar.TarFile.ExtractToDirectory(archive, Directory.CreateDirectory(source).FullName, overwriteFiles: false);
        Start("dotnet", [
            "build", Path.Combine(source, "src", "Hgmca.Cli"), "-c", "Release", "--output", tool.PathOf("bin"),
            "--disable-build-servers", "-p:RunAnalyzers=false", "-v", "quiet", "--nologo", "-clp:NoSummary"]);
        tool._assembly = Path.Combine(tool.PathOf("bin"), "Hgmca.Cli.dll");
        return tool;
    }

    public string PathOf(string name) => Path.Combine(_folder.FullName, name);

    /// <returns>The seconds, and the peak resident memory in bytes as last seen while it ran.</returns>
    public (double Seconds, long Bytes) Run(string[] arguments, int threads) =>
        Start("dotnet", [_assembly, .. arguments, "--threads", $"{threads}", "--quiet", "--overwrite"]);

    public (double Seconds, long Bytes) Separate(string[] maps, int threads, params string[] options) =>
        Run(["separate", .. maps, .. options, "--out", PathOf("cmb.fits")], threads);

    public (double Seconds, long Bytes) Simulate(params string[] options) =>
        Run(["simulate", .. options, "--no-components", "--out", PathOf("sky")], SpeedReport.Threads);

    public void Dispose() => _folder.Delete(recursive: true);

    private static string RepositoryRoot()
    {
        DirectoryInfo? folder = new(Environment.CurrentDirectory);
        while (folder is not null && !Path.Exists(Path.Combine(folder.FullName, ".git")))
        {
            folder = folder.Parent;
        }

        return folder?.FullName ?? throw new InvalidInputException("Run this in a clone of the repository, with its history.");
    }

    private static (double Seconds, long Bytes) Start(string program, string[] arguments)
    {
        long start = Stopwatch.GetTimestamp(), peak = 0;
        using Process process = Process.Start(program, arguments);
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
            : throw new InvalidInputException($"{program} {string.Join(' ', arguments.Take(2))} failed, for the reason above.");
    }
}
