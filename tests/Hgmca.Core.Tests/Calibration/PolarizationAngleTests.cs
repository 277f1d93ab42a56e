using static Hgmca.Core.Tests.GroundToy;

namespace Hgmca.Core.Tests;

public class PolarizationAngleTests
{
    private static readonly double[] s_degrees = [2.5, -1, 1.5];
    private static readonly HarmonicIlcOptions s_ilc = new() { Lmax = Lmax };
    private static readonly StokesMap s_cmb = CmbModes.Synthesize(Nside);

    private static PolarizedModel Fit(PolarizedSky sky, SeparationOptions options = null) => (options ?? s_ilc).ToPipeline().FitPolarized(sky);

    private static PolarizationAngles AnglesOf(PolarizedModel model) => ((SeparationModel)model.B).Calibration.Angles;

    private static double ErrorOf(PolarizedModel model, PolarizedSky sky) => Error(model.Apply(sky).U, s_cmb.U, fromZ: 0.1);

    [Test]
    public void WrongAnglesAreMeasuredWithinTheirErrorsUndoneAndSaved()
    {
        using var folder = new TemporaryFolder();
        (PolarizedSky sound, PolarizedSky turned) = (new(Stokes()), new(Stokes(s_degrees)));
        (PolarizedModel ofSound, PolarizedModel model) = (Fit(sound), Fit(turned));
        model.WriteFits(folder["model.fits"]);

        PolarizationAngles angles = AnglesOf(model);
        Assert.That((AnglesOf(ofSound).AreSignificant, angles.AreApplied), Is.EqualTo((false, true)));
        Assert.That(Ground.Select(i => angles.Errors[i].Degrees), Is.All.LessThan(0.2));
        Assert.That(
            angles.Values.Select((angle, i) => (angle.Degrees - s_degrees.ElementAtOrDefault(i - 4)) / angles.Errors[i].Degrees), Is.All.InRange(-3.5, 3.5));
        Assert.That(ErrorOf(model, turned), Is.LessThan(1.1 * ErrorOf(ofSound, sound)));
        Assert.That(PolarizedModel.ReadFits(folder["model.fits"]).Apply(turned).U.Values.SequenceEqual(model.Apply(turned).U.Values));
    }

    [Test]
    public void KnownAnglesAreUndoneAlsoInMapsThatDoNotStateThem()
    {
        var sky = new PolarizedSky(
            Stokes(s_degrees)[4..], new() { Channels = [.. s_degrees.Select(degrees => new Channel { PolarizationAngle = Angle.FromDegrees(degrees) })] });
        var sound = new PolarizedSky(Stokes()[4..]);

        PolarizedModel model = Fit(sky);

        Assert.That(AnglesOf(model).AreSignificant, Is.False);
        Assert.That(ErrorOf(model, new(Stokes(s_degrees)[4..])), Is.LessThan(1.1 * ErrorOf(Fit(sound), sound)));
    }

    [Test]
    public void TheCommonAngleCanBeLeftAlone()
    {
        var sky = new PolarizedSky(Stokes(s_degrees)[4..]);

        PolarizationAngles angles = AnglesOf(Fit(sky, s_ilc with { KeepCommonAngle = true }));

        Assert.That(angles.Values.Select(angle => angle.Degrees), Is.EqualTo(s_degrees.Select(degrees => degrees - s_degrees.Average())).Within(0.2));
    }

    [Test]
    public void AFitThatOnlyWarnsNamesTheChannel()
    {
        PolarizedModel model = Fit(new(Stokes(0, 3, 0)[4..]), s_ilc with { Calibration = CalibrationMode.Warn });

        Assert.That(model.Notes.Single(note => note.Code == "angles-uncorrected").Channel, Is.EqualTo(1));
    }

    [Test]
    public void TheEbOfAForegroundIsNotTakenForAnAngle()
    {
        // Dust whose B is a tenth of its E, as a turn of 3° would make it, above a CMB that noise hides.
        HarmonicCoefficients e = Seeded.WhiteField(Lmax, 1), b = HarmonicCoefficients.Sum(Lmax, (0.1, e), (0.5, Seeded.WhiteField(Lmax, 2)));
        StokesMap dust = new PolarizedHarmonics(e, b).Synthesize(Nside);
        var sky = new PolarizedSky(Enumerable.Range(1, 4).Select(i => new StokesMap(
            null, dust.Q.Scale(i * i).Add(s_cmb.Q.Scale(0.01)).Add(Noise(i, 1)), dust.U.Scale(i * i).Add(s_cmb.U.Scale(0.01)).Add(Noise(9 + i, 1)))));

        Assert.That(AnglesOf(Fit(sky)).AreSignificant, Is.False);
    }

    [Test]
    public void APatchOfPureEGivesNoFalseBAndNoAdviceToGiveWholeMaps()
    {
        var sky = new PolarizedSky(Stokes()[4..]);
        var pureE = new PolarizedSky(Enumerable.Repeat(s_cmb.Select(map => Where(map, IsNorth)), 3));
        PolarizedModel model = Fit(sky);

        (SeparatedSky result, HealpixMap zero) = (model.Separate(pureE), CmbMap.Scale(0));

        Assert.That(Error(model.B.Apply(pureE.B), zero, fromZ: 0), Is.LessThan(0.2 * Error(pureE.B.Maps[0], zero, fromZ: 0)));
        Assert.That(result.Notes.Select(note => note.Code), Does.Contain("polarized-patch").And.Not.Contain("filled-polarization"));
        Assert.That(pureE.Warnings, Is.Empty);
    }
}
