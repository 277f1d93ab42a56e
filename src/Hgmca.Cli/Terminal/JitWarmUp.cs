namespace Hgmca.Cli;

/// <summary>
/// Compiling the pipeline takes about as long as running it on a sky of nside 256. So while the command line is parsed and the
/// files are read, a spare core separates a tiny made-up sky, and the real one finds the code ready.
/// </summary>
internal static class JitWarmUp
{
    // Large enough to reach the code of a real fit. A larger sky would take a core from the run for longer.
    private const int Nside = 16, Channels = 3;

    private static bool s_isWaiting;

    /// <summary>Whether a command line, not yet parsed, cannot be asking for one thread.</summary>
    public static bool SurelyAllowsThreads(string[] arguments) => !arguments.Where((argument, i) =>
        argument.StartsWith("--config", StringComparison.Ordinal) || argument.StartsWith('@')
        || (argument.StartsWith("--threads", StringComparison.Ordinal)
            && !(argument == "--threads" && int.TryParse(arguments.ElementAtOrDefault(i + 1), out int count) && count > 1)))
        .Any();

    /// <summary>For the process's own command line. It starts at once, or else waits until the threads are known.</summary>
    public static void Offer(string[] arguments)
    {
        s_isWaiting = arguments is ["separate" or "apply", ..];
        if (SurelyAllowsThreads(arguments))
        {
            StartIfSpare();
        }
    }

    /// <summary>Starts, if it was offered and has not yet, and the work may use a second thread.</summary>
    public static void StartIfSpare()
    {
        if (s_isWaiting && Compute.Threads > 1)
        {
            s_isWaiting = false;
            new Thread(TryRun) { IsBackground = true }.Start();
        }
    }

    public static HealpixMap Run()
    {
        using IDisposable alone = Compute.UseThreads(1);
        var random = new Random(0);
        var sky = new MultiFrequencySky(
            Enumerable.Range(0, Channels).Select(_ => HealpixMap.FromFunction(new(Nside), _ => random.NextDouble())));
        var oneSweep = new Dictionary<string, string> { ["sweeps"] = "1" };
        return SeparationMethods.Configure(SeparationMethods.Names[0], oneSweep).Options.CreateSolver().Fit(sky).Apply(sky);
    }

    private static void TryRun()
    {
        try
        {
            Run();
        }
        catch (Exception error) when (error is InvalidInputException or OutOfMemoryException)
        {
            // Memory is short, which the real job will say in its own words.
        }
    }
}
