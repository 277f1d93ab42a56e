namespace Hgmca.Core.Tests;

public class CompactSourceTests
{
    private static readonly GalaxyToy s_toy = new(sources: 150, noise: 15);
    private static readonly HgmcaOptions s_quick = new() { MaxSweeps = 1 };
    private static readonly HgmcaModel s_model = HgmcaSolver.Fit(s_toy.Sky, s_quick);

    private static (SkyDirection Position, double Janskys, double Index)[] OutsideThePlane =>
        [.. s_toy.Radio.Where(source => Math.Abs(source.Position.Latitude.Degrees) > 20)];

    [Test]
    public void TheCatalogueHasTheTruePositionsFluxesIndicesAndWidth()
    {
        CompactSources found = s_model.CompactSources;

        var pairs = OutsideThePlane.Select(truth => (Truth: truth, Found: Nearest(found, truth.Position)))
            .Where(pair => pair.Found.Position.AngleTo(pair.Truth.Position).Degrees < 0.5).ToArray();

        Assert.That(pairs, Has.Length.GreaterThan(0.8 * OutsideThePlane.Length));
        Assert.That(Median(pairs.Select(pair => pair.Found.Position.AngleTo(pair.Truth.Position).Degrees)), Is.LessThan(0.1));
        double[] ratios = [.. pairs.Select(pair => pair.Found.Flux[1] / pair.Truth.Janskys / Math.Pow(23 / 30.0, pair.Truth.Index))];
        Assert.That(Median(ratios.Select(ratio => Math.Abs(ratio - 1))), Is.LessThan(0.05));
        Assert.That(Median(pairs.Select(pair => Math.Abs(pair.Found.Index - pair.Truth.Index))), Is.LessThan(0.05));
        Assert.That(found.Sources.Count(one => s_toy.Radio.All(truth => truth.Position.AngleTo(one.Position).Degrees > 1)), Is.LessThan(15));
        Assert.That((found.Fwhm.Degrees, found.FluxUnit), Is.EqualTo((2.5, "Jy")).Within(0.05));
        Assert.That(found.Sources, Is.Ordered.Descending.By("SignalToNoise"));
    }

    [Test]
    public void RemovingThemCleansTheChannelsAndTheMap()
    {
        (GalaxyToy toy, GalaxyToy without) = (new(sources: 300, noise: 15, galaxy: 0.01), new(noise: 15, galaxy: 0.01));
        double Left(IReadOnlyList<HarmonicCoefficients> channels) =>
            channels[2].Synthesize(64).Subtract(without.Sky.ToHarmonics()[2].Synthesize(64)).RootMeanSquare();

        HgmcaModel model = HgmcaSolver.Fit(toy.Sky, s_quick);

        Assert.That(Left(model.ChannelsOf(toy.Sky, default)), Is.LessThan(0.3 * Left(toy.Sky.ToHarmonics())));
        Assert.That(toy.ErrorOf(s_quick), Is.LessThan(0.97 * toy.ErrorOf(s_quick with { RemoveCompactSources = false })));
    }

    [Test]
    public void TheModelIsLinearAndKeepsTheCmb()
    {
        HealpixMap[] noise = [.. s_toy.Channels.Select((_, i) => Seeded.NoiseMap(64, i).Scale(50).WithUnit("uK_CMB"))];

        HealpixMap ofSum = s_model.Apply(new(noise.Zip(s_toy.Channels, (a, b) => a.Add(b))));
        HealpixMap ofCmb = s_model.Apply(new(noise.Select(_ => s_toy.Cmb.WithUnit("uK_CMB"))));

        Assert.That(Difference.Relative(ofSum.Values, s_model.Apply(s_toy.Sky).Add(s_model.Apply(new(noise))).Values), Is.LessThan(1e-4));
        Assert.That(Difference.Relative(ofCmb.Values, s_toy.Cmb.Values), Is.LessThan(1e-4));
    }

    [Test]
    public void ASkyWithoutSourcesLosesNone([Values(2, 3)] int seed) =>
        Assert.That(HgmcaSolver.Fit(new GalaxyToy(seed: seed).Sky, s_quick).CompactSources.Sources.Select(one => one.IsRemoved), Has.None.True);

    [Test]
    public void NeitherTheThreadsNorTheUnitChangeTheResult()
    {
        HealpixMap map = s_model.Apply(s_toy.Sky);
        var scaled = new MultiFrequencySky(s_toy.Channels.Select(channel => channel.Scale(1e-6).WithUnit(null)), GalaxyToy.Options);
        using IDisposable alone = Compute.UseThreads(1);

        HgmcaModel unitless = HgmcaSolver.Fit(scaled, s_quick);

        Assert.That(HgmcaSolver.Fit(s_toy.Sky, s_quick).Apply(s_toy.Sky).Storage, Is.EqualTo(map.Storage));
        Assert.That(Difference.Rms(unitless.Apply(scaled).Scale(1e6).Values, map.Values), Is.LessThan(0.05));
        Assert.That(unitless.CompactSources.Sources, Has.Count.EqualTo(s_model.CompactSources.Sources.Count));
        Assert.That(unitless.CompactSources.FluxUnit, Is.Null);
    }

    [Test]
    public void ASavedModelKeepsThemAndMutantsOfItAreUsedOrRefused()
    {
        using var folder = new TemporaryFolder();
        s_model.WriteFits(folder["model.fits"]);

        var read = (HgmcaModel)SeparationModel.ReadFits(folder["model.fits"]);

        Assert.That(read.Apply(s_toy.Sky).Storage, Is.EqualTo(s_model.Apply(s_toy.Sky).Storage));
        Assert.That(read.CompactSources.Sources, Is.EqualTo(s_model.CompactSources.Sources).UsingPropertiesComparer());
        Assert.That(read.SourceNamesIn(0), Is.EqualTo(s_model.SourceNamesIn(0)));
        Assert.That(new FileInfo(folder["model.fits"]).Length, Is.LessThan(2 * sizeof(double) * s_toy.Cmb.Values.Length));
        double[] values = [0, 1, 3, -1, 0.5, 1e-300, 64, 1e9, 1e300];
        Fuzzer.Check(25, random =>
        {
            StoredFile file = StoredFile.Read(folder["model.fits"], "model", ModelFile.Version, whole => whole, default);
            (string, double[] Values)[] columns =
                [.. file.Tables.Where(table => table.Name[..3] is "COM" or "CLA" or "LAB" or "WHI").SelectMany(table => table.Columns)];
            columns[random.Next(columns.Length)].Values[0] = values[random.Next(values.Length)];
            file.Write(folder["mutant.fits"], "model", ModelFile.Version, overwrite: true, default);
            Assert.That(SeparationModel.ReadFits(folder["mutant.fits"]).Apply(s_toy.Sky).RootMeanSquare(), Is.LessThan(double.PositiveInfinity));
        });
    }

    [Test]
    public void TheListReadsBackAndTheMaskCutsTheWorst([Values("list.fits", "list.CSV")] string name)
    {
        using var folder = new TemporaryFolder();
        CompactSources found = s_model.CompactSources;

        found.Write(folder[name]);
        HealpixMap mask = found.Mask(leastSignalToNoise: 50);

        SourceCatalog read = SourceCatalog.Read(folder[name]);
        Assert.That(read.Frame, Is.EqualTo(CoordinateFrame.Galactic));
        Assert.That(read.Column("FLUX2"), Is.EqualTo(found.Sources.Select(one => one.Flux[1])));
        Assert.That(read.Positions.Zip(found.Sources, (a, b) => a.AngleTo(b.Position).Degrees), Is.All.LessThan(1e-9));
        Assert.That(found.Sources.Where(one => one.SignalToNoise >= 50).Select(one => mask.Interpolate(one.Position)), Is.Not.Empty.And.All.Zero);
        Assert.That(mask.Mean(), Is.GreaterThan(found.Mask().Mean()).And.InRange(0.8, 1));
    }

    [Test]
    public void AUsersCatalogueIsMeasuredWhereItSaysInAnyFrame()
    {
        SkyDirection empty = SkyDirection.FromDegrees(10, 70);
        var given = new SourceCatalog([.. OutsideThePlane.Select(one => one.Position), empty], CoordinateFrame.Galactic);

        MixingModel model = GmcaSolver.Fit(s_toy.Sky, new() { MaxSweeps = 10, Tolerance = 0, KnownSources = given.ToFrame(CoordinateFrame.Equatorial) });

        CompactSource[] measured = [.. model.CompactSources.Sources.Where(one => one.IsGiven)];
        Assert.That(measured.Select(one => given.Positions.Min(position => position.AngleTo(one.Position).Degrees)), Is.All.LessThan(1e-6));
        Assert.That(measured.Count(one => one.IsRemoved), Is.GreaterThan(0.75 * OutsideThePlane.Length));
        Assert.That(Nearest(model.CompactSources, empty), Has.Property("IsGiven").True.And.Property("IsRemoved").False);
        Assert.That(model.Warnings, Is.Empty);
    }

    [Test]
    public void ACatalogueThatCannotBeUsedIsNamed()
    {
        var misplaced = s_quick with { KnownSources = new(s_toy.Radio.Take(20).Select(one => one.Position), CoordinateFrame.Ecliptic) };
        var tooLong = s_quick with { KnownSources = new(new SkyDirection[50_001], CoordinateFrame.Galactic) };

        Assert.That(HgmcaSolver.Fit(new GalaxyToy().Sky, misplaced).Warnings, Has.Some.Contains("Check both frames"));
        Assert.That(HgmcaSolver.Fit(new(s_toy.Channels), misplaced).Warnings, Has.Some.Contains("needs the channels' frequencies"));
        Assert.That(() => HgmcaSolver.Fit(s_toy.Sky, tooLong), Throws.TypeOf<InvalidInputException>().With.Message.Contains("Keep the brightest"));
    }

    [Test]
    public void TheRimOfAHoleIsNoSource()
    {
        var half = HealpixMap.FromFunction(new(64), point => point.Latitude.Degrees > 25 ? 1 : 0);

        HgmcaModel model = HgmcaSolver.Fit(new(s_toy.Channels.Select(map => map.Mask(half)), GalaxyToy.Options), s_quick);

        Assert.That(model.CompactSources.Sources, Has.Count.GreaterThan(25));
        Assert.That(model.CompactSources.Sources.Count(one => s_toy.Radio.All(truth => truth.Position.AngleTo(one.Position).Degrees > 1)), Is.LessThan(5));
    }

    [Test]
    public void WmapShowsMostOfPlancksBrightestSources()
    {
        MultiFrequencySky sky = Wmap.Sky();
        SourceCatalog planck = SourceCatalog.Read(ReferenceData.PathOf("planck-files/COM_PCCS_030_R2.04.fits")).Where("GLAT", b => Math.Abs(b) > 10);

        CompactSources found = HgmcaSolver.Fit(sky, s_quick).CompactSources;

        double[] ratios =
        [
            .. from one in planck.Positions.Zip(planck.Column("DETFLUX")).OrderByDescending(one => one.Second).Take(100)
               let ours = Nearest(found, one.First)
               where ours.Position.AngleTo(one.First).Degrees < 0.5
               select 1000 * ours.Flux[1] / one.Second,
        ];
        Assert.That(ratios, Has.Length.GreaterThan(75));
        Assert.That(Median(ratios), Is.EqualTo(1).Within(0.1));
    }

    private static CompactSource Nearest(CompactSources found, SkyDirection position) => found.Sources.MinBy(one => one.Position.AngleTo(position).Radians);

    private static double Median(IEnumerable<double> values) => MathNet.Numerics.Statistics.Statistics.Median(values);
}
