using BenchmarkDotNet.Attributes;
using Hgmca.Wavelets;

namespace Hgmca.Benchmarks;

/// <summary>Transforms at the paper's resolution.</summary>
public class TransformBenchmarks
{
    private const int Nside = 256;
    private const int Lmax = 620;

    private readonly HarmonicCoefficients _field = WhiteField(Lmax);
    private readonly HealpixMap _map = WhiteField(Lmax).Synthesize(Nside);
    private readonly WaveletTransform _wavelets = new(new ScaleDiscretizedKernels(), Nside, Lmax);

    [Benchmark]
    public HealpixMap Synthesis() => _field.Synthesize(Nside);

    [Benchmark(OperationsPerInvoke = 7)]
    public IReadOnlyList<HealpixMap> SynthesisOfSeven() =>
        SphericalHarmonics.SynthesizeAll([.. Enumerable.Repeat(_field, 7)], Nside);

    [Benchmark]
    public HarmonicCoefficients Adjoint() => SphericalHarmonics.Adjoint(_map, Lmax);

    [Benchmark]
    public HarmonicAnalysis Analysis() => _map.Analyze(Lmax);

    [Benchmark]
    public HealpixMap WaveletRoundTrip() => _wavelets.Synthesize(_wavelets.Analyze(_map));

    internal static HarmonicCoefficients WhiteField(int lmax) =>
        new PowerSpectrum([.. Enumerable.Repeat(1.0, lmax + 1)]).Draw(seed: 0);
}
