using System.Diagnostics;

namespace Hgmca.Benchmarks;

/// <summary>Runs the benchmark that a command line names, or all that have bounds.</summary>
internal sealed class Suite(Benchmark[] benchmarks)
{
    private const int Passed = 0, Missed = 1, BadInput = 2;

    /// <returns>The exit status.</returns>
    public int Run(string[] words)
    {
        try
        {
            if (words is ["all", .. string[] names])
            {
                string[] bounded = [.. benchmarks.Where(benchmark => benchmark.HasBounds).Select(benchmark => benchmark.Name)];
                return RunEach(names is [] ? bounded : new Arguments(names).Words(0, bounded));
            }

            Benchmark? chosen = Array.Find(benchmarks, benchmark => benchmark.Name == words.FirstOrDefault());
            if (chosen is null || words.Length - 1 > chosen.MaxArguments)
            {
                PrintUsage();
                return BadInput;
            }

            return chosen.Run(new(words[1..])) ? Passed : Missed;
        }
        catch (InvalidInputException error)
        {
            Console.Error.WriteLine(error.Message);
            return BadInput;
        }
    }

    private static int RunEach(string[] names)
    {
        (string Name, int Status, double Seconds)[] runs = Array.ConvertAll(names, RunApart);
        Markdown.Table("benchmark", "result", "seconds");
        foreach ((string name, int status, double seconds) in runs)
        {
            string result = status switch { Passed => "passed", Missed => "MISSED", _ => $"FAILED with status {status}" };
            Markdown.Row($"`{name}`", result, $"{seconds:F0}");
        }

        return runs.All(run => run.Status == Passed) ? Passed : Missed;
    }

    // In a process of its own, a benchmark cannot end the others, or leave them its heap and its provider of algebra.
    private static (string Name, int Status, double Seconds) RunApart(string name)
    {
        Console.WriteLine($"\n## {name}");
        var clock = Stopwatch.StartNew();
        using var process = Process.Start("dotnet", [typeof(Suite).Assembly.Location, name]);
        process.WaitForExit();
        return (name, process.ExitCode, clock.Elapsed.TotalSeconds);
    }

    private void PrintUsage()
    {
        Console.Error.WriteLine("Name a benchmark. Those with a * have bounds, and exit with 1 if they miss one.\n");
        foreach (Benchmark benchmark in benchmarks)
        {
            Line(benchmark.HasBounds, $"{benchmark.Name} {benchmark.Usage}", benchmark.Subject);
        }

        Line(hasBounds: true, "all [NAME]...", "each that has bounds, and a table of which passed");

        static void Line(bool hasBounds, string usage, string subject) =>
            Console.Error.WriteLine($"{(hasBounds ? '*' : ' ')} {usage,-36} {subject}");
    }
}
