using System.Text.Json.Nodes;
using static Hgmca.Cli.Tests.Outcome;

namespace Hgmca.Cli.Tests;

/// <summary>Five channels over the whole sky, all filtered, with three splits and wrong polarisation angles.</summary>
public sealed class GroundCommandTests
{
    private TemporaryFolder _folder;

    [OneTimeSetUp]
    public void Simulate()
    {
        _folder = new();
        TransferFunction.HighPass(6, 12).WriteText(_folder["filter.txt"], 100);
        Outcome made = Tool(
            "simulate --freq 30,90,150,220,350 --noise-level 5 --nside 32 --pol --pol-angle-error 2 --split-count 3 --no-components "
            + "--transfer @filter.txt --out @sim");
        Assert.That(made.Status, Is.Zero, made.Error);
    }

    [OneTimeTearDown]
    public void RemoveFolder() => _folder.Dispose();

    [Test]
    public void OptionsDescribeFiltersAndSplitsAsTheRunFileDoes()
    {
        Tool("separate --config @sim/run.yaml --method wavilc --out @a.fits --error @a-error.fits");
        Tool("separate @sim/sky_* --transfer @filter.txt --split @sim/split1_* --split @sim/split2_* --split @sim/split3_* "
            + "--pol --method wavilc --out @b.fits --error @b-error.fits");

        Assert.That(Difference.Relative(Values("b.fits"), Values("a.fits")), Is.LessThan(1e-9));
        Assert.That(Difference.Relative(Values("b-error.fits"), Values("a-error.fits")), Is.LessThan(1e-9));
    }

    [Test]
    public void TheSpectrumOfAFilteredResultIsThatOfTheWholeCmb()
    {
        Outcome fit = Tool("separate @sim/sky_* --transfer @filter.txt --method wavilc --out @filtered.fits");
        Tool("spectrum @filtered.fits --bin-width 10 --out @filtered.txt");

        double[][] rows = [.. File.ReadLines(_folder["filtered.txt"]).Where(line => line[0] != '#')
            .Select(line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(double.Parse).ToArray())];
        PowerSpectrum truth = PowerSpectrum.Of(HealpixMap.ReadFits(_folder["sim/cmb_truth.fits"]).Analyze(80).Coefficients);
        double Ratio(double[] row) =>
            row[2] / Enumerable.Range((int)row[^2], (int)(row[^1] - row[^2]) + 1).Average(l => PowerSpectrum.Flattening(l) * truth[l]);
        Assert.That(fit.Error + fit.Output, Does.Contain("the result lacks them"));
        Assert.That(rows[0][^2], Is.GreaterThan(6), "no bin lies where the filter leaves nothing");
        Assert.That(rows.Select(Ratio), Is.All.InRange(0.85, 1.15));
    }

    [Test]
    public void MeasuredAnglesThatAreStatedLeaveNoneToMeasure()
    {
        double[] measured = Angles("");
        double[] left = Angles($"--pol-angle {string.Join(',', measured)}");

        Assert.That(measured.Max(Math.Abs), Is.GreaterThan(1));
        Assert.That(left.Max(Math.Abs), Is.LessThan(0.1 * measured.Max(Math.Abs)));

        double[] Angles(string more)
        {
            Outcome fit = Tool($"separate @sim/sky_* --pol --transfer @filter.txt --out @pol.fits --overwrite --json {more}");
            return [.. JsonNode.Parse(fit.Output)["angles"].AsArray().Select(angle => (double)angle)];
        }
    }

    [Test]
    public void ASurveyThatJoinsASatelliteGetsEveryOutput()
    {
        Tool("simulate --instrument so-sat+planck --beams --noise --pol --nside 64 --split-count 2 --no-components --out @joint");

        Outcome fit = Tool("separate --config @joint/run.yaml --method harmonic-ilc --out @joint.fits --report @joint.html --error @sigma.fits");

        Assert.That(fit.Status, Is.Zero, fit.Error);
        Assert.That(File.ReadAllText(_folder["joint.html"]), Does.Contain("not used, since the other channels do as well"));
        Assert.That(StokesMap.ReadFits(_folder["joint.fits"]).Q.MissingCount, Is.Zero);
    }

    [TestCase("--transfer @filter.txt,none", "--transfer")]
    [TestCase("--transfer @filter.txt --method smica", "smica needs channels that all hold the largest scales")]
    [TestCase("--split @sim/split1_*", "Give at least two")]
    [TestCase("--split @sim/split1_* --split @sim/split1_*", "split1_")]
    public void WhatCannotBeUsedIsRefused(string options, string message) =>
        Tool($"separate @sim/sky_* --out @refused.fits {options}").AssertRefused(message);

    private double[] Values(string name) => HealpixMap.ReadFits(_folder[name]).Values.ToArray();

    // An @ stands for the folder, and a * for any ending of a file's name.
    private Outcome Tool(string line) => Run(
    [
        .. line.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(word => word.StartsWith('@') ? _folder[word[1..]] : word)
            .SelectMany(word => word.EndsWith('*') ? Directory.GetFiles(Path.GetDirectoryName(word), Path.GetFileName(word)).Order().ToArray() : [word]),
    ]);
}
