using System.Globalization;
using static Hgmca.Cli.Tests.Outcome;

namespace Hgmca.Cli.Tests;

public sealed class SpectrumNoiseTests : CommandsOnOneSky
{
    [OneTimeSetUp]
    public void WriteUnevenNoise()
    {
        HealpixMap hits = HealpixMap.FromFunction(new(32), point => Math.Exp(2 * Math.Cos(point.Theta)));
        HealpixMap rms = HealpixMap.FromFunction(hits.Grid, point => Math.Exp(-Math.Cos(point.Theta)));
        var random = new Random(1);
        StokesMap[] halves = [.. Enumerable.Range(0, 2).Select(_ => new StokesMap(Draw(1), Draw(2), Draw(2)))];
        hits.WriteFits(Sky["hits.fits"]);
        rms.WriteFits(Sky["rms.fits"]);
        halves[0].WriteFits(Sky["a.fits"]);
        halves[1].WriteFits(Sky["b.fits"]);
        halves[0].I.Add(halves[1].I).Scale(0.5).WriteFits(Sky["full.fits"]);
        HealpixMap north = HealpixMap.FromFunction(hits.Grid, point => point.Theta < 1 ? 1 : 0);
        north.WriteFits(Sky["north.fits"]);
        Marked(0).WriteFits(Sky["zeros.fits"]);
        Marked(-999).WithUnit("mK_CMB").WriteFits(Sky["marked.fits"]);
        new PolarizedSpectra(White(1), White(4), White(4)).WriteText(Sky["nl.txt"]);

        HealpixMap Marked(double marker) => new([.. halves[0].I.Values.ToArray().Select((value, pixel) => north[pixel] > 0 ? value : marker)]);

        HealpixMap Draw(double factor) =>
            new([.. rms.Values.ToArray().Select(value => factor * value * MathNet.Numerics.Distributions.Normal.Sample(random, 0, 1))]);

        PowerSpectrum White(double factor) => new([.. Enumerable.Repeat(factor * Math.Pow(rms.RootMeanSquare(), 2) * rms.Grid.PixelArea, 96)]);
    }

    [TestCase("--noise nl.txt --noise-rms rms.fits", 1)]
    [TestCase("--noise-maps b.fits", 1)]
    [TestCase("--pol --noise nl.txt,nl.txt,nl.txt --noise-rms rms.fits", 6)]
    [TestCase("--pol --noise-maps b.fits", 6)]
    [TestCase("--cross b.fits", 1)]
    public void NothingIsLeftOfUnevenNoiseUnderItsHits(string route, int spectra)
    {
        Outcome outcome = Spectrum($"a.fits --mask hits.fits --errors {route}");

        IEnumerable<double> pulls =
            from line in File.ReadLines(Folder["cl.txt"])
            where line[0] != '#'
            let row = Array.ConvertAll(line.Split(' '), word => double.Parse(word, CultureInfo.InvariantCulture))
            from i in Enumerable.Range(0, spectra)
            select row[1 + spectra + i] / row[^(spectra - i)];
        Assert.That(outcome.Error, Is.Empty);
        Assert.That(pulls, Has.Exactly(3 * spectra).InRange(-3.5, 3.5));
    }

    [TestCase("a.fits --mask hits.fits --noise nl.txt", "The noise is uneven")]
    [TestCase("a.fits --mask hits.fits --noise nl.txt", "(--noise-rms) or maps of the noise (--noise-maps)")]
    [TestCase("zeros.fits", "(--bad-value 0)")]
    [TestCase("marked.fits --errors", "(--bad-value -999)")]
    [TestCase("a.fits --cross a.fits", "the same map")]
    [TestCase("a.fits --cross full.fits --errors", "full.fits: it seems to hold the data of")]
    public void AWrongSpectrumIsWarnedOfInItsFileToo(string line, string cause)
    {
        Assert.That(Spectrum(line).Error, Does.StartWith("hgmca: warning: ").And.Contain(cause));
        Assert.That(File.ReadAllText(Folder["cl.txt"]), Does.Contain(cause));
    }

    [Test]
    public void AVarianceGivesThePatternOfItsRmsAndConvertsByTheSquare()
    {
        HealpixMap rms = HealpixMap.ReadFits(Sky["rms.fits"]);
        HealpixMap variance = HealpixMap.FromFunction(rms.Grid, point => Math.Pow(rms[rms.Grid.PixelAt(point)], 2)).WithKind(MapKind.Variance);
        variance.WriteFits(Sky["variance.fits"]);

        Assert.That(FirstBin("variance.fits"), Is.EqualTo(FirstBin("rms.fits")).Within(0.01).Percent);
        Assert.That(Core.UnitConversion.ToUnit(variance.WithUnit("mK_CMB^2"), "uK_CMB")[0], Is.EqualTo(1e6 * variance[0]).Within(1e-9).Percent);

        double FirstBin(string pattern)
        {
            Assert.That(Spectrum($"a.fits --mask hits.fits --noise nl.txt --noise-rms {pattern}").Error, Is.Empty);
            return double.Parse(File.ReadLines(Folder["cl.txt"]).First(line => line[0] != '#').Split(' ')[2], CultureInfo.InvariantCulture);
        }
    }

    [Test]
    public void AFineMaskKeepsItsSmallHoles()
    {
        HealpixMap map = HealpixMap.ReadFits(Sky["a.fits"]);
        var fine = new HealpixGrid(128);
        long hole = fine.PixelAt(map.Grid.DirectionOf(5000));
        HealpixMap.FromFunction(map.Grid, point => map.Grid.PixelAt(point) is long pixel && pixel == 5000 ? 1e4 : map[pixel]).WriteFits(Sky["source.fits"]);
        HealpixMap.FromFunction(fine, point => fine.PixelAt(point) == hole ? 0 : 1).WriteFits(Sky["fine.fits"]);

        Assert.That(Bins("source.fits"), Is.EqualTo(Bins("a.fits")));

        string[] Bins(string name)
        {
            _ = Spectrum($"{name} --mask fine.fits");
            return [.. File.ReadLines(Folder["cl.txt"]).Where(line => line[0] != '#')];
        }
    }

    [TestCase("zeros.fits --mask north.fits")]
    [TestCase("zeros.fits --bad-value 0 --errors")]
    public void MarkersThatAreLeftOutDoNoHarm(string line) => Assert.That(Spectrum(line).Error, Is.Empty);

    [TestCase("a.fits --noise-rms rms.fits", "Give --noise too")]
    [TestCase("a.fits --noise nl.txt --noise-maps b.fits", "Give one of them")]
    [TestCase("a.fits --cross b.fits --noise-maps b.fits", "no bias from noise")]
    public void WhatCannotBeRightIsRefused(string line, string message) => Spectrum(line).AssertRefused(message);

    private Outcome Spectrum(string line) => Run(
    [
        "spectrum", .. line.Split(' ').Select(word => word.Contains('.') ? string.Join(',', word.Split(',').Select(name => Sky[name])) : word),
        "--out", Folder["cl.txt"], "--overwrite",
    ]);
}
