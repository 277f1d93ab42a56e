// Simulates a sky, separates it with HGMCA, and compares other methods. Run it with: dotnet run compare.cs
#:package Hgmca.Plotting@*-*
#:package Hgmca.Simulation@*-*
#:property PublishAot=false

using Hgmca.Core;
using Hgmca.Healpix;
using Hgmca.Plotting;
using Hgmca.Simulation;

var simulation = SimulatedSky.Simulate(new SimulationOptions { Nside = 128, Instrument = Instrument.Planck });
MultiFrequencySky sky = simulation.ToSky();
Console.WriteLine(simulation);

HgmcaModel model = HgmcaSolver.Fit(sky);
HealpixMap cmb = model.Apply(sky);
cmb.PlotMollweide(new MapPlotOptions { Title = "The CMB by HGMCA" }).Write("cmb.png", overwrite: true);
Console.WriteLine(model);

var scorer = new Scorer(simulation.Cmb, new ScoreOptions { Mask = simulation.Mask });
SeparationOptions[] methods = [new HgmcaOptions(), new GmcaOptions(), new NeedletIlcOptions(), new IlcOptions()];
MethodComparison comparison = scorer.Compare(methods.Select(method => method.CreateSolver()), sky);
HtmlReport.Of(comparison, sky).Write("report.html", overwrite: true);
Console.WriteLine(comparison);
Console.WriteLine("Wrote cmb.png and report.html.");
