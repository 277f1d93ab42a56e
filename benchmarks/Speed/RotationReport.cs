using System.Globalization;
using System.Numerics;
using System.Runtime.InteropServices;

namespace Hgmca.Benchmarks;

/// <summary>Prints the error and the time of a rotation, beside healpy's rotate_alm on as many threads.</summary>
internal static class RotationReport
{
    private const double MaxError = 1e-10;

    private static readonly double[] s_angles = [0.3, 1.1, 2.0];

    /// <param name="limits">The band limits; by default 256 to 4096.</param>
    /// <returns>Whether each rotation equals healpy's, and takes no longer.</returns>
    public static bool Print(int[] limits)
    {
        Console.WriteLine($"{SpeedReport.Threads} threads, {Compute.VectorWidth}; errors are the largest over the rms");
        Markdown.Table("ℓmax", "against healpy", "there and back", "Hgmca", "healpy", "ratio", "ratio of processor time");
        return Checks.AllMet([.. (limits is [] ? [256, 512, 1024, 2048, 4096] : limits).SelectMany(Row)]);
    }

    private static (string, double, double)[] Row(int lmax)
    {
        HarmonicCoefficients field = WhiteSky.Field(lmax), rotated = field;
        var rotation = SkyRotation.FromEulerAngles(
            Angle.FromRadians(s_angles[0]), Angle.FromRadians(s_angles[1]), Angle.FromRadians(s_angles[2]));
        double processor = double.PositiveInfinity;
        double seconds = Timing.Best(SpeedReport.Threads, () =>
        {
            TimeSpan start = Environment.CpuUsage.TotalTime;
            rotated = field.Rotate(rotation);
            processor = Math.Min(processor, (Environment.CpuUsage.TotalTime - start).TotalSeconds);
        });
        (Complex[] expected, double theirSeconds, double theirProcessor) = Healpy(field);
        double error = Largest(rotated, expected);
        Markdown.Row(
            $"{lmax}",
            Markdown.Short(error),
            Markdown.Short(Largest(rotated.Rotate(rotation.Inverse), field.Storage)),
            Markdown.Duration(seconds),
            Markdown.Duration(theirSeconds),
            $"{seconds / theirSeconds:G2}",
            $"{processor / theirProcessor:G2}");
        return [($"ℓmax {lmax}: error", error, MaxError), ("time over healpy's", seconds / theirSeconds, 1)];
    }

    // The coefficients have an rms of 1.
    private static double Largest(HarmonicCoefficients actual, Complex[] expected) =>
        actual.Storage.Zip(expected, (a, b) => (a - b).Magnitude).Aggregate(Math.Max);

    private static (Complex[] Rotated, double Seconds, double ProcessorSeconds) Healpy(HarmonicCoefficients field)
    {
        using var tool = new Tool();
        string path = tool.PathOf("coefficients");
        File.WriteAllBytes(path, MemoryMarshal.AsBytes(field.Values));
        string times = Python.Run(
            Path.Combine(AppContext.BaseDirectory, "Speed", "rotation.py"),
            [path, .. s_angles.Select(angle => $"{angle}")],
            SpeedReport.Threads);
        double[] seconds = [.. times.Split(' ').Select(word => double.Parse(word, CultureInfo.InvariantCulture))];
        return (MemoryMarshal.Cast<byte, Complex>(File.ReadAllBytes(path)).ToArray(), seconds[0], seconds[1]);
    }
}
