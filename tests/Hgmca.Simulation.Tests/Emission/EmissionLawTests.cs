namespace Hgmca.Simulation.Tests;

public class EmissionLawTests
{
    private static readonly Frequency s_30 = Frequency.FromGigahertz(30);

    [Test]
    public void SynchrotronPredictsPysmsThirdFrequency([Values("s1", "s2")] string model)
    {
        var galaxy = new Galaxy { Synchrotron = new(Pysm.Map(model, 30), s_30), SynchrotronIndex = Pysm.Index(Pysm.Map(model, 30), Pysm.Map(model, 100)) };

        Assert.That(LargestRatioError(galaxy.At("synchrotron", 353), Pysm.Map(model, 353)), Is.LessThan(1e-6));
    }

    [Test]
    public void ModelTwoSynchrotronAndFreeFreeNeedOnlyAnAmplitude([Values(100, 353)] int gigahertz)
    {
        var galaxy = new Galaxy { Model = ForegroundModel.Model2, Synchrotron = new(Pysm.Map("s2", 30), s_30), FreeFree = new(Pysm.Map("f1", 30), s_30) };

        Assert.That(LargestRatioError(galaxy.At("free-free", gigahertz), Pysm.Map("f1", gigahertz)), Is.LessThan(1e-6));
        Assert.That(LargestRatioError(galaxy.At("synchrotron", gigahertz), Pysm.Map("s2", gigahertz)), Is.LessThan(2e-3));
    }

    // Three frequencies only just fix three parameters. But both models share a temperature, so that of model 1 (found with
    // astropy's Planck function) and two frequencies of model 2 predict its third.
    [Test]
    public void DustPredictsPysmsThirdFrequency()
    {
        Peers.Results derived = Peers.Python(
            """
            from astropy import units as u
            from astropy.modeling.models import BlackBody
            def rest(high, low, nu, t):
                planck = BlackBody(t * u.K)
                return np.log(high / low * (planck(30 * u.GHz) / planck(nu * u.GHz)).value) / np.log(nu / 30) + 2
            cold, hot = np.full(49152, 5.0), np.full(49152, 100.0)
            for _ in range(40):
                t = (cold + hot) / 2
                too_cold = rest(inputs[2], inputs[0], 353, t) > rest(inputs[1], inputs[0], 100, t)
                cold, hot = np.where(too_cold, t, cold), np.where(too_cold, hot, t)
            give(t)
            give(rest(inputs[4], inputs[3], 100, t))
            """,
            [.. new[] { ("d1", 30), ("d1", 100), ("d1", 353), ("d2", 30), ("d2", 100) }.Select(map => Pysm.Map(map.Item1, map.Item2).Values.ToArray())]);

        var galaxy =
            new Galaxy { Dust = new(Pysm.Map("d2", 30), s_30), DustTemperature = new(derived.Next<double>()), DustIndex = new(derived.Next<double>()) };

        Assert.That(LargestRatioError(galaxy.At("dust", 353), Pysm.Map("d2", 353)), Is.LessThan(2e-6));
    }

    [Test]
    public void ATemplateComesBackAtItsOwnFrequencyInAnyUnit([Values("spinning-dust", "dust")] string name)
    {
        HealpixMap map = HealpixMap.FromFunction(new(4), point => 2 + Math.Cos(point.Theta)).WithUnit("uK_RJ");
        var frequency = Frequency.FromGigahertz(44);
        var template = new Template(map.ToMicrokelvin(frequency).Scale(1e-6).WithUnit("K_CMB").Reorder(PixelOrdering.Nested), frequency);

        Assert.That(LargestRatioError(new Galaxy { SpinningDust = template, Dust = template }.At(name, 44, nside: 4), map), Is.LessThan(1e-12));
    }

    // The Gaunt factor at 7000 K is 6.165 at 408 MHz and 3.848 at 30 GHz.
    [Test]
    public void FreeFreeFlattensAtLowFrequencies()
    {
        HealpixMap map = HealpixMap.FromFunction(new(4), _ => 1).WithUnit("uK_RJ");

        HealpixMap low = new Galaxy { FreeFree = new(map, s_30) }.At("free-free", 0.408, nside: 4);

        Assert.That(low[0], Is.EqualTo(Math.Pow(30 / 0.408, 2) * 6.165 / 3.848).Within(0.5).Percent);
    }

    private static double LargestRatioError(HealpixMap ours, HealpixMap theirs) =>
        Difference.Largest(ours.Zip(theirs, (a, b) => a / b - 1).Values, new double[ours.Values.Length]);
}
