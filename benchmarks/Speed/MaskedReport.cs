using System.Globalization;
using System.Runtime.InteropServices;

namespace Hgmca.Benchmarks;

/// <summary>Prints the times of pure-B spectra under a mask, beside NaMaster's on as many threads.</summary>
/// <remarks>HGMCA_PYTHON must name a Python that has pymaster.</remarks>
internal static class MaskedReport
{
    // Hgmca draws the mask in by a few pixels, so the two see slightly different skies.
    private const double MaxDifference = 0.02;

    /// <returns>Whether both steps take no longer than NaMaster's, and give its BB.</returns>
    public static bool Print(int nside = 256)
    {
        HealpixMap mask = HealpixMap.FromFunction(new(nside), point => Math.Abs(point.Latitude.Degrees) > 20 ? 1 : 0)
            .Apodize(Angle.FromDegrees(10));
        int lmax = SphericalHarmonics.DefaultLmax(nside);
        StokesMap sky =
            new PolarizedHarmonics(WhiteSky.Field(lmax, 1).From(2), WhiteSky.Field(lmax, 2).From(2)).Synthesize(nside);
        var options = new MasterOptions { PureB = true };
        var estimator = new PolarizedMasterEstimator(mask, options);
        double workspace = Timing.Best(SpeedReport.Threads, () => estimator = new(mask, options));
        double field = Timing.Best(SpeedReport.Threads, () => estimator.Estimate(sky));
        double[] theirs = NaMaster(mask, sky, estimator.Bins);
        Console.WriteLine($"nside {nside}, {estimator.Bins.Count} bins, {SpeedReport.Threads} threads, {Compute.VectorWidth}");
        Markdown.Table("pure B", "Hgmca", "NaMaster");
        Markdown.Row("workspace", Markdown.Duration(workspace), Markdown.Duration(theirs[0]));
        Markdown.Row("spectra of one field", Markdown.Duration(field), Markdown.Duration(theirs[1]));

        // On a white sky the first bin is ruled by the mask's second derivatives, which is where the two masks differ.
        double difference =
            estimator.Estimate(sky).BB.Dl.Zip(theirs[2..], (ours, other) => Math.Abs(ours / other - 1)).Skip(1).Average();
        return Checks.AllMet(
        [
            ("workspace over NaMaster's", workspace / theirs[0], 1),
            ("field over NaMaster's", field / theirs[1], 1),
            ("mean relative difference in BB, past the first bin", difference, MaxDifference),
        ]);
    }

    private static double[] NaMaster(HealpixMap mask, StokesMap sky, IReadOnlyList<MultipoleBin> bins)
    {
        using var tool = new Tool();
        string path = tool.PathOf("maps");
        File.WriteAllBytes(path, MemoryMarshal.AsBytes<double>([.. mask.Values, .. sky.Q.Values, .. sky.U.Values]));
        string numbers = Python.Run(
            Path.Combine(AppContext.BaseDirectory, "Speed", "masked.py"),
            [path, .. bins.Select(bin => $"{bin.Lmin}"), $"{bins[^1].Lmax + 1}"],
            SpeedReport.Threads);
        return [.. numbers.Split(' ').Select(word => double.Parse(word, CultureInfo.InvariantCulture))];
    }
}
