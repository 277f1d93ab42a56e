namespace Hgmca.Healpix.Tests;

public class HealpixMapTests
{
    [Test]
    public void ReorderingResamplingAndDipoleFitsMatchHealpy()
    {
        double[] values = Seeded.NoiseMap(16, 1).Values.ToArray();
        Array.Fill(values, HealpixMap.Unseen, 100, 700);
        Peers.Results healpy = Peers.Python(
            """
            sky = inputs[0]
            for result in hp.reorder(sky, r2n=True), hp.ud_grade(sky, 4), hp.ud_grade(sky, 64), hp.remove_dipole(sky), hp.remove_monopole(sky):
                give(np.where(hp.mask_bad(np.asarray(result)), 9, result))
            give([hp.get_interp_val(sky, 2.0, 3.0)])
            """,
            values);
        var map = new HealpixMap(values);

        HealpixMap[] ours = [map.Reorder(PixelOrdering.Nested), map.Resample(4), map.Resample(64), map.RemoveDipole(), map.RemoveMonopole()];
        foreach (HealpixMap result in ours)
        {
            Assert.That(Difference.Largest(result.FillMissing(9).Values, healpy.Next<double>()), Is.LessThan(1e-14));
        }

        Assert.That(map.Interpolate(SkyDirection.FromRadians(2, 3)), Is.EqualTo(healpy.Next<double>()[0]).Within(1e-13));
    }

    [Test]
    public void AMapIsACopyThatKeepsItsLabels()
    {
        double[] values = new double[48];
        var map = new HealpixMap(values, PixelOrdering.Nested, "mK", CoordinateFrame.Galactic);
        values[0] = 1;

        HealpixMap changed = map.Reorder(PixelOrdering.Ring).Resample(6).Scale(2);

        Assert.That(map[0], Is.Zero);
        Assert.That((changed.Grid, changed.Unit, changed.Frame), Is.EqualTo((new HealpixGrid(6), "mK", CoordinateFrame.Galactic)));
    }

    [Test]
    public void UpgradingThenDowngradingIsExactAtAnyNside()
    {
        HealpixMap map = Seeded.NoiseMap(5, 2);

        Assert.That(Difference.Largest(map.Resample(15).Resample(5).Values, map.Values), Is.LessThan(1e-15));
    }

    [Test]
    public void MissingPixelsStayOutOfStatistics()
    {
        var map = new HealpixMap([double.NaN, (float)HealpixMap.Unseen, 1, 1, 1, 1, 1, 3, 3, 3, 3, 3]);

        Assert.That((map.MissingCount, map.Mean(), map.StandardDeviation()), Is.EqualTo((2L, 2.0, 1.0)));
        Assert.That(map.Interpolate(default), Is.EqualTo(1).Within(1e-15));
    }

    [Test]
    public void ADipoleIsFoundFromOutsideAMask()
    {
        var grid = new HealpixGrid(8, PixelOrdering.Nested);
        var dipole = new SkyVector(1, -2, 3);
        HealpixMap mask = HealpixMap.FromFunction(new(8), point => point.Theta < 1 ? 1 : 0);
        HealpixMap map = HealpixMap.FromFunction(grid, point => point.Theta < 1 ? 5 + dipole.Dot(point.ToVector()) : 1e6);

        (double monopole, SkyVector found) = map.FitDipole(mask);

        Assert.That(new[] { monopole, found.X, found.Y, found.Z }, Is.EqualTo(new[] { 5.0, 1, -2, 3 }).Within(1e-10));
        Assert.Throws<InvalidInputException>(() => map.FitDipole(mask.Scale(0)));
        Assert.Throws<InvalidInputException>(() => map.RemoveMonopole(mask.Scale(0)));
    }

    [Test]
    public void InvalidMapsAreRefused()
    {
        Assert.Throws<ArgumentException>(() => _ = new HealpixMap(new double[13]));
        Assert.Throws<ArgumentException>(() => HealpixMap.FromFunction(new(1), _ => double.PositiveInfinity));
        Assert.Throws<ArgumentOutOfRangeException>(() => HealpixMap.FromFunction(new(16384), _ => 0));
        Assert.Throws<ArgumentOutOfRangeException>(() => Seeded.NoiseMap(4, 0).Resample(6));
    }
}
