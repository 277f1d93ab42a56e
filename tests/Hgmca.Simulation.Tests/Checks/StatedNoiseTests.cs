namespace Hgmca.Simulation.Tests;

/// <summary>Maps that are given as the noise's rms must agree with the data, or be found to be of another kind.</summary>
public class StatedNoiseTests
{
    private static readonly SimulatedSky s_simulated = SimulatedSky.Simulate(new() { Nside = 64, Instrument = Instrument.Planck });
    private static readonly MultiFrequencySky s_sky = s_simulated.ToSky();
    private static readonly Lazy<SeparationModel> s_model = new(() => HarmonicIlcSolver.Fit(s_sky));
    private static readonly Lazy<double> s_trueError = new(() => Errors(Rms(_ => 1)).Temperature.Noise.RootMeanSquare());

    [TestCase(2, MapKind.Variance)]
    [TestCase(-2, MapKind.InverseVariance)]
    public void AMapThatStatesItsKindGivesTheSameErrors(int power, MapKind kind)
    {
        MapErrors errors = Errors(Rms(_ => power).Select(map => map.WithKind(kind).WithUnit($"uK_CMB^{power}")));

        Assert.That(errors.Warnings, Is.Empty);
        Assert.That(errors.Temperature.Noise.RootMeanSquare(), Is.EqualTo(s_trueError.Value).Within(1e-6).Percent);
    }

    [TestCase(2, null, "as a variance")]
    [TestCase(-2, null, "as an inverse variance")]
    [TestCase(-2, 2, "as an inverse variance")]
    public void AMapThatDoesNotIsFoundOut(int power, int? channel, string words)
    {
        MapErrors errors = Errors(Rms(i => i == (channel ?? i) ? power : 1));

        Note note = errors.Notes.Single(note => note.Code == "noise-kind");
        Assert.That((note.Message.Contains(words, StringComparison.Ordinal), note.Channel), Is.EqualTo((true, channel ?? note.Channel)), note.Message);
        Assert.That(errors.Temperature.Noise.RootMeanSquare(), Is.EqualTo(s_trueError.Value).Within(5).Percent);
    }

    [TestCase(0.1, "noise-too-low")]
    [TestCase(1, null)]
    [TestCase(3, "noise-too-high")]
    public void EveryFitChecksTheRmsBothWays(double factor, string? code)
    {
        SeparationModel model = HarmonicIlcSolver.Fit(s_sky.WithNoiseRms(Rms(_ => 1).Select(map => map.Scale(factor))));

        Assert.That(model.Notes.SingleOrDefault(note => note.Severity == NoteSeverity.Warning)?.Code, Is.EqualTo(code));
    }

    [Test]
    public void HitsAreNoRms() =>
        Assert.Throws<InvalidInputException>(() => s_sky.WithNoiseRms(Rms(_ => 1).Select(map => map.WithKind(MapKind.Hits))));

    [TestCase(1, CoordinateFrame.Galactic, null)]
    [TestCase(1, CoordinateFrame.Equatorial, "noise-rotated")]
    [TestCase(2, CoordinateFrame.Galactic, "noise-kind")]
    public void AModelChecksTheFilesOfItsNoise(int power, CoordinateFrame frame, string? code)
    {
        using var folder = new TemporaryFolder();
        string[] paths = [.. s_sky.Maps.Select((_, i) => folder[$"{i}.fits"])];
        foreach ((HealpixMap map, string path) in Rms(_ => power).Zip(paths))
        {
            map.WithFrame(frame).WithUnit("uK_CMB").WriteFits(path);
        }

        var noise = ChannelNoise.ReadRmsMaps(s_model.Value, paths);

        Assert.That(noise.Notes.SingleOrDefault()?.Code, Is.EqualTo(code));
        Assert.That(noise.Draw(1).Single().Maps[0].RootMeanSquare(), Is.EqualTo(Rms(_ => 1).First()[0]).Within(2).Percent);
    }

    [Test]
    public void AFitSeesTheHolesOfAFinerMask()
    {
        var fine = new HealpixGrid(128, PixelOrdering.Nested);
        var mask = new HealpixMap([.. Enumerable.Range(0, (int)fine.PixelCount).Select(pixel => pixel % 40 == 0 ? 0.0 : 1)], PixelOrdering.Nested);

        Assert.That(new FitMask(s_sky, mask, maskedWeight: 0).SkyFraction, Is.EqualTo(0.9).Within(1e-4));
    }

    private static IEnumerable<HealpixMap> Rms(Func<int, int> power) => s_simulated.Instrument.Channels.Select((channel, i) =>
        HealpixMap.FromFunction(new(64), _ => Math.Pow(channel.NoiseMicrokelvinArcminutes / s_sky.Maps[0].Grid.PixelSize.Arcminutes, power(i))));

    private static MapErrors Errors(IEnumerable<HealpixMap> rms) => s_model.Value.Separate(s_sky.WithNoiseRms(rms)).EstimateErrors();
}
