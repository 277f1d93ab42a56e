namespace Hgmca.Core.Tests;

public class GnilcSolverTests
{
    private static readonly LawSky s_toy = new();

    [Test]
    public void TheForegroundsLoseTheCmbAndMostOfTheNoise([Values] bool withTheory)
    {
        var theory = new Dictionary<SkyField, PowerSpectrum> { [SkyField.T] = new([.. Enumerable.Range(0, 97).Select(l => 7000 / Math.Max(4.0, l * l))]) };

        GnilcModel model = GnilcSolver.Fit(s_toy.Sky, withTheory ? new() { Theory = theory } : null);

        HealpixMap truth = s_toy.Dust(143).Add(s_toy.Synchrotron(143));
        Assert.That(model.Foregrounds(s_toy.Sky)[5].Subtract(truth).RemoveDipole().StandardDeviation(), Is.LessThan(3), "the CMB has 70");
        Assert.That(model.Foregrounds(new(s_toy.Signals.Select((_, i) => LawSky.Noise(50 + i))))[5].StandardDeviation(), Is.LessThan(0.7));
        Assert.That(model.Dimension().Mean(), Is.InRange(2, 4.5));
    }

    [Test]
    public void ASkyWithNoForegroundsHasNone()
    {
        var sky = new MultiFrequencySky(s_toy.Channels.Select((_, i) => s_toy.Cmb.Add(LawSky.Noise(i))));

        GnilcModel model = GnilcSolver.Fit(sky);

        Assert.That(model.Dimension().Mean(), Is.LessThan(0.1));
        Assert.That(model.Foregrounds(sky)[0].StandardDeviation(), Is.LessThan(0.1));
    }
}
