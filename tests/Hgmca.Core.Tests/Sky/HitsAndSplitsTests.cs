using static Hgmca.Core.Tests.GroundToy;

namespace Hgmca.Core.Tests;

public class HitsAndSplitsTests
{
    // The south is a hundred times shallower than the north.
    private static readonly HealpixMap s_hits = HealpixMap.FromFunction(new(Nside), point => point.ToVector().Z > -0.5 ? 400 : 4);

    private static HealpixMap[] Uneven(int seed) =>
        [.. Maps(cut: false)[4..].Select((map, i) =>
            map.Add(Noise(seed + i, 60).WithStorage([.. Noise(seed + i, 60).Storage.Zip(s_hits.Storage, (noise, hits) => noise / Math.Sqrt(hits))])))];

    [Test]
    public void HitsFitTheWeightsToTheDeepSkyAndShapeTheErrors()
    {
        var sky = new MultiFrequencySky(Uneven(seed: 40));
        MultiFrequencySky weighted = sky.WithHits([s_hits, s_hits, s_hits]);
        var ilc = new HarmonicIlcOptions { Lmax = Lmax };

        SeparatedSky result = ilc.Fit(weighted).Separate(weighted);

        (HealpixMap noise, HealpixMap zero) = (result.EstimateErrors().Temperature.Noise, CmbMap.Scale(0));
        Assert.That(Error(result.Maps[0], CmbMap, fromZ: -0.3), Is.LessThan(0.8 * Error(ilc.Fit(sky).Apply(sky), CmbMap, fromZ: -0.3)));
        Assert.That(Error(noise, zero, toZ: -0.6) / Error(noise, zero, fromZ: -0.4), Is.EqualTo(10).Within(0.1));
        Assert.That(result.HitWeights.Values.ToArray().Distinct(), Is.EquivalentTo([1, 0.01]).Using<double>((a, b) => Math.Abs(a - b) < 1e-12));
    }

    [TestCase("HITS", null, 1)]
    [TestCase("IVAR", "uK^-2", 1)]
    [TestCase("II_COV", "K_CMB^2", -1)]
    [TestCase("TEMPERATURE", "uK^2", -1)]
    [TestCase("RMS", "uK", -0.5)]
    public void AFileOfHitsInverseVarianceVarianceOrRmsGivesOneShape(string column, string? unit, double power)
    {
        using var folder = new TemporaryFolder();
        s_hits.WithStorage([.. s_hits.Storage.Select(hits => Math.Pow(hits, power))])
            .WithUnit(unit).WriteFits(folder["depth.fits"], new() { ColumnName = column });

        Assert.That(Difference.Relative(HitMap.Read(folder["depth.fits"]).Values, s_hits.Values), Is.LessThan(1e-12));
    }

    [Test]
    public void ZerosWhereThereAreNoHitsAreMissingPixels()
    {
        HealpixMap north = HealpixMap.FromFunction(new(Nside), point => IsNorth(point.ToVector()) ? 1 : 0);

        MultiFrequencySky sky = new MultiFrequencySky(Maps().Select(map => map.FillMissing(0))).WithHits([null, null, null, null, north, north, north]);

        Assert.That(sky.Maps[4].Values.SequenceEqual(Maps()[4].Values));
        Assert.That(Footprints.AreSame(sky.Description.Footprints, new MultiFrequencySky(Maps()).Description.Footprints));
    }

    [Test]
    public void HitsOfAnotherFrameOrPlaceOrSignAreRefused()
    {
        var sky = new MultiFrequencySky(Maps()[4..].Select(map => map.WithFrame(CoordinateFrame.Galactic)));

        void Refused(HealpixMap hits, string cause) =>
            Assert.That(() => sky.WithHits([hits, null, null]), Throws.TypeOf<InvalidInputException>().With.Message.Contain(cause));

        Refused(s_hits.WithFrame(CoordinateFrame.Equatorial), "its frame is Equatorial");
        Refused(Where(s_hits, point => point.X > 0), "or in another frame or ordering");
        Refused(s_hits.Scale(-1), "negative pixels");
    }

    [Test]
    public void AnyNumberOfSplitsGivesTheirMeanAndItsNoise([Values(2, 3, 4, 7)] int count)
    {
        MultiFrequencySky[] splits =
            [.. Enumerable.Range(0, count).Select(split => new MultiFrequencySky([CmbMap.Add(Noise(split, 10)), CmbMap.Add(Noise(50 + split, 20))]))];

        MultiFrequencySky mean = MultiFrequencySky.FromSplits(splits);

        Assert.That(Error(mean.Maps[1], CmbMap) * Math.Sqrt(count), Is.EqualTo(20).Within(0.5));
        Assert.That(mean.Observed.Noise.HalfDifference.Channels[1][0].RootMeanSquare() * Math.Sqrt(count), Is.EqualTo(20).Within(0.5));
        Assert.That(() => MultiFrequencySky.FromSplits([.. splits, splits[0]]), Throws.TypeOf<InvalidInputException>().With.Message.Contain("it equals"));
        Assert.That(() => MultiFrequencySky.FromSplits(splits[..1]), Throws.TypeOf<InvalidInputException>().With.Message.Contain("at least two"));
    }
}
