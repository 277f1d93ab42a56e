namespace Hgmca.Simulation.Tests;

/// <summary>A sky that is fine enough for every shortcut: polar corrections, strips, lean scales and thinned samples.</summary>
public class FineSkyTests
{
    private static readonly SimulatedSky s_sky = SimulatedSky.Simulate(new()
    {
        Nside = 512,
        Lmax = 540,
        Instrument = new(Instrument.Planck.Channels.Take(7).Where((_, i) => i != 1)),
        ExtraForegrounds = [RadioSources.Draw(512, count: 300)],
    });

    [Test]
    public void ItsComponentsAddUpToAChannel()
    {
        HealpixMap sum = s_sky.ComponentNames.Select(name => s_sky.ComponentIn(name, 1)).Aggregate((a, b) => a.Add(b));

        Assert.That(Difference.Relative(sum.Values, s_sky.Maps[1].Values), Is.LessThan(1e-12));
    }

    [Test]
    public void ItsFitFindsTheCmbOnCoarserScalesAndIsStoredWhole()
    {
        using var folder = new TemporaryFolder();

        HgmcaModel model = HgmcaSolver.Fit(s_sky.ToSky(), new() { Lmax = 540, MaxSweeps = 4 });

        HealpixMap map = model.Apply(s_sky.ToSky());
        Assert.That(model.Parts.SelectMany(part => part.Layout.Scales).Max(scale => scale.Nside), Is.EqualTo(256));
        Assert.That(model.CompactSources.Sources, Has.Count.GreaterThan(150));
        Assert.That(new Scorer(s_sky.Cmb, new() { Mask = s_sky.Mask }).Score(map).Rmse.Masked, Is.LessThan(4));
        model.WriteFits(folder["model.fits"]);
        Assert.That(Difference.Relative(SeparationModel.ReadFits(folder["model.fits"]).Apply(s_sky.ToSky()).Values, map.Values), Is.LessThan(1e-3));
    }
}
