namespace Hgmca.Core.Tests;

public class SevemSolverTests
{
    [Test]
    public void ACleanedChannelIsTheLeastSquaresFitOfItsTemplatesAndHasNoOtherCleanedChannel()
    {
        var toy = new LawSky();
        HealpixMap all = HealpixMap.FromFunction(toy.Cmb.Grid, _ => 1);

        SevemModel model = SevemSolver.Fit(toy.Sky, new() { Cleaned = [4, 5], Mask = all });

        Assert.That(model.Clean(toy.Sky, 4).Subtract(toy.Cmb).StandardDeviation(), Is.LessThan(0.1 * toy.Channels[4].Subtract(toy.Cmb).StandardDeviation()));
        Assert.That(Response(4), Is.EqualTo(1).Within(1e-3));
        Assert.That(Response(5), Is.LessThan(1e-9));
        Assert.That(MethodProducts.Of(model, toy.Sky).Temperature.Keys, Is.EqualTo(new[] { "cleaned_100GHz", "cleaned_143GHz" }));
        Assert.Throws<ArgumentOutOfRangeException>(() => model.Clean(toy.Sky, 0));

        double Response(int channel) =>
            model.Clean(new(toy.Channels.Select((_, i) => toy.Cmb.Scale(i == channel ? 1 : 0))), 4).StandardDeviation() / toy.Cmb.StandardDeviation();
    }
}
