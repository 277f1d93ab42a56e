// Plugs a wavelet kernel into a built-in method, and sets a solver of our own beside the built-in ones.
using Hgmca.Core;
using Hgmca.Simulation;
using OwnSolver;

var simulation = SimulatedSky.Simulate(new SimulationOptions { Nside = 128, Instrument = Instrument.Planck });
MultiFrequencySky sky = simulation.ToSky();
var scorer = new Scorer(simulation.Cmb, new ScoreOptions { Mask = simulation.Mask });

var kernels = new OctaveKernels();
Trial[] trials =
[
    scorer.Try(new HgmcaOptions().CreateSolver(), sky),
    scorer.Try(new HgmcaOptions { Kernels = kernels }.CreateSolver(), sky) with { Name = "hgmca in octaves" },
    scorer.Try(new LeastVarianceSolver(kernels), sky),
];
Console.WriteLine(new MethodComparison(trials));

// A method that works leaves less than half the CMB's own amplitude.
return trials.All(trial => trial.Score.Rmse.Masked < simulation.Cmb.RootMeanSquare() / 2) ? 0 : 1;
