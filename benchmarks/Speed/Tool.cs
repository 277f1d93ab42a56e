using System.Diagnostics;

namespace Hgmca.Benchmarks;

/// <summary>Runs the <c>hgmca</c> command as a process of its own, with a folder for its files.</summary>
internal sealed class Tool : IDisposable
{
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("hgmca-");
    private string _assembly = Path.Combine(AppContext.BaseDirectory, "Hgmca.Cli.dll");

    /// <summary>The channels that were last simulated.</summary>
    public string[] Channels => [.. Directory.GetFiles(PathOf("sky"), "sky_*.fits").Order(StringComparer.Ordinal)];

    private DirectoryInfo Files => _folder.CreateSubdirectory("files");

    /// <summary>The command as it was at a commit of the repository that holds the working directory.</summary>
    /// <remarks>If <c>HGMCA_BASELINE</c> is set, it names a folder in which that has already been built.</remarks>
    public static Tool BuiltFrom(string commit)
    {
        if (Environment.GetEnvironmentVariable("HGMCA_BASELINE") is [_, ..] built)
        {
            return Path.Combine(built, "Hgmca.Cli.dll") is var assembly && File.Exists(assembly)
                ? new() { _assembly = assembly }
                : throw new InvalidInputException($"HGMCA_BASELINE: {built} has no Hgmca.Cli.dll. Name a build of {commit}.");
        }

        var tool = new Tool();
        string build = tool._folder.CreateSubdirectory("build").FullName;
        (string archive, string source) = (Path.Combine(build, "source.tar"), Path.Combine(build, "source"));
        Start("git", ["-C", RepositoryRoot(), "archive", "--output", archive, commit]);
        System.Formats.Tar.TarFile.ExtractToDirectory(archive, Directory.CreateDirectory(source).FullName, overwriteFiles: false);
        Start("dotnet", [
            "build", Path.Combine(source, "src", "Hgmca.Cli"), "-c", "Release", "--output", Path.Combine(build, "bin"),
            "--disable-build-servers", "-p:RunAnalyzers=false", "-v", "quiet", "--nologo", "-clp:NoSummary"]);
        tool._assembly = Path.Combine(build, "bin", "Hgmca.Cli.dll");
        return tool;
    }

    public string PathOf(string name) => Path.Combine(Files.FullName, name);

    /// <returns>The seconds, and the peak resident memory in bytes as last seen while it ran.</returns>
    public (double Seconds, long Bytes) Run(string[] arguments, int threads) =>
        Start("dotnet", [_assembly, .. arguments, "--threads", $"{threads}", "--quiet", "--overwrite"], showsOutput: false);

    public (double Seconds, long Bytes) Separate(string[] maps, int threads, params string[] options) =>
        Run(["separate", .. maps, .. options, "--out", PathOf("cmb.fits")], threads);

    public (double Seconds, long Bytes) Simulate(params string[] options) =>
        Run(["simulate", .. options, "--no-components", "--out", PathOf("sky")], SpeedReport.Threads);

    /// <summary>Deletes the files that it wrote.</summary>
    public void Clear() => Files.Delete(recursive: true);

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

    private static (double Seconds, long Bytes) Start(string program, string[] arguments, bool showsOutput = true)
    {
        long start = Stopwatch.GetTimestamp(), peak = 0;
        using Process process =
            Process.Start(new ProcessStartInfo(program, arguments) { RedirectStandardOutput = !showsOutput })!;
        if (!showsOutput)
        {
            process.BeginOutputReadLine();
        }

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
