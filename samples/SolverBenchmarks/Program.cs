// Compares the solvers' time and memory. Run it with: dotnet run -c Release -- --filter '*'
// Add --job dry to see in a minute that it works.
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Reports;
using BenchmarkDotNet.Running;
using SolverBenchmarks;

// In the checkout BenchmarkDotNet builds the library too, which can outlast its usual limit.
IConfig config = ManualConfig.Create(DefaultConfig.Instance).WithBuildTimeout(TimeSpan.FromMinutes(15));
Summary[] summaries = [.. BenchmarkSwitcher.FromTypes([typeof(Fits)]).Run(args, config)];
bool failed = summaries.Any(summary => summary.HasCriticalValidationErrors || summary.Reports.Any(report => !report.Success));
return failed ? 1 : 0;
