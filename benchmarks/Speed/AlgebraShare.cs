using System.Diagnostics;
using System.Reflection;
using Hgmca.Simulation;
using MathNet.Numerics.Providers.LinearAlgebra;

namespace Hgmca.Benchmarks;

/// <summary>Prints the share of each job that is spent in Math.NET's provider, which is all that MKL could save.</summary>
internal static class AlgebraShare
{
    public static void Print()
    {
        ILinearAlgebraProvider provider = LinearAlgebraControl.Provider;
        Console.WriteLine($"The provider is {provider}.");
        ILinearAlgebraProvider timed = DispatchProxy.Create<ILinearAlgebraProvider, TimedProvider>();
        var clock = (TimedProvider)timed;
        (clock.Inner, LinearAlgebraControl.Provider) = (provider, timed);

        KnownSky known = KnownSky.Simulated(ForegroundModel.Model2, seed: 0);
        MultiFrequencySky noisy = KnownSky.WithPixelNoise(known.Sky);
        (string Name, Action Work)[] jobs =
        [
            ("`hgmca`", () => Separate(new HgmcaOptions())),
            ("`hgmca`, 5 sources, depth 3", () => Separate(new HgmcaOptions { Sources = 5, Depth = 3 })),
            ("`lgmca`", () => Separate(new LgmcaOptions())),
            ("`nilc`", () => Separate(new NeedletIlcOptions())),
            ("a masked spectrum in bins of 1", () => _ = new MasterEstimator(known.Simulation.Mask!, new() { BinWidth = 1 })),
        ];

        Markdown.Table("work", "time", "calls of the provider", "their share");
        using IDisposable alone = Compute.UseThreads(1);
        foreach ((string name, Action work) in jobs)
        {
            work();
            (clock.Calls, clock.Spent) = (0, TimeSpan.Zero);
            long start = Stopwatch.GetTimestamp();
            work();
            TimeSpan whole = Stopwatch.GetElapsedTime(start);
            Markdown.Row(name, Markdown.Duration(whole.TotalSeconds), $"{clock.Calls}", $"{100 * clock.Spent / whole:F1} %");
        }

        void Separate(SeparationOptions options)
        {
            MultiFrequencySky fresh = noisy.WithoutKeptHarmonics();
            options.CreateSolver().Fit(fresh).Apply(fresh);
        }
    }
}

/// <summary>Passes every call on to a provider, and times it. It is for one thread.</summary>
public class TimedProvider : DispatchProxy
{
    internal ILinearAlgebraProvider? Inner { get; set; }

    internal int Calls { get; set; }

    internal TimeSpan Spent { get; set; }

    protected override object? Invoke(MethodInfo? targetMethod, object?[]? args)
    {
        long start = Stopwatch.GetTimestamp();
        object? result = targetMethod!.Invoke(Inner, args);
        (Calls, Spent) = (Calls + 1, Spent + Stopwatch.GetElapsedTime(start));
        return result;
    }
}
