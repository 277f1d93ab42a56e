using BenchmarkDotNet.Attributes;

namespace Hgmca.Benchmarks;

/// <summary>HGMCA on the paper sky.</summary>
public class SolverBenchmarks
{
    private MultiFrequencySky _sky = null!;
    private HgmcaModel _model = null!;
    private Func<double> _sweeps = null!;
    private Action _release = null!;

    [GlobalSetup]
    public void Load()
    {
        _sky = MultiFrequencySky.Read(ReferenceSkies.PaperSkyFiles);
        _model = HgmcaSolver.Fit(_sky);
        var workload = new SweepWorkload(_sky);
        (_sweeps, _release) = (workload.Run, workload.Dispose);
    }

    [GlobalCleanup]
    public void Release() => _release();

    [Benchmark(OperationsPerInvoke = SweepWorkload.Sweeps)]
    public double Sweep() => _sweeps();

    // A new sky each time, so that its harmonic analysis is timed too.
    [Benchmark]
    public HgmcaModel Fit() => HgmcaSolver.Fit(new(_sky.Maps));

    [Benchmark]
    public HealpixMap Apply() => _model.Apply(_sky);
}
