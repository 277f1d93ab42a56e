using Hgmca.Benchmarks;

// A run that returns whether its bounds are met is part of `all`. One that returns nothing only prints.
Benchmark[] benchmarks =
[
    new("accuracy", "", "the main methods on the paper's sky and others", _ => AccuracyReport.Print()),
    new("methods", "[SEED [SKIES [METHOD]...]]", "every method on four skies",
        line => new MethodTable(line.Number(0, 0), line.Count(1, 5), line.Words(2, MethodTable.RowKeys)).Print()),
    new("sparsity", "[SEED]", "what sparsity adds to an ILC", line => new SparsityReport(line.Number(0, 1)).Print()),
    new("pipelines", "[SEED]", "SMICA, SEVEM, GNILC and parametric fits", line => new PipelineReport(line.Number(0, 1)).Print()),
    new("ilcs", "[SEED [SKIES]]", "SMICA's errors, NILC's B and y maps",
        line => new IlcReport(line.Number(0, 1), line.Count(1, 8)).Print()),
    new("polarization", "", "the errors of Q and U, and leakage", _ => PolarizationReport.Print()),
    new("litebird", "[SEED]", "B with and without the physical SEDs", line => LiteBirdReport.Print(line.Number(0, 1))),
    new("planck", "", "run files with several beams, units and nsides", _ => ObservedSkies.PrintAll()),
    new("reproduce", "[PART]...", $"the paper's results: {string.Join(", ", PaperReproduction.PartNames)}",
        line => PaperReproduction.Print(line.Words(0, PaperReproduction.PartNames))),
    new("flaws", "[SEED]", "wrong gains, beams and zero levels", line => new FlawReport(line.Number(0, 1)).Print()),
    new("sound", "[SEED]", "false alarms on sound skies", line => SoundSkies.Print(line.Number(0, 0))),
    new("ground", "[SEED]", "surveys from the ground", line => new GroundReport(line.Number(0, 1)).Print()),
    new("errors", "[SEED]", "the stated errors of maps", line => new MapErrorReport(line.Number(0, 1)).Print()),
    new("bandpowers", "[SEED [SKIES]]", "the stated errors of spectra",
        line => new BandpowerReport(line.Number(0, 1), line.Count(1, 200)).Print()),
    new("inpaint", "[SEED [DRAWS]]", "the spectra and the cost of inpainted skies",
        line => InpaintingReport.Print(line.Number(0, 1), line.Count(1, 100))),
    new("nulls", "[SEED [SKIES]]", "the probabilities of null tests",
        line => NullReport.Print(line.Number(0, 1), line.Count(1, 100))),
    new("tensor", "[SEED [SKIES]]", "r from LiteBIRD", line => new TensorReport(line.Number(0, 1), line.Count(1, 50)).Print()),
    new("ground-tensor", "[SEED [SKIES]]", "r from the ground",
        line => GroundTensorReport.Print(line.Number(0, 1), line.Count(1, 32))),
    new("transforms", "", "transforms beside the released library's", _ => TransformReport.Print()),
    new("masked", "[NSIDE]", "masked spectra beside NaMaster's", line => MaskedReport.Print(line.Count(0, 256))),
    new("spin", "[NSIDE]...", "spin-2 synthesis against healpy's", line => SpinReport.Print(line.Numbers(min: 1))),
    new("rotation", "[LMAX]...", "rotations against healpy's", line => RotationReport.Print(line.Numbers(min: 0))),
    new("speed", "[BASELINE_SCRIPT]", "times beside healpy's and NumPy's", line => SpeedReport.Print(line.Word(0))),
    new("jobs", "[JOB]...", "whole jobs beside the released tool's", line => JobReport.Print(line.All)),
    new("scale", "[OPTION]...", "time and memory of separate, to nside 2048", line => ScaleReport.Print(line.All)),
    new("bulk", "", "many simulations through one model", _ => BulkReport.Print()),
    new("algebra", "[NSIDE]", "managed algebra beside MKL", line => AlgebraReport.Print(line.Count(0, 256))),
    new("micro", "[OPTION]...", "kernels, under BenchmarkDotNet and with its options", line => MicroRunner.Run(line.All)),
];

return new Suite(benchmarks).Run(args);
