using MathNet.Numerics.Statistics;

namespace Hgmca.Simulation.Tests;

public class GalaxyTests
{
    private static readonly IReadOnlyList<IForeground>[] s_draws =
        [.. Enumerable.Range(1, 4).Select(seed => new Galaxy { Seed = seed }.CreateForegrounds(128))];

    // Free-free emission is ruled by a few compact regions, which a log-normal field lacks.
    [TestCase(0, "d1", 353, 2.5)]
    [TestCase(1, "s1", 30, 3.5)]
    [TestCase(2, "f1", 30, 3.5)]
    [TestCase(3, "a1", 30, 2.5)]
    public void ProfilesAndSpectraResemblePysms(int component, string theirName, int gigahertz, double powerFactor)
    {
        HealpixMap theirs = Pysm.Map(theirName, gigahertz);
        HealpixMap[] ours = [.. s_draws.Select(draw => At(draw[component], gigahertz))];

        foreach ((double low, double high) in new[] { (0.0, 2.0), (2, 10), (10, 30), (30, 90) })
        {
            double Brightness(HealpixMap map) =>
                map.Mask(HealpixMap.FromFunction(map.Grid, point => Math.Abs(point.Latitude.Degrees) is var b && b >= low && b < high ? 1 : 0)).Mean();
            Assert.That(ours.Average(Brightness) / Brightness(theirs), Is.InRange(1 / 1.6, 1.6), $"|b| from {low}");
        }

        foreach (int first in new[] { 2, 4, 8, 16, 32, 64 })
        {
            double Power(HealpixMap map) => Enumerable.Range(first, first).Sum(PowerSpectrum.Of(SphericalHarmonics.Adjoint(map, 128)).Dl);
            Assert.That(ours.Average(Power) / Power(theirs), Is.InRange(1 / powerFactor, powerFactor), $"ell from {first}");
        }
    }

    [TestCase("dust", "d")]
    [TestCase("synchrotron", "s")]
    public void IndicesVaryAsMuchAndOnTheSameScalesAsPysms(string name, string letter)
    {
        foreach (ForegroundModel model in Enum.GetValues<ForegroundModel>())
        {
            IForeground foreground = new Galaxy { Model = model }.CreateForegrounds(128).Single(one => one.Name == name);
            HealpixMap ours = Pysm.Index(At(foreground, 30), At(foreground, 100));
            HealpixMap theirs = Pysm.Index(Pysm.Map($"{letter}{(int)model}", 30), Pysm.Map($"{letter}{(int)model}", 100));

            Assert.That(ours.Mean(), Is.EqualTo(theirs.Mean()).Within(0.03));
            Assert.That(ours.StandardDeviation(), Is.EqualTo(theirs.StandardDeviation()).Within(20).Percent);
            Assert.That(ours.Resample(8).StandardDeviation(), Is.EqualTo(theirs.Resample(8).StandardDeviation()).Within(30).Percent);
        }
    }

    [Test]
    public void TemplatesArePositiveSkewedAndCorrelatedEvenFarFromThePlane()
    {
        double[][] caps = [.. s_draws[0].Select(foreground => At(foreground, 30).Values[..12_000].ToArray())];

        Assert.That(caps.Select(cap => cap.Min()), Is.All.Positive);
        Assert.That(caps.Select(cap => cap.Skewness()), Is.All.GreaterThan(0.5));
        Assert.That(Correlation.Pearson(caps[0], caps[3]), Is.InRange(0.7, 0.95));
        Assert.That(caps[1..3].Select(cap => Correlation.Pearson(caps[0], cap)), Is.All.InRange(0.15, 0.8));
    }

    [Test]
    public void ASeedGivesTheSameGalaxyAtAnyResolution()
    {
        HealpixMap fine = At(s_draws[0][0], 353).Resample(8);

        Assert.That(new Galaxy { Seed = 1 }.At("dust", 353).Resample(8).Subtract(fine).RootMeanSquare(), Is.LessThan(0.1 * fine.RootMeanSquare()));
        Assert.That(At(s_draws[1][0], 353).Resample(8).Subtract(fine).RootMeanSquare(), Is.GreaterThan(0.2 * fine.RootMeanSquare()));
    }

    [Test]
    public void MapsThatCannotServeAreRefused()
    {
        HealpixMap three = HealpixMap.FromFunction(new(2), _ => 3);
        var frequency = Frequency.FromGigahertz(30);
        static void Refused(Galaxy galaxy, string cause) =>
            Assert.That(() => galaxy.CreateForegrounds(8), Throws.TypeOf<InvalidInputException>().With.Message.Contains(cause));

        Refused(new() { SynchrotronIndex = three }, "lies from -6 to -1.5");
        Refused(new() { DustIndex = three.Mask(three.Scale(0)) }, "missing pixels");
        Refused(new() { Dust = new(three.WithFrame(CoordinateFrame.Ecliptic), frequency) }, "Rotate it");
        Refused(new() { FreeFree = new(three.WithUnit("cm^-6 pc"), frequency) }, "not a brightness");
    }

    private static HealpixMap At(IForeground foreground, double gigahertz) => foreground.EmissionAt(Frequency.FromGigahertz(gigahertz)).Resample(64);
}
