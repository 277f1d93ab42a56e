namespace Hgmca.Healpix.Tests;

public class BeamProfileTests
{
    [Test]
    public void BothDirectionsAreThoseOfHealpyForABeamWithASidelobe()
    {
        double[] theta = [.. Enumerable.Range(0, 3001).Select(i => i * 2e-5)];
        double[] response = [.. theta.Select(x => 7 * Math.Exp(-Math.Pow(x / 0.006, 2)) + 0.1 * Math.Exp(-Math.Pow((x - 0.02) / 0.004, 2)))];
        Peers.Results healpy = Peers.Python(
            """
            bl = hp.beam2bl(inputs[1], inputs[0], 900)
            give(bl)
            give(hp.bl2beam(bl / bl[0], inputs[0]))
            """,
            theta, response);
        var profile = new BeamProfile([.. theta.Select(Angle.FromRadians)], response);

        Beam beam = profile.ToBeam(900);

        double integral = profile.Integral;
        Assert.That(Difference.Relative([.. beam.ToWindow(900).Select(value => value * integral)], healpy.Next<double>()), Is.LessThan(1e-5));
        Assert.That(Difference.Relative(beam.ToProfile(profile.Radii).Values, healpy.Next<double>()), Is.LessThan(1e-4));
    }

    [Test]
    public void ACoarseProfileOfAGaussianGivesItBack([Values(0, 0.5)] double first, [Values(0.05, 5, 600)] double arcminutes)
    {
        var gaussian = Beam.Gaussian(Angle.FromArcminutes(arcminutes));
        int lmax = (int)Math.Min(20_000, 30_000 / arcminutes);

        BeamProfile profile = gaussian.ToProfile([.. Enumerable.Range(0, 30).Select(i => Angle.FromArcminutes((first + i) * arcminutes / 10))]);

        Assert.That(profile.Integral, Is.EqualTo(1).Within(1e-3));
        Assert.That(Difference.Largest(profile.ToBeam(lmax).ToWindow(lmax), gaussian.ToWindow(lmax)), Is.LessThan(3e-4));
    }

    [Test]
    public void WhatIsNoProfileIsRefused()
    {
        Angle[] radii = [default, Angle.FromDegrees(1), Angle.FromDegrees(2)];

        Assert.That(() => new BeamProfile(radii, [0, -3, -12]).ToBeam(100), Throws.TypeOf<InvalidInputException>().With.Message.Contains("decibels"));
        Assert.Throws<ArgumentException>(() => _ = new BeamProfile([radii[1], radii[0]], [1, 0]));
        Assert.Throws<ArgumentException>(() => _ = new BeamProfile(radii, [1, double.NaN, 0]));
        Assert.Throws<ArgumentOutOfRangeException>(() => Beam.None.ToProfile(radii));
    }
}
