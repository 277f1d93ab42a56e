using BenchmarkDotNet.Attributes;
using Hgmca.Simulation;

namespace Hgmca.Benchmarks;

/// <summary>Every method with its defaults, on our simulation of the paper's sky.</summary>
public class SolverBenchmarks
{
    private static readonly Lazy<MultiFrequencySky> s_sky = new(() => KnownSky.Simulated(ForegroundModel.Model1, seed: 0).Sky);

    private static readonly Dictionary<string, ISeparationSolver> s_solvers =
        MethodTable.Defaults.Select(options => options.CreateSolver()).ToDictionary(solver => solver.Method);

    private ISeparationModel _model = null!;

    public static IEnumerable<string> Methods => s_solvers.Keys;

    [ParamsSource(nameof(Methods))]
    public string Method { get; set; } = "";

    [GlobalSetup(Target = nameof(Apply))]
    public void FitOnce() => _model = s_solvers[Method].Fit(s_sky.Value);

    /// <summary>With the channels' harmonic analysis.</summary>
    [Benchmark]
    public ISeparationModel Fit() => s_solvers[Method].Fit(s_sky.Value.WithoutKeptHarmonics());

    /// <summary>To the sky that was fitted, whose analysis is kept.</summary>
    [Benchmark]
    public HealpixMap Apply() => _model.Apply(s_sky.Value);
}
