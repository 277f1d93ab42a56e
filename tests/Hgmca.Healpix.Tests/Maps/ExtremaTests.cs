namespace Hgmca.Healpix.Tests;

public class ExtremaTests
{
    [Test]
    public void ExtremaAreTheHotspotsOfHealpyAmongTiesAndHoles([Values] PixelOrdering ordering)
    {
        var random = new Random(1);
        HealpixMap map = HealpixMap.FromFunction(new(64), _ => random.Next(50) is > 0 and int value ? value : double.NaN);
        Peers.Results healpy = Peers.Python("for pixels in hp.hotspots(inputs[0])[1:]: give(pixels)", map.FillMissing(HealpixMap.Unseen).Storage);

        (long[] minima, long[] maxima) = (map = map.Reorder(ordering)).FindExtrema();

        Assert.That(minima.Select(map.Grid.ToRingIndex).Order(), Is.EqualTo(healpy.Next<long>()));
        Assert.That(maxima.Select(map.Grid.ToRingIndex).Order(), Is.EqualTo(healpy.Next<long>()));
        Assert.That(maxima, Is.Ordered.And.Not.Empty);
        Assert.That(
            map.FindExtrema(besideHoles: false).Maxima,
            Is.EqualTo(maxima.Where(pixel => map.Grid.NeighborsOf(pixel).All(neighbor => neighbor < 0 || !double.IsNaN(map[neighbor])))));
    }
}
