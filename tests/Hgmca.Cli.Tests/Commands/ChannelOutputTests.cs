using Hgmca.Core;
using static Hgmca.Cli.Tests.Outcome;

namespace Hgmca.Cli.Tests;

public sealed class ChannelOutputTests : CommandsOnOneSky
{
    [Test]
    public void EachChannelLosesTheResultAtItsOwnBeamAngleNsideAndUnit()
    {
        Simulate("--nside 32 --pol --freq 30,70,143,353 --fwhm 330,300,270,240 --noise-level 2 --no-components");
        Run(["convert", Sky["sky_030GHz.fits"], "--pol", "--nside", "16", "--out-unit", "mK_RJ", "-q", "--out", Folder["low.fits"]]);
        string[] maps = [Folder["low.fits"], Sky["sky_070GHz.fits"], Sky["sky_143GHz.fits"], Sky["sky_353GHz.fits"]];
        File.WriteAllText(Folder["run.yaml"], "cmb-subtracted: less\nout: cmb.fits\npol: true\nmethod: harmonic-ilc\nno-calibrate: true\n");

        Outcome outcome = Run(["separate", .. maps, "--config", Folder["run.yaml"], "--pol-angle", "0,0,3,0", "-q"]);

        Assert.That(outcome.Status, Is.Zero, outcome.Error);
        Peers.FitsVerify(Folder["less/nocmb_30GHz.fits"]);
        double[] errors = Peers.Python($"""
            cmb = hp.map2alm(hp.read_map(r'{Folder["cmb.fits"]}', field=None), 80, iter=10)
            beam = lambda arcmin: hp.gauss_beam(np.radians(arcmin / 60), 80, pol=True).T[:3]
            def error(name, path, fwhm, nside, degrees, per_microkelvin):
                ratio = beam(fwhm) / beam(330) * (np.arange(81) < 3 * nside)
                i, q, u = hp.alm2map([hp.almxfl(*pair) for pair in zip(cmb, ratio)], nside) * per_microkelvin
                p = (q + 1j * u) * np.exp(2j * np.radians(degrees))
                taken = hp.read_map(path, field=None) - hp.read_map(r'{Folder["less"]}/nocmb_' + name + 'GHz.fits', field=None)
                return (taken - [i, p.real, p.imag]).std(1) / taken.std(1)
            x = 30 / 56.78
            give([error('30', r'{maps[0]}', 330, 16, 0, 1e-3 * x * x * np.exp(x) / np.expm1(x) ** 2), error('143', r'{maps[2]}', 270, 32, 3, 1)])
            """).Next<double>();
        Assert.That(errors, Has.Length.EqualTo(6).And.All.LessThan(1e-3));
        Assert.That(HealpixMap.ReadFits(Folder["less/nocmb_30GHz.fits"]).Unit, Is.EqualTo("mK_RJ"));
    }

    [Test]
    public void AMeasuredGainMultipliesTheCmbThatIsTakenOut()
    {
        Simulate("--nside 64 --freq 30,44,70,100,143,217,353 --fwhm 120 --gain 1,1,1,1.05,1,1,1");
        var sky = MultiFrequencySky.Read(ChannelFolder.Find(Sky.Root).Paths);
        SeparationModel model = new HarmonicIlcOptions { ReferenceChannel = 4 }.ToPipeline().Fit(sky);
        SeparatedSky result = model.Separate(sky);

        HealpixMap taken = sky.Maps[3] - result.SubtractCmb().MapsOf(3)[0];

        Assert.That(taken.StandardDeviation() / result.Maps[0].StandardDeviation(), Is.EqualTo(1.05).Within(0.01));
    }

    [Test]
    public void AResidualIsNoiseButForWhatNoForegroundExplains()
    {
        Simulate("--nside 64 --instrument litebird --fwhm 120 --noise --no-components");
        string[] maps = ChannelFolder.Find(Sky.Root).Paths;
        HealpixMap line = HealpixMap.FromFunction(new(64), point => 30 * Math.Exp(-Math.Pow((point.Theta - 0.5) / 0.1, 2)) * Math.Cos(3 * point.Phi));
        HealpixMap channel = HealpixMap.ReadFits(maps[12]);
        (channel + line.WithUnit(channel.Unit)).WriteFits(maps[12] = Folder["line.fits"]);

        Outcome outcome = Run(
        [
            "separate", .. maps, "--freq", "40,50,60,68,78,89,100,119,140,166,195,235,280,337,402", "--fwhm", "120", "--method", "harmonic-ilc",
            "--residuals", Folder["left"], "--out", Folder["cmb.fits"], "-q",
        ]);

        Assert.That(outcome.Status, Is.Zero, outcome.Error);
        HealpixMap north = HealpixMap.FromFunction(line.Grid, point => point.Theta < 1 ? 1 : 0);
        HealpixMap south = HealpixMap.FromFunction(line.Grid, point => point.Theta > 2 ? 1 : 0);
        HealpixMap residual = HealpixMap.ReadFits(Folder["left/residual_280GHz.fits"]).WithUnit(null);
        Assert.That(residual.Mask(south).StandardDeviation(), Is.LessThan(0.02 * channel.Mask(south).StandardDeviation()));
        Assert.That((residual - line).Mask(north).StandardDeviation(), Is.LessThan(0.5 * line.Mask(north).StandardDeviation()));
    }

    [Test]
    public void ASavedModelTakesOutTheSame()
    {
        Simulate("--nside 16 --freq 90,150,220 --fwhm 500,450,400 --noise-level 5 --no-components");
        Run(["separate", Sky.Root, "--method", "ilc", "--cmb-subtracted", Folder["fit"], "--model", Folder["model.fits"], "--out", Folder["a.fits"]]);

        Outcome outcome = Run(["apply", Folder["model.fits"], Sky.Root, "--cmb-subtracted", Folder["applied"], "--out", Folder["b.fits"]]);

        Assert.That(outcome.Status, Is.Zero, outcome.Error);
        HealpixMap fitted = HealpixMap.ReadFits(Folder["fit/nocmb_220GHz.fits"]), applied = HealpixMap.ReadFits(Folder["applied/nocmb_220GHz.fits"]);
        Assert.That((applied - fitted).RootMeanSquare(), Is.LessThan(1e-9 * fitted.RootMeanSquare()));
    }

    [Test]
    public void WhatHasNoMeaningIsRefused()
    {
        Simulate("--nside 16 --freq 90,150,220 --fwhm 400 --noise-level 5 --no-components");
        string[] words = ["separate", Sky.Root, "--method", "ilc", "--cmb-subtracted", Folder["less"], "-q", "--out"];

        Run([.. words, Folder["y.fits"], "--preserve", "sz"]).AssertRefused("need a model of the CMB");
        Assert.That(Run([.. words, Folder["cmb.fits"]]).Status, Is.Zero);
        Run([.. words, Folder["again.fits"]]).AssertRefused("nocmb_150GHz.fits");
        Assert.That(File.Exists(Folder["again.fits"]), Is.False);
    }

    private void Simulate(string words)
    {
        Array.ForEach(Directory.GetFiles(Sky.Root), File.Delete);
        Outcome outcome = Run(["simulate", .. words.Split(' '), "-q", "--out", Sky.Root]);
        Assert.That(outcome.Status, Is.Zero, outcome.Error);
    }
}
