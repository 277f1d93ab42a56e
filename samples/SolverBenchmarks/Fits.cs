using BenchmarkDotNet.Attributes;
using Hgmca.Core;
using Hgmca.Simulation;

namespace SolverBenchmarks;

/// <summary>A whole fit by each of several solvers, on one simulated sky.</summary>
[MemoryDiagnoser]
public class Fits
{
    private MultiFrequencySky _sky = null!;
    private ISeparationSolver _solver = null!;

    [Params("ilc", "nilc", "gmca", "hgmca")]
    public string Solver { get; set; } = "";

    [Params(64)]
    public int Nside { get; set; }

    [GlobalSetup]
    public void Simulate()
    {
        _sky = SimulatedSky.Simulate(new() { Nside = Nside, Instrument = Instrument.Planck }).ToSky();
        _solver = SeparationMethods.Configure(Solver).Options.CreateSolver();
    }

    // A built-in fit transforms the maps anew each time, so one sky serves the whole loop.
    [Benchmark]
    public ISeparationModel Fit() => _solver.Fit(_sky);
}
