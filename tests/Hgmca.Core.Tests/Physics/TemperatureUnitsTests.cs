namespace Hgmca.Core.Tests;

public class TemperatureUnitsTests
{
    [Test]
    public void ConversionsAtAFrequencyMatchAstropy([Values(23, 353, 857)] double gigahertz)
    {
        double[] expected = Peers.Python($"""
            from astropy import units as u
            nu = {gigahertz} * u.GHz
            intensities = [1 * u.MJy / u.sr, 1 * u.kJy / u.sr, 1 * u.Jy / u.sr, 1 * u.mJy / u.sr]
            intensities += [t.to(u.Jy / u.sr, u.brightness_temperature(nu)) for t in (1 * u.mK, 1 * u.uK)]
            give([i.to_value(u.uK, u.thermodynamic_temperature(nu, 2.7255 * u.K)) for i in intensities])
            """).Next<double>();

        IEnumerable<double> ours = new[] { "MJY/SR", "kJy sr-1", "Jy/sr", "mJy/sr", "mK, antenna", "uK_RJ" }
            .Select(unit => new HealpixMap([.. Enumerable.Repeat(1.0, 12)], unit: unit).ToMicrokelvin(Frequency.FromGigahertz(gigahertz))[0]);

        Assert.That(ours, Is.EqualTo(expected).Within(1e-6).Percent);
    }

    [Test]
    public void AUnitThatNeedsAFrequencyOrIsUnknownIsRefused([Values("uK_RJ", "MJy/sr", "Jy/beam", "K\u00B2", "")] string unit) =>
        Assert.Throws<ArgumentException>(() => new HealpixMap(new double[12], unit: unit).ToMicrokelvin());

    [Test]
    public void NoUnknownCharacterIsDropped(
        [Values("?K", "??K_CMB", "\uFFFDK", "_K", "*K", "%K", "m?K", "K?", "/K", "m/K", "K^2", "?Jy/sr", "1e-6 K")] string unit) =>
        Assert.That(TemperatureUnits.MicrokelvinPer(unit, Frequency.FromGigahertz(100)), Is.Null);

    [Test]
    public void PunctuationIsNoObstacle([Values("[uK]", "$\\mu$K", "$\\mu K_{CMB}$", "micro-K", "uK (CMB)", "( \u00B5K )", "'uK.cmb'")] string unit) =>
        Assert.That(TemperatureUnits.MicrokelvinPer(unit), Is.EqualTo(1));
}
