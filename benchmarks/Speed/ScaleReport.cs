namespace Hgmca.Benchmarks;

/// <summary>Prints how the time and memory of a simulation of Planck and of its separation grow with nside.</summary>
internal static class ScaleReport
{
    private const double MaxGigabytes = 8;

    /// <param name="options">More options for <c>hgmca separate</c>.</param>
    /// <returns>Whether the largest job fits a laptop.</returns>
    public static bool Print(string[] options)
    {
        Markdown.Table("nside", "ℓmax", "beam", "`simulate`", "memory", "`separate`", "memory");
        long max = 0;
        foreach ((int nside, int? lmax, int arcminutes) in
            (ReadOnlySpan<(int, int?, int)>)[(256, null, 10), (512, null, 10), (1024, null, 10), (2048, 4000, 5)])
        {
            using var tool = new Tool();
            string[] shared = ["--out-fwhm", $"{arcminutes}", .. lmax is null ? [] : (string[])["--lmax", $"{lmax}"]];
            (double Seconds, long Bytes)[] jobs =
            [
                tool.Simulate([.. JobReport.Planck, "--nside", $"{nside}", .. shared]),
                tool.Separate(tool.Channels, SpeedReport.Threads, [.. shared, .. options]),
            ];
            Markdown.Row(
                $"{nside}",
                [
                    $"{lmax ?? SphericalHarmonics.DefaultLmax(nside)}", $"{arcminutes}′",
                    .. jobs.SelectMany(job => (string[])[Markdown.Duration(job.Seconds), MemoryBudget.Format(job.Bytes)]),
                ]);
            max = jobs.Max(job => job.Bytes);
        }

        return Checks.AllMet([("GB at nside 2048", max / 1e9, MaxGigabytes)]);
    }
}
