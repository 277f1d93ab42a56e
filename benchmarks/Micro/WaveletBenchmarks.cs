using BenchmarkDotNet.Attributes;
using Hgmca.Wavelets;
using static Hgmca.Benchmarks.TransformBenchmarks;

namespace Hgmca.Benchmarks;

/// <summary>One map into the paper's wavelet scales, and back.</summary>
public class WaveletBenchmarks
{
    private readonly WaveletTransform _wavelets = new(new ScaleDiscretizedKernels(), Nside, Lmax);
    private readonly HealpixMap _map = WhiteSky.Field(Lmax).Synthesize(Nside);
    private readonly IReadOnlyList<HealpixMap> _scales;

    public WaveletBenchmarks() => _scales = Split();

    [Benchmark]
    public IReadOnlyList<HealpixMap> Split() => _wavelets.Analyze(_map);

    [Benchmark]
    public HealpixMap Join() => _wavelets.Synthesize(_scales);
}
