namespace Hgmca.Cli;

/// <summary>
/// Compiling the pipeline takes about as long as running it on a sky of nside 256. So while the command line is parsed and the
/// files are read, a spare core separates a tiny made-up sky, and the real one finds the code ready.
/// </summary>
internal static class JitWarmUp
{
    private const int Nside = 16;
    private const int Channels = 3;

    private static bool s_isWanted;

    /// <summary>Whether a command line, not yet parsed, asks for a fit and can have no say in its threads.</summary>
    public static bool Suits(string[] arguments) => arguments is ["separate", ..] && !arguments.Any(argument =>
        argument.StartsWith("--threads", StringComparison.Ordinal) || argument.StartsWith("--config", StringComparison.Ordinal)
        || argument.StartsWith('@'));

    /// <summary>For the process's own command line. It starts at once, or else waits until the threads are known.</summary>
    public static void Offer(string[] arguments)
    {
        s_isWanted = true;
        if (Suits(arguments))
        {
            StartIfSpare();
        }
    }

    /// <summary>Starts, if it was offered and has not yet, and the work may use a second thread.</summary>
    public static void StartIfSpare()
    {
        if (s_isWanted && Compute.Threads > 1)
        {
            s_isWanted = false;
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
