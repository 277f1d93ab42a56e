namespace Hgmca.Cli;

/// <summary>Tells a user how much E the holes of a polarised sky turn into B.</summary>
internal static class LeakageWarning
{
    /// <returns>Nothing if no pixel is missing.</returns>
    public static string[] For(PolarizedSky sky, StokesMap result, CancellationToken cancellation)
    {
        if (sky.HoleWarning is not { } holes)
        {
            return [];
        }

        // The result's own E, scaled up for the sky that it lacks, stands for the CMB's.
        HarmonicCoefficients e = result.WithoutI.ToHarmonics(null, AnalysisOptions.Healpy(0), cancellation).E;
        double present = 1 - (double)result.Q.MissingCount / result.Q.Grid.PixelCount;
        double leak = sky.Leakage(PowerSpectrum.Of(e), seed: 0, cancellation).RootMeanSquare() / Math.Sqrt(present);
        return [$"{holes} Here the false B is about {$"{leak:G2} {result.Q.Unit}".TrimEnd()} rms."];
    }
}
