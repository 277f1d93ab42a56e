using static Hgmca.Testing.GalacticToy;

namespace Hgmca.Core.Tests;

[TestFixtureSource(typeof(Methods), nameof(Methods.Blind))]
public class OffsetTests(string method)
{
    private static readonly HealpixMap s_solar = Dipole(0, new(-240, -2240, 2500));
    private static readonly HealpixMap s_cap = HealpixMap.FromFunction(Cmb.Grid, point => point.Theta < 0.9 ? 1 : 0);
    private static readonly HealpixMap[] s_offsets =
        [.. Enumerable.Range(1, 6).Select(i => Dipole(300 * Math.Sin(5 * i * i), new(40 * Math.Cos(3 * i * i), 900 * Math.Sin(7 * i * i), 15 * (i % 3 - 1))))];

    private static readonly MultiFrequencySky s_whole = new(Channels()), s_cut = new(s_whole.Maps.Select(map => map.Mask(s_cap)));

    private SeparationOptions Options => Methods.Options(method);

    private SeparationModel WholeModel => field ??= Options.Fit(s_whole);

    [Test]
    public void OffsetsNeverReachTheQuadrupoleAndACommonDipoleIsKept([Values] bool cut)
    {
        MultiFrequencySky sky = cut ? s_cut : s_whole;
        SeparationModel model = cut ? Options.Fit(sky) : WholeModel;
        HealpixMap plain = model.Apply(sky);

        HealpixMap Response(Func<int, HealpixMap> added) => model.Apply(new(sky.Maps.Select((map, i) => map.Add(added(i))))).Subtract(plain);

        Assert.That(model.Warnings, Has.None.Contains("differ"));
        Assert.That(Response(i => s_offsets[i]).RemoveDipole().RootMeanSquare(), Is.LessThan(1e-2));
        Assert.That(Response(_ => s_solar).Subtract(s_solar).RootMeanSquare(), Is.LessThan(1e-2));
    }

    [Test]
    public void OffsetsInTheFittedSkyAreTakenOutWithAWarning([Values] bool withSolar)
    {
        var sky = new MultiFrequencySky(
            s_whole.Maps.Select((map, i) => map.Add(s_offsets[i].Scale(withSolar ? 0.1 : 1)).Add(s_solar.Scale(withSolar ? 1 : 0))));

        SeparationModel model = Options.Fit(sky);

        HealpixMap result = model.Apply(sky);
        Assert.That(model.Warnings, Has.One.StartsWith("the channels' zero levels and dipoles differ").And.One.Contains("`SkyOptions.Remove = dipole`"));
        Assert.That(result.Mean(), Is.Zero.Within(1e-6));
        Assert.That(result.FitDipole().Dipole.Length, withSolar ? Is.EqualTo(s_solar.FitDipole().Dipole.Length).Within(3).Percent : Is.LessThan(1e-6));
        Assert.That(ErrorOf(result), Is.LessThan(1.3 * ErrorOf(WholeModel.Apply(s_whole))));
    }

    [Test]
    public void AFootprintWithACommonDipoleIsAsCleanAsUnderAMask()
    {
        var sky = new MultiFrequencySky(s_cut.Maps.Select(s_solar.Add));
        var whole = new MultiFrequencySky(s_whole.Maps.Select(s_solar.Add));
        HealpixMap inside = HealpixMap.FromFunction(Cmb.Grid, point => point.Theta < 0.85 ? 1 : 0);

        SeparationModel model = Options.Fit(sky), masked = (Options with { Mask = s_cap, MaskedWeight = 0 }).Fit(whole);

        Assert.That(model.Warnings, Has.None.Contains("differ"));
        Assert.That(ErrorOf(model.Apply(sky).Mask(inside)), Is.LessThan(1.3 * ErrorOf(masked.Apply(whole).Mask(inside))));
    }

    [Test]
    public void TheModelStaysLinear()
    {
        SeparationModel model = WholeModel;
        HealpixMap[] part = [.. Foregrounds.Reverse().Zip(s_offsets, (map, offset) => map.Add(offset))];

        HealpixMap sum = model.Apply(new(part)).Add(model.Apply(new(s_whole.Maps.Zip(part, (all, one) => all.Subtract(one)))));

        Assert.That(Difference.Rms(sum.Values, model.Apply(s_whole).Values), Is.LessThan(1e-2));
    }
}
