using BenchmarkDotNet.Attributes;

namespace Hgmca.Benchmarks;

/// <summary>Spherical harmonic transforms at the paper's resolution, for each map.</summary>
public class TransformBenchmarks
{
    internal const int Nside = 256;
    internal const int Lmax = 620;

    private readonly HarmonicCoefficients[] _fields = WhiteSky.Fields(Lmax);
    private readonly IReadOnlyList<HealpixMap> _maps = SphericalHarmonics.SynthesizeAll(WhiteSky.Fields(Lmax), Nside);

    [Benchmark]
    public HealpixMap Synthesis() => _fields[0].Synthesize(Nside);

    [Benchmark(OperationsPerInvoke = WhiteSky.Several)]
    public IReadOnlyList<HealpixMap> SynthesisOfSeven() => SphericalHarmonics.SynthesizeAll(_fields, Nside);

    [Benchmark]
    public HarmonicCoefficients Adjoint() => SphericalHarmonics.Adjoint(_maps[0], Lmax);

    [Benchmark(OperationsPerInvoke = WhiteSky.Several)]
    public IReadOnlyList<HarmonicCoefficients> AdjointOfSeven() => SphericalHarmonics.AdjointAll(_maps, Lmax);

    [Benchmark]
    public HarmonicAnalysis Analysis() => _maps[0].Analyze(Lmax);
}
