using BenchmarkDotNet.Attributes;
using static Hgmca.Benchmarks.TransformBenchmarks;

namespace Hgmca.Benchmarks;

/// <summary>One map to a file in the temporary folder, and back.</summary>
public class FitsBenchmarks
{
    private readonly HealpixMap _map = WhiteSky.Field(Lmax).Synthesize(Nside);
    private string _path = "";

    [Params(".fits", ".fits.gz")]
    public string Extension { get; set; } = "";

    [ParamsAllValues]
    public bool SinglePrecision { get; set; }

    [GlobalSetup]
    public void Create()
    {
        _path = Path.Combine(Path.GetTempPath(), Path.GetRandomFileName() + Extension);
        Write();
    }

    [GlobalCleanup]
    public void Delete() => File.Delete(_path);

    [Benchmark]
    public void Write() => _map.WriteFits(_path, new() { Overwrite = true, SinglePrecision = SinglePrecision });

    [Benchmark]
    public HealpixMap Read() => HealpixMap.ReadFits(_path);
}
