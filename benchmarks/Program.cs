using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Diagnosers;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using Hgmca.Benchmarks;

try
{
    switch (args)
    {
        case ["accuracy"]:
            return AccuracyReport.Print() ? 0 : 1;
        case ["algebra"] or ["algebra", _] when int.TryParse(args.ElementAtOrDefault(1) ?? "256", out int resolution):
            return AlgebraReport.Print(resolution) ? 0 : 1;
        case ["flaws"] or ["flaws", _] when int.TryParse(args.ElementAtOrDefault(1) ?? "1", out int seed):
            return new FlawReport(seed).Print() ? 0 : 1;
        case ["sound"] or ["sound", _] when int.TryParse(args.ElementAtOrDefault(1) ?? "0", out int first):
            return SoundSkies.Print(first) ? 0 : 1;
        case ["sparsity"] or ["sparsity", _] when int.TryParse(args.ElementAtOrDefault(1) ?? "1", out int own):
            return new SparsityReport(own).Print() ? 0 : 1;
        case ["pipelines"] or ["pipelines", _] when int.TryParse(args.ElementAtOrDefault(1) ?? "1", out int drawn):
            return new PipelineReport(drawn).Print() ? 0 : 1;
        case ["errors"] or ["errors", _] when int.TryParse(args.ElementAtOrDefault(1) ?? "1", out int noise):
            return new MapErrorReport(noise).Print() ? 0 : 1;
        case ["bandpowers" or "tensor", ..] when args.Length <= 3
            && int.TryParse(args.ElementAtOrDefault(1) ?? "1", out int start)
            && int.TryParse(args.ElementAtOrDefault(2) ?? (args[0] == "tensor" ? "20" : "200"), out int skies):
            return (args[0] == "tensor" ? new TensorReport(start, skies).Print() : new BandpowerReport(start, skies).Print())
                ? 0
                : 1;
        case ["ground"] or ["ground", _] when int.TryParse(args.ElementAtOrDefault(1) ?? "1", out int survey):
            return new GroundReport(survey).Print() ? 0 : 1;
        case ["ground-tensor", ..] when args.Length <= 3 && int.TryParse(args.ElementAtOrDefault(1) ?? "1", out int firstSky)
            && int.TryParse(args.ElementAtOrDefault(2) ?? "32", out int skyCount):
            return GroundTensorReport.Print(firstSky, skyCount) ? 0 : 1;
        case ["bulk"]:
            return BulkReport.Print() ? 0 : 1;
        case ["nulls", ..] when args.Length <= 3
            && int.TryParse(args.ElementAtOrDefault(1) ?? "1", out int firstSeed)
            && int.TryParse(args.ElementAtOrDefault(2) ?? "100", out int count):
            return NullReport.Print(firstSeed, count) ? 0 : 1;
        case ["methods"]:
            return MethodTable.Print() ? 0 : 1;
        case ["planck"]:
            AccuracyReport.PrintPlanck();
            return 0;
        case ["polarization"]:
            PolarizationReport.Print();
            return 0;
        case ["reproduce", .. string[] parts] when parts.All(PaperReproduction.PartNames.Contains):
            PaperReproduction.Print(parts);
            return 0;
        case ["rotation", .. string[] limits] when limits.All(limit => int.TryParse(limit, out int lmax) && lmax >= 0):
            return RotationReport.Print([.. limits.Select(int.Parse)]) ? 0 : 1;
        case ["speed"] or ["speed", _]:
            SpeedReport.Print(baselineScript: args.ElementAtOrDefault(1));
            return 0;
        case ["scale", .. string[] options]:
            return ScaleReport.Print(options) ? 0 : 1;
        case ["jobs" or "spin", .. string[] sizes] when sizes.All(size => int.TryParse(size, out int nside) && nside > 0):
            int[] nsides = [.. sizes.Select(int.Parse)];
            return (args[0] == "jobs" ? JobReport.Print(nsides) : SpinReport.Print(nsides)) ? 0 : 1;
        case ["micro", .. string[] rest]:
            IConfig config = DefaultConfig.Instance
                .AddJob(Job.ShortRun.WithToolchain(InProcessEmitToolchain.Instance))
                .AddDiagnoser(MemoryDiagnoser.Default);
            BenchmarkSwitcher.FromAssembly(typeof(TransformBenchmarks).Assembly)
                .Run(rest is [] ? ["--filter", "*"] : rest, config);
            return 0;
        default:
            Console.Error.WriteLine(
                "usage: accuracy | algebra [NSIDE] | flaws [SEED] | sound [SEED] | sparsity [SEED] | pipelines [SEED] "
                + "| methods | planck "
                + "| ground [SEED] | errors [SEED] | bandpowers [SEED [SKIES]] | tensor [SEED [SKIES]] "
                + "| ground-tensor [SEED [SKIES]] | nulls [SEED [SKIES]] | bulk "
                + $"| polarization | reproduce [{string.Join('|', PaperReproduction.PartNames)}]... "
                + "| rotation [LMAX]... | jobs [NSIDE]... | spin [NSIDE]... "
                + "| speed [BASELINE_SCRIPT] | scale [options of hgmca separate] | micro [BenchmarkDotNet options]");
            return 2;
    }
}
catch (InvalidInputException error)
{
    Console.Error.WriteLine(error.Message);
    return 2;
}
