namespace Hgmca.Benchmarks;

/// <summary>Prints how the time and memory of <c>hgmca separate</c> grow with nside, for docs/speed.md.</summary>
internal static class ScaleReport
{
    // Planck's frequencies with no beams, so that every channel reaches the band limit: the most work that nine can be.
    private const string Frequencies = "30,44,70,100,143,217,353,545,857";

    /// <param name="options">More options for the command.</param>
    public static void Print(string[] options)
    {
        Markdown.Table("nside", "ℓmax", "time", "growth", "memory", "growth", "two threads against one");
        (double Seconds, long Bytes)? previous = null;
        foreach ((int nside, int lmax) in (ReadOnlySpan<(int, int)>)[(256, 512), (512, 1024), (1024, 2048), (2048, 4000)])
        {
            using var tool = new Tool();
            string[] maps =
                tool.Simulate("--nside", $"{nside}", "--lmax", $"{lmax}", "--freq", Frequencies, "--noise-level", "30");
            string[] all = ["--lmax", $"{lmax}", .. options];
            (double seconds, long bytes) = tool.Separate(maps, SpeedReport.Threads, all);
            Markdown.Row(
                $"{nside}",
                $"{lmax}",
                Markdown.Duration(seconds),
                $"{seconds / previous?.Seconds:F1}",
                MemoryBudget.Format(bytes),
                $"{(double)bytes / previous?.Bytes:F1}",
                nside > 1024 ? "" : $"{tool.Separate(maps, threads: 1, all).Seconds / seconds:F2}");
            previous = (seconds, bytes);
        }
    }
}
