using MathNet.Numerics.Statistics;

namespace Hgmca.Simulation.Tests;

public class SimulatedSkyTests
{
    private static readonly SimulationOptions s_wmap = new() { Nside = 32, Instrument = Instrument.Wmap };
    private static readonly SimulatedSky s_sky = SimulatedSky.Simulate(s_wmap);

    [Test]
    public void TheComponentsAddUpToTheSky()
    {
        IReadOnlyList<HealpixMap>[] components = [.. s_sky.ComponentNames.Select(name => s_sky.Component(name))];

        Assert.That(s_sky.ComponentNames, Is.EqualTo(new[] { "cmb", "dust", "synchrotron", "free-free", "spinning-dust", "noise" }));
        foreach ((int channel, HealpixMap map) in s_sky.Maps.Index())
        {
            Assert.That(Difference.Relative(components.Select(maps => maps[channel]).Aggregate((a, b) => a.Add(b)).Values, map.Values), Is.LessThan(1e-12));
            Assert.That((map.Unit, map.Frame), Is.EqualTo(("uK_CMB", CoordinateFrame.Galactic)));
        }

        Assert.That(s_sky.Mask.Mean(), Is.EqualTo(0.776).Within(1e-3));
        Assert.That(s_sky.Maps[0].Mask(s_sky.Mask).RootMeanSquare(), Is.LessThan(s_sky.Maps[0].RootMeanSquare() / 3));
    }

    [Test]
    public void BeamsAreHealpysAndNoiseIsWhiteAtItsLevel()
    {
        HealpixMap bare = SimulatedSky.Simulate(s_wmap with { OutputFwhm = default(Angle) }).Cmb;
        double[] smoothed =
            Peers.Python("give(hp.smoothing(inputs[0], fwhm=np.radians(52.8 / 60), lmax=80, iter=30))", bare.Values.ToArray()).Next<double>();
        IReadOnlyList<HealpixMap> noise = s_sky.Component("noise");

        Assert.That(Difference.Relative(s_sky.Component("cmb")[0].Values, smoothed), Is.LessThan(1e-6));
        Assert.That(noise[4].RootMeanSquare(), Is.EqualTo(288 / 109.94).Within(3).Percent);
        Assert.That(noise[4].Resample(16).RootMeanSquare(), Is.EqualTo(144 / 109.94).Within(5).Percent);
        Assert.That(Correlation.Pearson(noise[0].Values.ToArray(), noise[1].Values.ToArray()), Is.Zero.Within(0.04));
    }

    [Test]
    public void SeedsDecideEverythingAndThreadsNothing()
    {
        using IDisposable scope = Compute.UseThreads(5);

        SimulatedSky again = SimulatedSky.Simulate(s_wmap), other = SimulatedSky.Simulate(s_wmap with { Seed = 1 });

        Assert.That(Difference.Largest(again.Maps[2].Values, s_sky.Maps[2].Values), Is.Zero);
        Assert.That(Difference.Largest(other.Component("dust")[2].Values, s_sky.Component("dust")[2].Values), Is.Zero);
        Assert.That(other.Cmb.Subtract(s_sky.Cmb).RootMeanSquare(), Is.GreaterThan(s_sky.Cmb.RootMeanSquare()));
    }

    [Test]
    public void AUsersSpectrumAndForegroundAreUsed()
    {
        var options =
            new SimulationOptions { Nside = 32, Galaxy = null, CmbSpectrum = new([.. Enumerable.Repeat(2.0, 81)]), ExtraForegrounds = [new Glow("glow")] };

        var sky = SimulatedSky.Simulate(options);

        Assert.That(sky.Cmb.RootMeanSquare(), Is.EqualTo(81 * Math.Sqrt(2 / (4 * Math.PI))).Within(3).Percent);
        Assert.That(sky.Maps[1].Subtract(sky.Cmb).Values.ToArray(), Is.All.EqualTo(90_000).Within(0.1).Percent);
        Assert.Throws<InvalidInputException>(() => SimulatedSky.Simulate(options with { Lmax = 81 }));
        foreach (string name in new[] { "noise", "../up", "Glow" })
        {
            Assert.Throws<InvalidInputException>(() => SimulatedSky.Simulate(options with { ExtraForegrounds = [new Glow(name)] }));
        }
    }

    [Test]
    public void TheTruthHasTheBeamOfASeparatedMap([Values(null, 6)] double? degrees)
    {
        var instrument = new Instrument(Instrument.Paper.Channels.Select((channel, i) => channel with { Fwhm = Angle.FromDegrees(5 - 0.3 * i) }));
        using var folder = new TemporaryFolder();

        SimulatedSky.Simulate(new() { Nside = 32, Instrument = instrument, OutputFwhm = degrees is double given ? Angle.FromDegrees(given) : null })
            .Write(folder.Root, components: false);

        var sky = SimulatedSky.Read(folder.Root);
        var bare = SimulatedSky.Simulate(new() { Nside = 32, Galaxy = null });
        Assert.That(Difference.Relative(sky.Cmb.Values, bare.Cmb.Smooth(Beam.Gaussian(Angle.FromDegrees(degrees ?? 5))).Values), Is.LessThan(1e-6));
        Assert.That(sky.ToSky().OutputBeam, Is.EqualTo(Beam.Gaussian(Angle.FromDegrees(degrees ?? 5))));
        Assert.That(new Scorer(sky.Cmb).Try(new HgmcaOptions().CreateSolver(), sky.ToSky()).Score.Rmse.WholeSky, Is.LessThan(sky.Cmb.RootMeanSquare() / 3));
    }

    [Test]
    public void AFolderGivesBackWhatWasWritten()
    {
        using var folder = new TemporaryFolder();

        s_sky.Write(folder["new"]);
        var read = SimulatedSky.Read(folder["new"]);

        Assert.That(Directory.GetFileSystemEntries(folder["new"]), Has.Length.EqualTo(2 + 5 * 7));
        Assert.That(read.Instrument.Channels, Is.EqualTo(Instrument.Wmap.Channels));
        Assert.That(read.ComponentNames, Is.EquivalentTo(s_sky.ComponentNames));
        Assert.That(Difference.Largest(read.Component("free-free")[3].Values, s_sky.Component("free-free")[3].Values), Is.Zero);
        Assert.That(Difference.Largest(read.Maps[4].Add(read.Mask).Add(read.Cmb).Values, s_sky.Maps[4].Add(s_sky.Mask).Add(s_sky.Cmb).Values), Is.Zero);
        Assert.That(Peers.FitsVerify(Path.Combine(folder["new"], "dust_094GHz.fits")), Does.Contain("0 warning(s) and 0 error(s)"));
    }

    [Test]
    public void AFolderNeverHoldsPartsOfTwoSkies()
    {
        using var folder = new TemporaryFolder();
        using var cancellation = new CancellationTokenSource();
        s_sky.Write(folder.Root);
        string[] before = Directory.GetFileSystemEntries(folder.Root);
        var other = SimulatedSky.Simulate(s_wmap with { Seed = 1 });

        Assert.That(() => other.Write(folder.Root), Throws.TypeOf<InvalidInputException>().With.Message.Contains("exists"));
        Assert.That(
            () => other.Write(folder.Root, overwrite: true, components: false), Throws.TypeOf<InvalidInputException>().With.Message.Contains("another sky"));
        Assert.Throws<OperationCanceledException>(() => other.Write(folder.Root, true, true, new CancelHalfWay(cancellation), cancellation.Token));

        Assert.That(Directory.GetFileSystemEntries(folder.Root), Is.EquivalentTo(before));
        Assert.That(Difference.Largest(SimulatedSky.Read(folder.Root).Cmb.Values, s_sky.Cmb.Values), Is.Zero);
        File.Delete(folder["dust_033GHz.fits"]);
        Assert.That(() => SimulatedSky.Read(folder.Root), Throws.TypeOf<InvalidInputException>().With.Message.Contains("dust maps"));
    }

    private sealed record Glow(string Name) : IForeground
    {
        public HealpixMap EmissionAt(Frequency frequency) => HealpixMap.FromFunction(new(3), _ => frequency.Gigahertz).WithUnit("mK_CMB");
    }

    private sealed class CancelHalfWay(CancellationTokenSource source) : IProgress<FitProgress>
    {
        public void Report(FitProgress value) => (value.Fraction > 0.5 ? source : null)?.Cancel();
    }
}
