using System.Globalization;
using System.Text.Json.Nodes;
using Hgmca.Core;
using Hgmca.Simulation;
using static Hgmca.Cli.Tests.Outcome;

namespace Hgmca.Cli.Tests;

public sealed class ErrorCommandTests
{
    private TemporaryFolder _sky, _folder;

    [OneTimeSetUp]
    public void SimulateTwoSplitsAndFitThem()
    {
        _sky = new();
        var sky = SimulatedSky.Simulate(new()
        {
            Nside = 32,
            Instrument = new(Instrument.LiteBird.Channels.Where((_, i) => i % 2 == 0).Select(one => one with { Fwhm = Angle.FromDegrees(3) })),
            Polarization = new() { TensorToScalarRatio = 0.1 },
        });
        sky.Mask.WriteFits(_sky["mask.fits"]);
        IReadOnlyDictionary<string, PowerSpectrum> theory = CleanedSpectra.StandardTheory(100);
        new PolarizedSpectra(theory["TT"], theory["EE"], theory["BB"], theory["TE"]).WriteText(_sky["theory.txt"]);
        MultiFrequencySky[] noise =
            [.. ChannelNoise.White(sky.ToSky(), sky.Instrument.Channels.Select(one => one.PolarizationNoise / Math.Sqrt(2))).Draw(3)];
        foreach ((int i, StokesMap map) in sky.Polarization.Maps.Index())
        {
            var half = new StokesMap(noise[0].Maps[i], noise[1].Maps[i].Scale(Math.Sqrt(2)), noise[2].Maps[i].Scale(Math.Sqrt(2)));
            map.Add(half).WriteFits(_sky[$"a{i}.fits"]);
            map.Subtract(half).WriteFits(_sky[$"b{i}.fits"]);
        }

        Outcome outcome = Run(["separate", .. Splits, "--pol", "--fwhm", "180", "--out", _sky["cmb.fits"], "--model", _sky["model.fits"]]);
        Assert.That(outcome.Status, Is.Zero, outcome.Error);
    }

    [OneTimeTearDown]
    public void RemoveSky() => _sky.Dispose();

    [SetUp]
    public void MakeFolder() => _folder = new();

    [TearDown]
    public void RemoveFolder() => _folder.Dispose();

    private string[] Splits => ["--first", _sky["a?.fits"], "--second", _sky["b?.fits"]];

    [Test]
    public void OneCommandGivesErrorsAndASpectrumThatFitsTheTheory([Values] bool polarized, [Values] bool withSplits)
    {
        Outcome outcome = Run(
        [
            "separate", .. withSplits ? Splits : [_sky["a?.fits"]], .. polarized ? new[] { "--pol" } : [], "--fwhm", "180",
            "--out", _folder["cmb.fits"], "--error", _folder["error.fits"], "--error-mask", _folder["mask.fits"],
            "--spectrum", _folder["cl.txt"], "--covariance", _folder["cov.txt"], "--camb", _sky["theory.txt"], "--report", _folder["page.html"],
        ]);

        Assert.That(outcome.Output, Does.Contain("median error").And.Contain("TT against the theory"), outcome.Error);
        Assert.That(double.Parse(outcome.Output.Split("chi-squared ")[^(polarized ? 4 : 1)].Split(' ')[0], CultureInfo.InvariantCulture), Is.LessThan(14));
        Assert.That(File.ReadLines(_folder["cl.txt"]).Last(line => line[0] == '#'), Does.EndWith(polarized ? "sigma_D_EB" : "ell_max sigma_D_ell"));
        Assert.That(File.ReadAllText(_folder["page.html"]), Does.Contain("Total error").And.Contain("against the theory"));
        Assert.That(Rows(_folder["cov.txt"])[0][0], Is.EqualTo(Math.Pow(Rows(_folder["cl.txt"])[0][^(polarized ? 6 : 1)], 2)).Within(1e-6).Percent);
        Assert.That(HealpixMap.ReadFits(_folder["mask.fits"]).Mean(), Is.InRange(0.5, 0.99));
        Assert.That(Peers.FitsVerify(_folder["error.fits"]), Does.Contain(" 0 error(s)"));
    }

    [Test]
    public void ErrorsAreLastColumnsThatMustBeAskedFor()
    {
        string[] line = ["spectrum", _sky["cmb.fits"], "--mask", _sky["mask.fits"], "--apodize", "8"];

        Run([.. line, "--out", _folder["plain.txt"]]);
        Run([.. line, "--errors", "--windows", _folder["windows.txt"], "--out", _folder["errors.txt"]]);
        Run([.. line, "--pol", "--pure-b", "--cross", _sky["a3.fits"], "--all-nine", "--out", _folder["nine.txt"]]);

        Assert.That(Rows(_folder["errors.txt"]).Select(row => row[..^1]), Is.EqualTo(Rows(_folder["plain.txt"])));
        Assert.That(Rows(_folder["windows.txt"])[0], Has.Length.EqualTo(1 + Rows(_folder["plain.txt"]).Length));
        Assert.That(File.ReadAllText(_folder["nine.txt"]), Does.Contain("pure B").And.Contain("D_EB D_ET D_BT D_BE ell_min"));
    }

    [Test]
    public void TheNoiseOfSplitsIsThatOfTheirLevelsAndCanBeSubtracted()
    {
        string levels = string.Join(',', Instrument.LiteBird.Channels.Where((_, i) => i % 2 == 0).Select(one => one.PolarizationNoise));
        string[] line = ["noise", _sky["model.fits"], "--field", "B", "--realizations", "4"];

        Outcome outcome = Run([.. line, .. Splits, "--out", _folder["splits.txt"]]);
        Run([.. line, "--noise-level", levels, "--out", _folder["white.txt"]]);
        Run([.. line, "--noise-level", levels, "--knee", "50", "--knee-slope", "0.1", "--out", _folder["knee.txt"]]);
        Run(["spectrum", _sky["cmb.fits"], "--errors", "--out", _folder["raw.txt"]]);
        Run(["spectrum", _sky["cmb.fits"], "--noise", _folder["white.txt"], "--out", _folder["less.txt"]]);

        Assert.That(outcome.Status, Is.Zero, outcome.Error);
        Assert.That(Power("splits.txt") / Power("white.txt"), Is.EqualTo(1).Within(0.15));
        Assert.That(Power("knee.txt") / Power("white.txt"), Is.EqualTo(2).Within(0.2));
        Assert.That(Rows(_folder["raw.txt"])[2][1] - Rows(_folder["less.txt"])[2][1], Is.EqualTo(Power("white.txt")).Within(15).Percent);

        double Power(string name) => Rows(_folder[name])[42..65].Average(row => row[1]);
    }

    [Test]
    public void TensorFindsRAndDrawsIt()
    {
        string[] line = ["tensor", _sky["model.fits"], .. Splits, "--mask", _sky["mask.fits"]];

        Outcome outcome = Run([.. line, "--json", "--plot", _folder["r.png"], "--plot-spectrum", _folder["bb.svg"]]);

        JsonNode fit = JsonNode.Parse(outcome.Output);
        Assert.That((double)fit["r"], Is.EqualTo(0.1).Within(3 * (double)fit["sigma"]));
        Assert.That((double)fit["sigma"], Is.LessThan(0.03));
        Assert.That(Directory.GetFiles(_folder.Root), Has.Length.EqualTo(2));
        Assert.That(Run([.. line, "--free-lensing"]).Output, Does.StartWith("r = ").And.Not.Contain("lensing 1;"));
    }

    [TestCase("tensor model.fits --first a?.fits --second a?.fits --mask mask.fits", "independent noise")]
    [TestCase("tensor model.fits --first a1.fits --second b1.fits --mask mask.fits", "8")]
    [TestCase("tensor model.fits --first a?.fits --second b?.fits", "--mask")]
    [TestCase("tensor model.fits --first a?.fits --second b?.fits --mask mask.fits --lensing 1 --free-lensing", "Give one of them")]
    [TestCase("spectrum cmb.fits --pure-b --out x.txt", "--pol")]
    [TestCase("spectrum cmb.fits --pol --noise theory.txt --out x.txt", "each of T, E, B")]
    [TestCase("spectrum cmb.fits --cross a1.fits --noise theory.txt --out x.txt", "no bias from noise")]
    [TestCase("separate a?.fits --camb theory.txt --out x.fits", "--spectrum")]
    [TestCase("noise model.fits --field B --first a?.fits --second b?.fits --knee 3 --out x.txt", "The splits give all")]
    public void WhatCannotBeRightIsRefused(string line, string message) =>
        Run([.. line.Split(' ').Select(word => word.Contains('.') ? _sky[word] : word)]).AssertRefused(message);

    private static double[][] Rows(string path) =>
        [.. File.ReadLines(path).Where(line => line[0] != '#')
            .Select(line => line.Split(' ').Select(word => double.Parse(word, CultureInfo.InvariantCulture)).ToArray())];
}
