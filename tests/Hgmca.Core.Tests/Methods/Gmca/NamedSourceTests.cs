using System.Numerics.Tensors;

namespace Hgmca.Core.Tests;

public class NamedSourceTests
{
    private static readonly GalaxyToy s_toy = new();

    [Test]
    public void ColumnsWithNamesHaveTheirForegroundsSpectra()
    {
        HgmcaModel model = HgmcaSolver.Fit(s_toy.Sky);

        Assert.That(model.SourceNamesIn(0), Is.EqualTo(new[] { "CMB", "dust", "synchrotron", "free-free" }));
        foreach ((int source, string name) in model.SourceNamesIn(0).Index().Skip(1))
        {
            double[] truth = [.. GalaxyToy.Gigahertz.Select(at => GalaxyToy.Foreground(name, at).Mean())];
            Assert.That(TensorPrimitives.CosineSimilarity<double>(truth, Column(model, source)), Is.GreaterThan(0.999), name);
        }
    }

    [Test]
    public void ALaterBandNamesOnlyWhatItsChannelsCanTellApart()
    {
        SkyOptions options = new() { Channels = [.. GalaxyToy.Options.Channels.Select((channel, i) => channel with { Lmax = i < 4 ? 60 : null })] };

        HgmcaModel model = HgmcaSolver.Fit(new(s_toy.Channels, options), new() { MaxSweeps = 1 });

        Assert.That(model.SourceNamesIn(0), Does.Contain("free-free"));
        Assert.That(model.SourceNamesIn(1), Does.Contain("dust").And.Not.Contain("free-free"));
    }

    [Test]
    public void WithoutFrequenciesEachColumnPeaksAtOneEnd()
    {
        HgmcaModel model = HgmcaSolver.Fit(new(s_toy.Channels));

        double[][] columns = [.. Enumerable.Range(1, model.SourceCount - 1).Select(source => Column(model, source))];
        Assert.That(model.SourceNamesIn(0), Is.EqualTo(new[] { "CMB", "foreground 1", "foreground 2", "foreground 3" }));
        Assert.That(columns.Select(column => Math.Min(column[0], column[^1])), Is.All.LessThan(1e-9));
        Assert.That(columns.Select(column => column.IndexOf(column.Max())).Distinct(), Is.EquivalentTo(new[] { 0, 6 }));
    }

    [Test]
    public void ChannelsOnOneSideOfTheMinimumHaveNoTwoEnds()
    {
        var spectra = new ChannelSpectra([.. new MultiFrequencySky(s_toy.Channels[..3]).ToHarmonics()], 160);
        Matrix<double> covariance = spectra.Covariance(Beam.None.ToWindow(160), 2);

        Assert.That(BandEnds.Find(covariance, new Constraints([[1, 1, 1]]).LeastVariance(covariance), CreateVector.Dense(3, 1.0)), Is.Null);
    }

    private static double[] Column(MixingModel model, int source) => [.. CreateMatrix.DenseOfArray(model.MixingMatrix(0, 0)).Column(source)];
}
