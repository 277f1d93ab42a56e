namespace Hgmca.Core.Tests;

public class HgmcaModelTests
{
    private static readonly ToySky s_toy = new(32);
    private static readonly MultiFrequencySky s_sky = new(s_toy.Channels.Select(map => map.WithFrame(CoordinateFrame.Galactic)));

    [Test]
    public void EveryColumnIsNonNegativeWithUnitNorm([Values] bool refit)
    {
        HgmcaModel model = HgmcaSolver.Fit(s_sky, new() { Sources = 4, Refit = refit, MaxSweeps = 60 });

        Assert.That(Enumerable.Range(0, model.Depth + 1).Select(model.PatchCount), Is.EqualTo(new[] { 1, 12, 48 }));
        for (int level = 0; level <= model.Depth; level++)
        {
            for (int patch = 0; patch < model.PatchCount(level); patch++)
            {
                Matrix<double> mixing = CreateMatrix.DenseOfArray(model.MixingMatrix(level, patch));
                Assert.That(mixing.Enumerate(), Is.All.GreaterThanOrEqualTo(0));
                Assert.That(mixing.ColumnNorms(2), Is.All.EqualTo(1).Within(1e-12));
            }
        }
    }

    // At nside 32 all scales are at the deepest level, and far from its edges a patch acts as its own matrix alone.
    [Test]
    public void APatchIsBlindToItsOwnForegroundColumns()
    {
        HgmcaModel model = HgmcaSolver.Fit(s_sky, new() { Sources = 3, Depth = 1 });
        SkyDirection center = SkyDirection.FromDegrees(0, 0);
        var shortWaves = new PowerSpectrum([.. Enumerable.Range(0, 61).Select(l => l > 35 ? 1.0 : 0)]).Draw(1).Synthesize(32);

        double Leak(int patch)
        {
            double[,] mixing = model.MixingMatrix(1, patch);
            HealpixMap leak = model.Apply(new(Enumerable.Range(0, 6).Select(channel => shortWaves.Scale(mixing[channel, 1]))));
            return leak.Grid.QueryDisc(center, Angle.FromDegrees(8)).Max(pixel => Math.Abs(leak[pixel]));
        }

        Assert.That(Leak(model.PatchAt(1, center)), Is.LessThan(Leak(model.PatchAt(1, SkyDirection.FromDegrees(180, 0))) / 20));
    }

    [Test]
    public void TheResidualIsTheForegroundsSentThroughTheModel([Values(80, 95)] int lmax)
    {
        HgmcaModel model = HgmcaSolver.Fit(s_sky, new() { Lmax = lmax });

        HealpixMap leak = model.Apply(new(s_toy.Foregrounds));

        Assert.That(Difference.Rms(model.Apply(s_sky).Values, s_toy.Cmb.Add(leak).Values), Is.LessThan(0.01));
        Assert.That(model.Apply(new(s_toy.Channels.Select(map => map.Scale(0)))).StandardDeviation(), Is.Zero);
    }

    [Test]
    public void SourcesTimesTheirColumnsGiveBackTheChannels()
    {
        var sky = new MultiFrequencySky(new ToySky(32, indexSwing: 0).Channels);
        HgmcaModel model = HgmcaSolver.Fit(sky, new() { Depth = 0, Sources = 3 });
        double[,] mixing = model.MixingMatrix(0, 0);

        HealpixMap[] sources = [.. Enumerable.Range(0, 3).Select(source => model.SourceMap(sky, source))];

        foreach ((int channel, HealpixMap map) in sky.Maps.Index())
        {
            HealpixMap rebuilt = sources.Select((source, i) => source.Scale(mixing[channel, i])).Aggregate((a, b) => a.Add(b));
            Assert.That(Difference.Relative(rebuilt.Values, map.Values), Is.LessThan(1e-4));
        }
    }

    [Test]
    public void AnotherKindOfSkyIsRefused()
    {
        HgmcaModel model = HgmcaSolver.Fit(s_sky, new() { MaxSweeps = 2 });

        Assert.That(model.Apply(s_sky).Frame, Is.EqualTo(CoordinateFrame.Galactic));
        Assert.Throws<InvalidInputException>(() => model.Apply(new(s_toy.Channels[1..])));
        Assert.Throws<InvalidInputException>(() => model.Apply(new(s_toy.Channels.Select(map => map.Resample(16)))));
        Assert.Throws<InvalidInputException>(() => model.Apply(new(s_toy.Channels.Select(map => map.WithFrame(CoordinateFrame.Ecliptic)))));
    }
}
