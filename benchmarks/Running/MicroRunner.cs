using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Diagnosers;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;

namespace Hgmca.Benchmarks;

/// <summary>Hands the classes of Micro to BenchmarkDotNet.</summary>
internal static class MicroRunner
{
    public static void Run(string[] options)
    {
        IConfig config = DefaultConfig.Instance
            .AddJob(Job.ShortRun.WithToolchain(InProcessEmitToolchain.Instance))
            .AddDiagnoser(MemoryDiagnoser.Default);
        BenchmarkSwitcher.FromAssembly(typeof(MicroRunner).Assembly).Run(options is [] ? ["--filter", "*"] : options, config);
    }
}
