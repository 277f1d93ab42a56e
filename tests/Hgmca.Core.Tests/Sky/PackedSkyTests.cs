namespace Hgmca.Core.Tests;

/// <summary>The largest skies are held in single precision, which must change nothing but rounding and memory.</summary>
public class PackedSkyTests
{
    private static readonly ToySky s_toy = new(16);

    [Test]
    public void APackedMapKeepsSevenDigitsAndItsHolesInAnyUnit([Values(1e-60, 1, 1e60)] double scale)
    {
        HealpixMap map = Cut(s_toy.Cmb.Scale(scale));

        HealpixMap packed = map.Packed().WithUnit("K");

        Assert.That(packed.MissingCount, Is.EqualTo(map.MissingCount).And.Positive);
        Assert.That(packed[3], Is.EqualTo(map[3]).Within(1e-5).Percent);
        Assert.That(packed.Values.ToArray(), Is.EqualTo(map.Values.ToArray()).Within(1e-5).Percent);
    }

    [Test]
    public void APackedSkyGivesTheSameMapsAndKeepsNoUnpackedOnes()
    {
        StokesMap[] maps = [.. s_toy.Channels.Select((map, i) => new StokesMap(
            Cut(map), Cut(0.1 * map + Seeded.NoiseMap(16, i)), 0.05 * s_toy.Foregrounds[i] + Seeded.NoiseMap(16, 10 + i)))];
        PolarizedSky plain = new(maps), packed = new(new(Packed(maps.Length, 16), Packed(maps.Length, 16)), i => maps[i], default);

        StokesMap expected = HarmonicIlcSolver.Create().FitPolarized(plain).Apply(plain);
        StokesMap found = HarmonicIlcSolver.Create().FitPolarized(packed).Apply(packed);

        Assert.That(found.U.MissingCount, Is.EqualTo(expected.U.MissingCount));
        Assert.That(found.Columns.Zip(expected.Columns, (a, b) => (a - b).RootMeanSquare() / b.RootMeanSquare()), Is.All.InRange(1e-10, 1e-4));
        double[] unpackedBefore = packed.E.Observed.MapsOf(0)[0].Storage;
        Assert.That(packed.E.Observed.MapsOf(0)[0].Storage, Is.Not.SameAs(unpackedBefore));
    }

    [Test]
    public void APackedSkyStillShowsARepeatedMapAndEqualSplits()
    {
        var sky = new MultiFrequencySky(Packed(4, 16), i => s_toy.Channels[i % 3], default);

        Assert.That(new PixelChecks(sky.Observed).Originals, Is.EqualTo((int[])[0, 1, 2, 0]));
        Assert.That(() => MultiFrequencySky.FromSplits(sky, sky), Throws.InstanceOf<InvalidInputException>().With.Message.Contains("equals"));
    }

    // A partial-sky file with one pixel is small at any nside.
    [TestCase(1024, false)]
    [TestCase(2048, true)]
    public void PlancksStokesMapsArePlannedWithin16Gigabytes(int nside, bool isPacked)
    {
        using var folder = new TemporaryFolder();
        OutputColumn[] columns = [new("PIXEL", 'J', _ => 5), new("I_STOKES", 'D', _ => 1), new("Q_STOKES", 'D', _ => 1), new("U_STOKES", 'D', _ => 1)];
        FitsOutput.Write(folder["fine.fits"], false, [], [new("MAP", 1, columns, [new("ORDERING", "RING", ""), new("NSIDE", nside, "")])], default);
        double[] arcminutes = [32.3, 27.1, 13.3, 9.7, 7.3, 5, 4.9, 4.8, 4.6];
        var options = new SkyOptions
        {
            Channels = [.. arcminutes.Select(fwhm => new Channel { Beam = Beam.Gaussian(Angle.FromArcminutes(fwhm)) })],
            OutputBeam = Beam.Gaussian(Angle.FromArcminutes(5)),
        };

        var sky = PolarizedDescription.Of(Enumerable.Repeat(folder["fine.fits"], 9), options, default);

        int lmax = 4000 * nside / 2048;
        double bytes = JobMemory.ForStokes(new HgmcaOptions { Lmax = lmax }.BytesFor(sky.Polarization), sky, lmax);
        Assert.That((sky.Temperature.IsPacked, sky.Polarization.IsPacked), Is.EqualTo((isPacked, isPacked)));
        Assert.That(bytes, Is.InRange(27 * 12.0 * nside * nside * sizeof(float), 16e9));
    }

    private static SkyDescription Packed(int channels, int nside) =>
        new([.. Enumerable.Range(0, channels).Select(i => new MapLabel($"map {i}", nside, null) { IsPacked = true })], new());

    private static HealpixMap Cut(HealpixMap map) => new([.. map.Values.ToArray().Select((value, pixel) => pixel is 700 or 701 ? double.NaN : value)]);
}
