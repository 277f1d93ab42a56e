using System.Diagnostics;
using System.Numerics;
using System.Reflection;
using System.Runtime.InteropServices;
using System.Runtime.Loader;

namespace Hgmca.Benchmarks;

/// <summary>Times the public transforms of both precisions against those of an earlier commit, in one process.</summary>
internal static class TransformReport
{
    private const string BaselineCommit = "7ef5092";
    private const int Nside = 1024, Lmax = 2 * Nside, Rounds = 4;
    private const double MaxDoubleRatio = 0.65, MaxSingleRatio = 0.4, MaxDoubleError = 1e-10, MaxSingleError = 1e-5;

    /// <remarks><c>HGMCA_BASELINE</c> may name a folder in which the commit has already been built.</remarks>
    /// <returns>Whether every target is met.</returns>
    public static bool Print()
    {
        string? built = Environment.GetEnvironmentVariable("HGMCA_BASELINE") is [_, ..] folder ? folder : null;
        using Tool? tool = built is null ? Tool.BuiltFrom(BaselineCommit) : null;
        var baseline = new Baseline(Path.GetFullPath(Path.Combine(built ?? tool!.PathOf("bin"), "Hgmca.Healpix.dll")));
        using IDisposable threads = Compute.UseThreads(SpeedReport.Threads), baselineThreads = baseline.UseThreads();
        Console.WriteLine($"nside {Nside}, lmax {Lmax}, {SpeedReport.Threads} threads, {Compute.VectorWidth}");
        Markdown.Table("transform", $"ms at {BaselineCommit}", "ms", "ms in single precision");
        return Checks.AllMet([.. Cases(baseline).SelectMany(Compare)]);
    }

    private static IEnumerable<Case> Cases(Baseline baseline)
    {
        HarmonicCoefficients e = WhiteSky.Field(Lmax), b = WhiteSky.Field(Lmax, seed: 1);
        object oldE = baseline.Copy(e), oldModes = baseline.New(nameof(PolarizedHarmonics), oldE, baseline.Copy(b));
        var modes = new PolarizedHarmonics(e, b);
        yield return new(
            "synthesis",
            () => baseline.Call(nameof(SphericalHarmonics), "Synthesize", oldE, Nside),
            () => e.Synthesize(Nside).Storage,
            () => e.SynthesizeSingle(Nside));
        yield return new(
            "spin-2 synthesis",
            () => Baseline.Get(baseline.Call(nameof(SpinHarmonics), "Synthesize", oldModes, Nside), "Q"),
            () => modes.Synthesize(Nside).Q.Storage,
            () => modes.SynthesizeSingle(Nside).Q);

        object oldMaps = baseline.Call(nameof(SpinHarmonics), "Synthesize", oldModes, Nside);
        StokesMap maps = modes.Synthesize(Nside);
        (_, float[] q, float[] u) = modes.SynthesizeSingle(Nside);
        yield return new(
            "adjoint",
            () => baseline.Call(nameof(SphericalHarmonics), "Adjoint", Baseline.Get(oldMaps, "Q"), Lmax),
            () => SphericalHarmonics.Adjoint(maps.Q, Lmax).Storage,
            () => SingleHarmonics.Adjoint(q, Lmax).Storage);
        yield return new(
            "spin-2 adjoint",
            () => Baseline.Get(baseline.Call(nameof(SpinHarmonics), "Adjoint", oldMaps, Lmax), "E"),
            () => SpinHarmonics.Adjoint(maps, Lmax).E.Storage,
            () => SingleHarmonics.AdjointPolarized(q, u, Lmax).E.Storage);
    }

    private static (string, double, double)[] Compare(Case transform)
    {
        Func<object>[] ways = [() => Baseline.Get(transform.Old(), "Storage"), transform.InDouble, transform.InSingle];
        (double[] best, object?[] results) = ([.. ways.Select(_ => double.PositiveInfinity)], new object?[ways.Length]);

        // Taking turns lets a busy machine slow all three alike.
        for (int run = 0; run < Rounds * ways.Length; run++)
        {
            int way = run % ways.Length;
            results[way] = null;
            GC.Collect();
            long start = Stopwatch.GetTimestamp();
            results[way] = ways[way]();
            best[way] = Math.Min(best[way], Stopwatch.GetElapsedTime(start).TotalMilliseconds);
        }

        Markdown.Row(transform.Name, [.. best.Select(time => $"{time:F0}")]);
        return
        [
            ($"{transform.Name}: ratio of the times", best[1] / best[0], MaxDoubleRatio),
            ($"{transform.Name}: largest difference over the largest value", Error(results[1]!, results[0]!), MaxDoubleError),
            ($"{transform.Name} in single precision: ratio of the times", best[2] / best[0], MaxSingleRatio),
            ($"{transform.Name} in single precision: largest difference", Error(results[2]!, results[0]!), MaxSingleError),
        ];
    }

    private static double Error(object actual, object expected)
    {
        ReadOnlySpan<double> values = Numbers(actual), reference = Numbers(expected);
        (double difference, double largest) = (0, 0);
        for (int i = 0; i < reference.Length; i++)
        {
            difference = Math.Max(difference, Math.Abs(values[i] - reference[i]));
            largest = Math.Max(largest, Math.Abs(reference[i]));
        }

        return difference / largest;
    }

    private static ReadOnlySpan<double> Numbers(object array) => array switch
    {
        Complex[] coefficients => MemoryMarshal.Cast<Complex, double>(coefficients),
        float[] singles => Array.ConvertAll(singles, value => (double)value),
        _ => (double[])array,
    };

    /// <summary>One transform in three ways. The old one gives a map or coefficients, and the others their arrays.</summary>
    private sealed record Case(string Name, Func<object> Old, Func<object> InDouble, Func<object> InSingle);

    /// <summary>The library of the earlier commit. Its types are not ours, so they are reached by reflection.</summary>
    private sealed class Baseline(string path)
    {
        private const BindingFlags AnyMember = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;

        private readonly Assembly _library = File.Exists(path)
            ? new AssemblyLoadContext(BaselineCommit).LoadFromAssemblyPath(path)
            : throw new InvalidInputException($"HGMCA_BASELINE: there is no {path}. Name a build of {BaselineCommit}.");

        public static object Get(object value, string property) =>
            value.GetType().GetProperty(property, AnyMember)!.GetValue(value)!;

        public IDisposable UseThreads() =>
            (IDisposable)TypeOf(nameof(Compute)).GetMethod(nameof(Compute.UseThreads))!.Invoke(null, [SpeedReport.Threads])!;

        public object New(string type, params object[] arguments) => Activator.CreateInstance(TypeOf(type), arguments)!;

        public object Copy(HarmonicCoefficients set)
        {
            MethodInfo method = TypeOf(nameof(HarmonicCoefficients)).GetMethod(nameof(HarmonicCoefficients.FromFunction))!;
            Func<int, int, Complex> valueAt = (l, m) => set[l, m];
            return method.Invoke(null, [set.Lmax, valueAt, .. method.GetParameters().Skip(2).Select(_ => Type.Missing)])!;
        }

        public object Call(string type, string method, object input, int size) =>
            TypeOf(type).GetMethod(method)!.Invoke(null, [input, size, CancellationToken.None])!;

        private Type TypeOf(string name) => _library.GetType($"Hgmca.Healpix.{name}", throwOnError: true)!;
    }
}
