using BenchmarkDotNet.Attributes;
using Hgmca.Core;
using Hgmca.Healpix;
using Hgmca.Simulation;

namespace SolverBenchmarks;

/// <summary>A whole fit by each of several solvers, on one simulated sky.</summary>
[MemoryDiagnoser]
public class Fits
{
    private IReadOnlyList<HealpixMap> _maps = [];
    private SkyOptions _options = new();
    private ISeparationSolver _solver = null!;

    [Params("ilc", "nilc", "gmca", "hgmca")]
    public string Solver { get; set; } = "";

    [Params(64)]
    public int Nside { get; set; }

    [GlobalSetup]
    public void Simulate()
    {
        var simulation = SimulatedSky.Simulate(new() { Nside = Nside, Instrument = Instrument.Planck });
        (_maps, _options) = (simulation.Maps, simulation.ToSky().Options);
        _solver = SeparationMethods.Configure(Solver).Options.CreateSolver();
    }

    // A sky keeps its harmonics, so a second fit of the same sky would skip the transforms. Each fit gets a new one.
    [Benchmark]
    public ISeparationModel Fit() => _solver.Fit(new MultiFrequencySky(_maps, _options));
}
