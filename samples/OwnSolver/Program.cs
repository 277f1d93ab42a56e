// A method that supplies only weights, in ShrunkIlc.cs, gets all the rest from the library.
using Hgmca.Core;
using Hgmca.Healpix;
using Hgmca.Plotting;
using Hgmca.Simulation;
using OwnSolver;

SeparationPipeline mine = SeparationPipeline.Default.With(new ShrunkIlc());

// It passes the checks that every method must.
IReadOnlyList<Note> checks = Conformance.Check(new ShrunkIlc());
checks.ToList().ForEach(Console.WriteLine);

// It knows nothing of gains or beams, and copes with both.
Instrument sound = Instrument.Paper.WithoutBeams();
Instrument mixedBeams = new(sound.Channels.Select(
    (channel, i) => channel with { Fwhm = Angle.FromArcminutes(i == 0 ? 90 : 45 - 5 * i) }));
double[] errors = [.. new[] { sound, sound.WithGainErrors(0.01), mixedBeams }.Select(ErrorWith)];
Console.WriteLine($"Its error in uK: {errors[0]:F2}; with gains off by 1 %, {errors[1]:F2}; with mixed beams, {errors[2]:F2}.");

// Its model is a table, so reading it back needs none of this code.
var simulation = SimulatedSky.Simulate(new()
{
    Nside = 64,
    Instrument = Instrument.LiteBird,
    Polarization = new() { TensorToScalarRatio = 0.01 },
    Splits = true,
});
(PolarizedSky first, PolarizedSky second) = simulation.Polarization!.ToSplits();
var sky = PolarizedSky.FromSplits(first, second);
string folder = Directory.CreateDirectory("results").FullName;
var overwrite = new FitsWriteOptions { Overwrite = true };
mine.FitPolarized(sky).WriteFits(Path.Combine(folder, "model.fits"), overwrite);
SeparatedSky result = PolarizedModel.ReadFits(Path.Combine(folder, "model.fits")).Separate(sky);

// The verdict, the error map, the report and r.
MapErrors errorMaps = result.EstimateErrors();
errorMaps.Temperature!.Total.WriteFits(Path.Combine(folder, "error.fits"), overwrite);
Console.WriteLine(result.Check(simulation.Mask, errorMaps));
result.MakeReport(new() { Mask = simulation.Mask, Errors = errorMaps }).Write(Path.Combine(folder, "report.html"), true);
Console.WriteLine(result.FitTensorRatio(simulation.Mask!));

// By its name it stands beside the built-in methods. So does one of those with kernels of our own.
SeparationMethods.Register(mine);
var scorer = new Scorer(simulation.Cmb, new ScoreOptions { Mask = simulation.Mask });
Console.WriteLine(new MethodComparison(
[
    scorer.Try(SeparationMethods.Configure("shrunk-ilc").Options.CreateSolver(), simulation.ToSky()),
    scorer.Try(new HgmcaOptions().CreateSolver(), simulation.ToSky()),
    scorer.Try(new NeedletIlcOptions { Kernels = new OctaveKernels() }.CreateSolver(), simulation.ToSky())
        with { Name = "nilc in octaves" },
]));

return checks.All(check => check.Severity != NoteSeverity.Failure) && errors.Max() <= 1.2 * errors[0] ? 0 : 1;

// All three skies have one output beam, so that their errors can be compared.
double ErrorWith(Instrument instrument)
{
    var flawed = SimulatedSky.Simulate(new() { Nside = 128, Instrument = instrument, OutputFwhm = Angle.FromArcminutes(45) });
    return new Scorer(flawed.Cmb, new ScoreOptions { Mask = flawed.Mask }).Try(mine, flawed.ToSky()).Score.Rmse.Masked!.Value;
}
