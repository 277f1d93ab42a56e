using Hgmca.Core;
using static Hgmca.Healpix.CoordinateFrame;

namespace Hgmca.Cli.Tests;

[FixtureLifeCycle(LifeCycle.InstancePerTestCase)]
public sealed class MapKindTests : IDisposable
{
    private static readonly HealpixGrid s_grid = new(16);

    private readonly TemporaryFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [TestCase("II_COV", "Kcmb^2", "", 0.25, "a variance (by its column)")]
    [TestCase("QU_COV", "(K_CMB)^2", "", 0.25, "a covariance")]
    [TestCase("T", "uK**2", "", 0.25, "a variance (by its unit)")]
    [TestCase("I_RMS", "uK", "", 0.5, "an rms")]
    [TestCase("IVAR", null, "", 4, "an inverse variance")]
    [TestCase("WEIGHT", "1/uK^2", "", 4, "an inverse variance")]
    [TestCase("N_OBS", "counts", "", 4, "hit counts")]
    [TestCase("HITS", "K_CMB", " --method average", 4, "hit counts")]
    [TestCase("T", null, " --kind inverse-variance", 4, "an inverse variance")]
    [TestCase("II_COV", "K^2", " --kind signal", 1, "lmax")]
    [TestCase("N_HI", "cm^-2", "", 1, "lmax")]
    [TestCase("I_MASKED", "MJy sr-1", "", 1, "lmax")]
    public void ADowngradeScalesEachKindAndTheResultRemembersIt(string column, string? unit, string flags, double factor, string words)
    {
        Write("a.fits", column, unit, _ => 3);

        Outcome outcome = Run($"convert a.fits --nside 8 --out b.fits{flags}");
        Run($"convert b.fits --nside 16 --out c.fits{(flags.Contains("signal", StringComparison.Ordinal) ? flags : "")}");

        Assert.That((outcome.Error, outcome.Output.Contains(words, StringComparison.Ordinal)), Is.EqualTo(("", true)), outcome.Output);
        Assert.That(Map("b.fits").Storage, Is.All.EqualTo(3 * factor).Within(1e-6));
        Assert.That(Map("c.fits").Storage, Is.All.EqualTo(3).Within(1e-6));
    }

    [Test]
    public void UnevenNoiseAgreesWithHealpy()
    {
        Write("a.fits", "RMS", "mK", point => 1 + point.Theta);
        Run("convert a.fits --nside 4 --out-unit uK_CMB --out coarse.fits");
        Run("convert a.fits --fwhm 0 --out-fwhm 1200 --out smooth.fits");
        Peers.Results peers = Peers.Python(
            $"""
            variance = hp.read_map(r'{_folder["a.fits"]}') ** 2
            give(1e3 * np.sqrt(hp.ud_grade(variance, 4, power=2)))
            points = np.array(hp.pix2vec(16, np.arange(3072)))
            terms = (2 * np.arange(41) + 1) * hp.gauss_beam(np.radians(20), 40) / 3072
            give(np.sqrt(np.polynomial.legendre.legval(points.T[::100] @ points, terms) ** 2 @ variance))
            """);

        Assert.That(Map("coarse.fits").Storage, Is.EqualTo(peers.Next<double>()).Within(1e-6).Percent);
        Assert.That(Map("smooth.fits").Storage.Where((_, pixel) => pixel % 100 == 0), Is.EqualTo(peers.Next<double>()).Within(1).Percent);
    }

    [TestCase("II_COV", "(K_CMB)^2", 1e12, "uK_CMB^2")]
    [TestCase("IVAR", "mK_CMB^-2", 1e-6, "uK_CMB^-2")]
    public void NoiseConvertsByAPowerOfItsUnit(string column, string unit, double factor, string result)
    {
        Write("a.fits", column, unit, _ => 1);

        Run("convert a.fits --out-unit uK_CMB --out b.fits");

        Assert.That((Map("b.fits")[0] / factor, Map("b.fits").Unit), Is.EqualTo((1.0, result)).Within(1e-12));
    }

    [Test]
    public void HitsKeepTheirSumAndACoverageItsArea(
        [Values("HITS", "COVERAGE")] string column, [Values(0, double.NaN)] double outside, [Values("--nside 4", "--frame ecliptic")] string change)
    {
        HealpixMap map = Write("a.fits", column, null, point => point.ToVector().X > 0.5 ? 1 : outside);

        Run($"convert a.fits {change} --out b.fits");

        Assert.That(Total(Map("b.fits")), Is.EqualTo(Total(map)).Within(1).Percent);

        double Total(HealpixMap values) => values.FillMissing(0).Mean() * (column == "HITS" ? values.Grid.PixelCount : 1);
    }

    [Test]
    public void ATaperedWeightKeepsItsZerosInARotation([Values("WEIGHT", "T")] string column)
    {
        HealpixMap map = Write("a.fits", column, null, point => 7 * Math.Max(0, point.ToVector().X - 0.3));

        Run("convert a.fits --frame equatorial --out b.fits");

        Assert.That(Map("b.fits").Storage.Min(), Is.Zero);
        Assert.That(Map("b.fits").Values.Count(0), Is.EqualTo(map.Values.Count(0)).Within(1).Percent);
    }

    [Test]
    public void NoiseKeepsItsLevelThroughCar([Values] bool isInverse)
    {
        var geometry = CarGeometry.WholeSky(Angle.FromDegrees(2));
        double[] values = [.. Enumerable.Range(0, geometry.PixelCount).Select(i => Math.Pow(geometry.PixelAreaIn(i / geometry.Width), isInverse ? 1 : -1))];
        new CarMap(geometry, values, isInverse ? "uK^-2" : "uK^2", Equatorial).WriteFits(_folder["car.fits"]);

        Run("convert car.fits --nside 8 --out b.fits");
        Run("convert b.fits --like car.fits --out back.fits");

        Assert.That(Map("b.fits").Storage, Is.All.EqualTo(Math.Pow(4 * Math.PI / 768, isInverse ? 1 : -1)).Within(1e-6).Percent);
        Assert.That(CarMap.ReadFits(_folder["back.fits"]).Plane(0).ToArray(), Is.EqualTo(values).Within(1e-6).Percent);
    }

    [TestCase("convert fine.fits --nside 4")]
    [TestCase("mask --mask fine.fits --nside 4")]
    public void ACoarserMaskKeepsEveryHole(string line)
    {
        long[] holes = [5, 1000, 2222];
        HealpixMap fine = Write("fine.fits", "MASK", null, point => holes.Contains(s_grid.PixelAt(point)) ? 0 : 1);
        var coarse = new HealpixGrid(4);

        Run($"{line} --out b.fits");

        long[] cut = [.. holes.Select(hole => coarse.PixelAt(s_grid.VectorOf(hole)))];
        double[] expected = [.. Enumerable.Range(0, 192).Select(pixel => cut.Contains(pixel) ? 0.0 : 1)];
        Assert.That(Map("b.fits").Storage, Is.EqualTo(expected));
        Assert.That(SkyMask.OnGrid(fine, Galactic, coarse).Storage, Is.EqualTo(expected));
    }

    [Test]
    public void AMaskKeepsAHoleOfOneCarPixel()
    {
        var geometry = CarGeometry.WholeSky(Angle.FromDegrees(1));
        var mask = new CarMap(geometry, [.. Enumerable.Range(0, geometry.PixelCount).Select(i => i == 4321 ? 0.0 : 1)]);

        Assert.That(mask.ToHealpix(new() { Nside = 2, Kind = MapKind.Mask }).Map[0].Values.Count(0), Is.EqualTo(1));
    }

    [TestCase("QU_COV", "--frame ecliptic", "terms of their covariance")]
    [TestCase("T", "--nside 8 --kind rms", "negative values")]
    [TestCase("T", "--kind hits --out-unit uK_CMB", "no unit to convert")]
    public void WhatAKindCannotDoIsRefused(string column, string flags, string message)
    {
        Write("a.fits", column, "K^2", point => point.ToVector().Z);

        Run($"convert a.fits {flags} --out never.fits").AssertRefused(message);
    }

    private HealpixMap Write(string name, string column, string? unit, Func<SkyDirection, double> valueAt)
    {
        HealpixMap map = HealpixMap.FromFunction(s_grid, valueAt).WithUnit(unit).WithFrame(Galactic);
        map.WriteFits(_folder[name], new() { ColumnName = column });
        return map;
    }

    private HealpixMap Map(string name) => HealpixMap.ReadFits(_folder[name]);

    private Outcome Run(string line) => Outcome.Run([.. line.Split(' ').Select(word => Path.GetExtension(word) is ".fits" ? _folder[word] : word)]);
}
