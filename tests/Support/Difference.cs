using System.Numerics;
using System.Runtime.InteropServices;

namespace Hgmca.Testing;

/// <summary>Distances between arrays. Each is NaN, and so fails any bound, if a value is NaN.</summary>
internal static class Difference
{
    public static double Largest(ReadOnlySpan<double> actual, ReadOnlySpan<double> expected) =>
        Absolute(actual, expected).Aggregate(Math.Max);

    public static double Mean(ReadOnlySpan<double> actual, ReadOnlySpan<double> expected) =>
        Absolute(actual, expected).Average();

    public static double Rms(ReadOnlySpan<double> actual, ReadOnlySpan<double> expected) =>
        Math.Sqrt(Absolute(actual, expected).Average(difference => difference * difference));

    /// <summary>The largest difference over the largest expected value.</summary>
    public static double Relative(ReadOnlySpan<double> actual, ReadOnlySpan<double> expected) =>
        Largest(actual, expected) / expected.ToArray().Max(Math.Abs);

    public static double Relative(ReadOnlySpan<Complex> actual, ReadOnlySpan<Complex> expected) =>
        Relative(MemoryMarshal.Cast<Complex, double>(actual), MemoryMarshal.Cast<Complex, double>(expected));

    private static IEnumerable<double> Absolute(ReadOnlySpan<double> actual, ReadOnlySpan<double> expected)
    {
        Assert.That(actual.Length, Is.EqualTo(expected.Length));
        return actual.ToArray().Zip(expected.ToArray(), (a, b) => Math.Abs(a - b));
    }
}
