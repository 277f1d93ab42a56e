namespace Hgmca.Cli;

/// <summary>
/// Compiling the pipeline takes about as long as running it on a sky of nside 256. So while the command line is parsed and the
/// files are read, a spare core separates a tiny made-up sky, and the real one finds the code ready.
/// </summary>
internal static class Rehearsal
{
    private const int Nside = 16;
    private const int Channels = 3;

    /// <summary>Whether a command line, not yet parsed, asks for a fit and allows a second thread.</summary>
    public static bool Suits(string[] arguments) =>
        arguments is ["separate", ..] && !arguments.Contains("--threads=1") && arguments.IndexOf(["--threads", "1"]) < 0;

    public static void Start() => new Thread(TryRun) { IsBackground = true }.Start();

    public static HealpixMap Run()
    {
        using IDisposable alone = Compute.UseThreads(1);
        var random = new Random(0);
        var maps = new HealpixMap[Channels];
        for (int channel = 0; channel < Channels; channel++)
        {
            maps[channel] = HealpixMap.Tabulate(new(Nside), null, CoordinateFrame.Unknown, _ => random.NextDouble());
        }

        var sky = new MultiFrequencySky(maps);
        return HgmcaSolver.Fit(sky, new() { MaxSweeps = 1 }).Apply(sky);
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
