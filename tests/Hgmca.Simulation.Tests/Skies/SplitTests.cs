namespace Hgmca.Simulation.Tests;

public class SplitTests
{
    private static readonly SimulationOptions s_options = new() { Nside = 32, Instrument = Instrument.Wmap, Galaxy = null, Polarization = new() };

    [Test]
    public void TheirMeanIsTheSkyAndTheirNoiseIsIndependentWithTwiceTheVariance()
    {
        var sky = SimulatedSky.Simulate(s_options with { Splits = true });

        (PolarizedSky first, PolarizedSky second) = sky.Polarization.ToSplits();

        (HealpixMap cmb, HealpixMap noise) = (sky.Polarization.Component("cmb")[2].Q, sky.Polarization.Component("noise")[2].Q);
        (HealpixMap a, HealpixMap b, double variance) = (first.Maps[2].Q.Subtract(cmb), second.Maps[2].Q.Subtract(cmb), Math.Pow(noise.RootMeanSquare(), 2));
        Assert.That(Difference.Largest(a.Add(b).Scale(0.5).Values, noise.Values), Is.LessThan(1e-9));
        Assert.That(new[] { a, b }.Select(one => Math.Pow(one.RootMeanSquare(), 2) / variance), Is.All.EqualTo(2).Within(0.1));
        Assert.That(a.Values.ToArray().Zip(b.Values.ToArray(), (x, y) => x * y).Average() / variance, Is.EqualTo(0).Within(0.08));
        Assert.That(Difference.Largest(sky.ToSplits().First.Maps[2].Values, first.Maps[2].I.Values), Is.Zero);
        Assert.That(Difference.Largest(SimulatedSky.Simulate(s_options).Maps[2].Values, sky.Maps[2].Values), Is.Zero);
    }

    [Test]
    public void FilesThatAreMadeAheadAreThoseOfOneThreadInAnyOrder()
    {
        var sky = SimulatedSky.Simulate(s_options with { Nside = 8, Splits = true });
        using TemporaryFolder ahead = new(), backwards = new();
        using (Compute.UseThreads(2))
        {
            sky.Write(ahead.Root);
        }

        using IDisposable alone = Compute.UseThreads(1);
        foreach ((string name, Action<string> write) in sky.FilesFor(backwards.Root, components: true).Reverse())
        {
            write(backwards[name]);
            Assert.That(File.ReadAllBytes(ahead[name]).SequenceEqual(File.ReadAllBytes(backwards[name])), name);
        }
    }

    [Test]
    public void ASkyWithoutThemSaysHowToGetThem() =>
        Assert.That(() => SimulatedSky.Simulate(s_options).ToSplits(), Throws.InvalidOperationException.With.Message.Contains("Splits = true"));
}
