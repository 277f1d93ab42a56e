namespace Hgmca.Core.Tests;

public class VerdictTests
{
    private static readonly ToySky s_toy = new(32);
    private static readonly IlcModel s_model = IlcSolver.Fit(new(s_toy.Channels), new() { Calibration = CalibrationMode.Off });

    [Test]
    public void AGaussianSkyPassesWithAnyDipoleAndFootprint([Range(0, 9)] int seed)
    {
        HealpixMap dipole = HealpixMap.FromFunction(new(128), point => 3000 * Math.Cos(point.Theta)).WithUnit("uK_CMB");
        HealpixMap cap = HealpixMap.FromFunction(new(128), point => point.Theta < 0.4 * (seed + 1) ? 1 : 0);

        var verdict = Verdict.Of(s_model, Cmb(seed).Add(dipole).Mask(cap));

        Assert.That(verdict.FailedChecks, Is.Empty);
        Assert.That($"{verdict}", Is.EqualTo("No problem was found, but the channels' gains were not checked."));
    }

    [Test]
    public void ABrightPlaneFailsUnlessItIsMasked()
    {
        HealpixMap plane = HealpixMap.FromFunction(new(128), point => Math.Abs(point.Latitude.Degrees) < 1 ? 1 : 0);
        HealpixMap map = Cmb(0).Add(plane.Scale(1000).WithUnit("uK_CMB"));

        Assert.That(Verdict.Of(s_model, map).FailedChecks.Single(), Does.Contain("beyond 5 sigma"));
        Assert.That(Verdict.Of(s_model, map, HealpixMap.FromFunction(new(16), point => Math.Abs(point.Latitude.Degrees) < 8 ? 0 : 1)).HasProblems, Is.False);
    }

    [Test]
    public void TooMuchPowerABadSpectrumAndWarningsAreAllCounted()
    {
        TheoryFit[] fits = [new("TT", null, 90, 10, 1e-14), new("EE", null, 9, 10, 0.5)];

        var verdict = Verdict.Of(s_model, Cmb(1).Scale(3), fits: fits, warnings: ["one", "one"]);

        Assert.That($"{verdict}", Does.EndWith("it has 1 warning and 2 failed checks."));
        Assert.That(verdict.Findings, Has.One.StartWith("EE"));
    }

    [TestCase(0.6, "uK_CMB", true)]
    [TestCase(1e-3, "uK_CMB", true)]
    [TestCase(1e-6, "mK_CMB", true)]
    [TestCase(1e-3, "mK_CMB", false)]
    [TestCase(1e-3, null, false)]
    public void AMapThatLacksTheCmbsPowerFails(double factor, string? unit, bool fails)
    {
        HealpixMap north = HealpixMap.FromFunction(new(16), point => point.Theta < 2 ? 1 : 0);

        Assert.That(
            Verdict.Of(s_model, Cmb(2).Scale(factor).WithUnit(unit), north).FailedChecks,
            fails ? Has.One.Contain("% of the CMB's power") : Is.Empty);
    }

    [Test]
    public void AWideBeamIsNoLossOfPowerOnceItIsGiven()
    {
        var beam = Beam.Gaussian(Angle.FromDegrees(10));
        IlcModel withBeam = IlcSolver.Fit(
            new(s_toy.Channels, new() { Channels = [.. s_toy.Channels.Select(_ => new Channel { Beam = beam })] }),
            new() { Calibration = CalibrationMode.Off });
        HealpixMap smooth = Cmb(3).Smooth(beam);

        Assert.That(Verdict.Of(s_model, smooth).FailedChecks, Has.One.Contain("that was not given"));
        Assert.That(Verdict.Of(withBeam, smooth).FailedChecks, Is.Empty);
    }

    private static HealpixMap Cmb(int seed) => CleanedSpectra.StandardTheory(300)["TT"].Draw(seed).Synthesize(128).WithUnit("uK_CMB");
}
