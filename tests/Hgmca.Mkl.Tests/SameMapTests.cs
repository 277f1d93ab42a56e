using Hgmca.Core;
using Hgmca.Simulation;

namespace Hgmca.Mkl.Tests;

[NonParallelizable]
public class SameMapTests
{
    private static readonly Lazy<SimulatedSky> s_sky = new(() => Simulate(Instrument.Paper, seed: 1));

    // The parametric fit needs a sky on which it converges.
    [TestCaseSource(typeof(SeparationMethods), nameof(SeparationMethods.Names))]
    public void AMethodGivesTheSameMapUnderBothProviders(string method) =>
        Assert.That(Change(method, method == "parametric" ? Simulate(Instrument.Wmap, seed: 1) : s_sky.Value), Is.LessThan(1e-3));

    // Patches with spare columns amplify the last bit of a start, of the samples' unit or of a gain to tenths of a µK.
    [Test]
    public void SoDoesLgmcaAfterACalibration() =>
        Assert.That(Change("lgmca", Simulate(Instrument.LiteBird.WithGainErrors(0.02, seed: 2), seed: 6)), Is.LessThan(1e-3));

    private static SimulatedSky Simulate(Instrument instrument, int seed) => SimulatedSky.Simulate(new() { Nside = 64, Instrument = instrument, Seed = seed });

    // In µK rms.
    private static double Change(string method, SimulatedSky simulation)
    {
        (HealpixMap managed, HealpixMap mkl) = InstalledMkl.Compare(() =>
        {
            var sky = new MultiFrequencySky(simulation.Maps, simulation.ToSky().Options);
            return SeparationMethods.Configure(method).Options.CreateSolver().Fit(sky).Apply(sky);
        });
        return Difference.Rms(mkl.Values, managed.Values);
    }
}
