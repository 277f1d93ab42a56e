using System.Globalization;
using System.Text.Json.Nodes;
using Hgmca.Core;
using Hgmca.Simulation;
using static Hgmca.Cli.Tests.Outcome;

namespace Hgmca.Cli.Tests;

public sealed class ErrorCommandTests : CommandsOnOneSky
{
    [OneTimeSetUp]
    public void SimulateTwoSplitsAndFitThem()
    {
        var sky = SimulatedSky.Simulate(new()
        {
            Nside = 32,
            Instrument = new(Instrument.LiteBird.Channels.Where((_, i) => i % 2 == 0).Select(one => one with { Fwhm = Angle.FromDegrees(3) })),
            Polarization = new() { TensorToScalarRatio = 0.1 },
        });
        sky.Mask.WriteFits(Sky["mask.fits"]);
        IReadOnlyDictionary<string, PowerSpectrum> theory = CleanedSpectra.StandardTheory(100);
        new PolarizedSpectra(theory["TT"], theory["EE"], theory["BB"], theory["TE"]).WriteText(Sky["theory.txt"]);
        MultiFrequencySky[] noise =
            [.. ChannelNoise.White(sky.ToSky(), sky.Instrument.Channels.Select(one => one.PolarizationNoise / Math.Sqrt(2))).Draw(3)];
        foreach ((int i, StokesMap map) in sky.Polarization.Maps.Index())
        {
            var half = new StokesMap(noise[0].Maps[i], noise[1].Maps[i].Scale(Math.Sqrt(2)), noise[2].Maps[i].Scale(Math.Sqrt(2)));
            map.Add(half).WriteFits(Sky[$"a{i}.fits"]);
            map.Subtract(half).WriteFits(Sky[$"b{i}.fits"]);
        }

        Outcome outcome = Run(["separate", .. Splits, "--pol", "--fwhm", "180", "--out", Sky["cmb.fits"], "--model", Sky["model.fits"]]);
        Assert.That(outcome.Status, Is.Zero, outcome.Error);
    }

    private string[] Splits => ["--first", Sky["a?.fits"], "--second", Sky["b?.fits"]];

    [TestCase(true, false)]
    [TestCase(false, true)]
    public void OneCommandGivesErrorsAndASpectrumThatFitsTheTheory(bool polarized, bool withSplits)
    {
        Outcome outcome = Run(
        [
            "separate", .. withSplits ? Splits : [Sky["a?.fits"]], .. polarized ? new[] { "--pol" } : [], "--fwhm", "180",
            "--out", Folder["cmb.fits"], "--error", Folder["error.fits"], "--error-mask", Folder["mask.fits"],
            "--spectrum", Folder["cl.txt"], "--covariance", Folder["cov.txt"], "--camb", Sky["theory.txt"], "--report", Folder["page.html"],
        ]);

        Assert.That(outcome.Output, Does.Contain("median error").And.Contain("TT against the theory"), outcome.Error);
        Assert.That(double.Parse(outcome.Output.Split("TT against the theory: chi-squared ")[1].Split(' ')[0], CultureInfo.InvariantCulture), Is.LessThan(14));
        Assert.That(File.ReadLines(Folder["cl.txt"]).Last(line => line[0] == '#'), Does.EndWith(polarized ? "sigma_D_EB" : "ell_max sigma_D_ell"));
        Assert.That(File.ReadAllText(Folder["page.html"]), Does.Contain("Total error").And.Contain("against the theory"));
        Assert.That(Rows(Folder["cov.txt"])[0][0], Is.EqualTo(Math.Pow(Rows(Folder["cl.txt"])[0][^(polarized ? 6 : 1)], 2)).Within(1e-6).Percent);
        Assert.That(HealpixMap.ReadFits(Folder["mask.fits"]).Mean(), Is.InRange(0.5, 0.99));
        Assert.That(Peers.FitsVerify(Folder["error.fits"]), Does.Contain(" 0 error(s)"));
    }

    [Test]
    public void ErrorsAreLastColumnsThatMustBeAskedFor()
    {
        string[] line = ["spectrum", Sky["cmb.fits"], "--mask", Sky["mask.fits"], "--apodize", "8"];

        Run([.. line, "--out", Folder["plain.txt"]]);
        Run([.. line, "--errors", "--windows", Folder["windows.txt"], "--out", Folder["errors.txt"]]);
        Run([.. line, "--pol", "--pure-b", "--cross", Sky["a3.fits"], "--all-nine", "--out", Folder["nine.txt"]]);

        Assert.That(Rows(Folder["errors.txt"]).Select(row => row[..^1]), Is.EqualTo(Rows(Folder["plain.txt"])));
        Assert.That(Rows(Folder["windows.txt"])[0], Has.Length.EqualTo(1 + Rows(Folder["plain.txt"]).Length));
        Assert.That(File.ReadAllText(Folder["nine.txt"]), Does.Contain("pure B").And.Contain("D_EB D_ET D_BT D_BE ell_min"));
    }

    [Test]
    public void TheNoiseOfSplitsIsThatOfTheirLevelsAndCanBeSubtracted()
    {
        string levels = string.Join(',', Instrument.LiteBird.Channels.Where((_, i) => i % 2 == 0).Select(one => one.PolarizationNoise));
        string[] line = ["noise", Sky["model.fits"], "--field", "B", "--realizations", "4"];

        Outcome outcome = Run([.. line, .. Splits, "--out", Folder["splits.txt"]]);
        Run([.. line, "--noise-level", levels, "--out", Folder["white.txt"]]);
        Run([.. line, "--noise-level", levels, "--knee", "50", "--knee-slope", "0.1", "--out", Folder["knee.txt"]]);
        Run(["spectrum", Sky["cmb.fits"], "--errors", "--out", Folder["raw.txt"]]);
        Run(["spectrum", Sky["cmb.fits"], "--noise", Folder["white.txt"], "--out", Folder["less.txt"]]);

        Assert.That(outcome.Status, Is.Zero, outcome.Error);
        Assert.That(Power("splits.txt") / Power("white.txt"), Is.EqualTo(1).Within(0.15));
        Assert.That(Power("knee.txt") / Power("white.txt"), Is.EqualTo(2).Within(0.2));
        Assert.That(Rows(Folder["raw.txt"])[2][1] - Rows(Folder["less.txt"])[2][1], Is.EqualTo(Power("white.txt")).Within(15).Percent);

        double Power(string name) => Rows(Folder[name])[42..65].Average(row => row[1]);
    }

    [Test]
    public void TensorWithNoModelGoesFromTheMapsToR()
    {
        Run(
        [
            "simulate", "--instrument", "so-sat", "--beams", "--noise", "--pol", "--r", "0.1", "--nside", "64", "--splits", "--no-components",
            "--out", Folder["ground"],
        ]);
        string[] line = ["tensor", "--config", Folder["ground/run.yaml"]];

        Outcome outcome = Run([.. line, "--json", "--plot", Folder["r.png"], "--plot-spectrum", Folder["bb.svg"]]);

        JsonNode fit = JsonNode.Parse(outcome.Output);
        Assert.That((double)fit["r"], Is.EqualTo(0.1).Within(3 * (double)fit["sigma"]));
        Assert.That((double)fit["sigma"], Is.LessThan(0.03));
        Assert.That((string)fit["parameters"][0]["name"], Is.EqualTo("beta_dust"));
        Assert.That(Directory.GetFiles(Folder.Root), Has.Length.EqualTo(2));
        Run([.. line, "--bin-width", "40"]).AssertRefused("too few bins");
        Run(["tensor", .. Splits, "--fwhm", "180"]).AssertRefused("--freq");
        Run(["tensor", Sky["model.fits"], .. Splits, "--mask", Sky["mask.fits"], "--unit", "uK_CMB"]).AssertRefused("is taken for a model");
    }

    [Test]
    public void TensorFindsRAndDrawsIt()
    {
        string[] line = ["tensor", Sky["model.fits"], .. Splits, "--mask", Sky["mask.fits"]];

        Outcome outcome = Run([.. line, "--json", "--plot", Folder["r.png"], "--plot-spectrum", Folder["bb.svg"]]);

        JsonNode fit = JsonNode.Parse(outcome.Output);
        Assert.That((double)fit["r"], Is.EqualTo(0.1).Within(3 * (double)fit["sigma"]));
        Assert.That((double)fit["sigma"], Is.LessThan(0.03));
        Assert.That(Directory.GetFiles(Folder.Root), Has.Length.EqualTo(2));
        Assert.That(Run([.. line, "--free-lensing"]).Output, Does.StartWith("r = ").And.Not.Contain("A_lens 1;"));
    }

    [Test]
    public void AFullMapWithItsHalfIsWarnedOf([Values("tensor", "noise")] string command)
    {
        foreach (int i in Enumerable.Range(0, 8))
        {
            StokesMap sum = StokesMap.ReadFits(Sky[$"a{i}.fits"]).Add(StokesMap.ReadFits(Sky[$"b{i}.fits"]));
            new StokesMap(sum.I.Scale(0.5), sum.Q.Scale(0.5), sum.U.Scale(0.5)).WriteFits(Folder[$"full{i}.fits"]);
        }

        Outcome outcome = Run(
        [
            command, Sky["model.fits"], "--first", Folder["full?.fits"], "--second", Sky["a?.fits"],
            .. command == "tensor" ? ["--mask", Sky["mask.fits"]] : (string[])["--realizations", "1", "--out", Folder["nl.txt"]],
        ]);

        Assert.That(outcome.Error, Does.Match(@"full\d.fits: it seems to hold the data of .*a\d.fits"));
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
        Run([.. line.Split(' ').Select(word => word.Contains('.') ? Sky[word] : word)]).AssertRefused(message);

    private static double[][] Rows(string path) =>
        [.. File.ReadLines(path).Where(line => line[0] != '#')
            .Select(line => line.Split(' ').Select(word => double.Parse(word, CultureInfo.InvariantCulture)).ToArray())];
}
