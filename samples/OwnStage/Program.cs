// Adds a stage, in PickupRemoval.cs, to the default method.
using Hgmca.Core;
using Hgmca.Healpix;
using Hgmca.Simulation;
using OwnStage;

// Every channel gets stripes of its own, so no weights can cancel them all.
var simulation = SimulatedSky.Simulate(new() { Nside = 64, Instrument = Instrument.Wmap });
var random = new Random(1);
var sky = new MultiFrequencySky(simulation.Maps.Select(WithPickup), simulation.ToSky().Options);

// First in the chain, the stage also keeps the stripes from misleading the calibration.
SeparationPipeline usual = SeparationPipeline.Default;
SeparationPipeline mine = usual.WithStages([new PickupRemoval(), .. usual.Stages]);
var scorer = new Scorer(simulation.Cmb, new ScoreOptions { Mask = simulation.Mask });
Trial without = scorer.Try(usual, sky);
Trial with = scorer.Try(mine, sky) with { Name = "with the stage" };
Console.WriteLine(new MethodComparison([without, with]));

// What the stage learned is saved with the model, and acts on any sky that the model is applied to.
string path = Path.Combine(Directory.CreateDirectory("results").FullName, "model.fits");
with.Model.WriteFits(path, new() { Overwrite = true });
SeparationModel model = SeparationModel.ReadFits(path);
Console.WriteLine($"Chose {model.Notes.Single(note => note.Code == "pickup")}.");
bool isSame = model.Apply(sky).Subtract(with.Map).RootMeanSquare() == 0;

return isSame && with.Score.Rmse.Masked < without.Score.Rmse.Masked / 2 ? 0 : 1;

HealpixMap WithPickup(HealpixMap map)
{
    var pickup = HarmonicCoefficients.FromFunction(
        45, (l, m) => m == 0 && l > 20 && l % 2 == 1 ? 600 * (random.NextDouble() - 0.5) : 0);
    return map.Add(pickup.Synthesize(map.Nside).WithUnit(map.Unit).WithFrame(map.Frame));
}
