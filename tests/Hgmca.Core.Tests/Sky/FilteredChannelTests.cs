using static Hgmca.Core.Tests.GroundToy;

namespace Hgmca.Core.Tests;

public class FilteredChannelTests
{
    private static readonly HarmonicIlcOptions s_ilc = new() { Lmax = Lmax };

    [Test]
    public void AFirstMultipoleKeepsAChannelOutOfTheScalesThatItLacks()
    {
        HealpixMap[] maps = Maps(HighPass, cut: false);
        (MultiFrequencySky stated, MultiFrequencySky unstated) = (new(maps, Options(new() { Lmin = 20 })), new(maps));

        Assert.That(Error(s_ilc.Fit(stated).Apply(stated), CmbMap), Is.LessThan(15));
        Assert.That(Error(s_ilc.Fit(unstated).Apply(unstated), CmbMap), Is.GreaterThan(30));
    }

    [Test]
    public void WhereNoChannelSeesTheResultCarriesATransferFunctionThatItsSpectrumUndoes()
    {
        var sky = new MultiFrequencySky(Maps(HighPass, cut: false)[4..], new() { Channels = [.. Options(new() { Transfer = HighPass }).Channels.Skip(4)] });
        HealpixMap wholeSky = HealpixMap.FromFunction(CmbMap.Grid, _ => 1);

        SeparationModel model = s_ilc.Fit(sky);
        SeparatedSky result = model.Separate(sky);
        MasterOptions bins = CleanedSpectra.OptionsFor(model, lmax: 40) with { BinWidth = 2 };
        BinnedSpectrum spectrum = new MasterEstimator(wholeSky, bins).Estimate(result.Maps[0]);

        BinnedSpectrum truth =
            new MasterEstimator(wholeSky, bins with { Transfer = null, BinEdges = [.. spectrum.Bins.Select(bin => bin.Lmin), 41] }).Estimate(CmbMap);
        Assert.That((model.Transfer[12], model.Transfer[16], spectrum.Bins[0].Lmin), Is.EqualTo((0, 1, 15)));
        Assert.That(Error(result.Maps[0], Filtered(Cmb, model.Transfer).Synthesize(Nside)), Is.LessThan(3));
        Assert.That(spectrum.Dl.Zip(truth.Dl, (measured, real) => measured / real), Is.All.EqualTo(1).Within(0.05));
        Assert.That(model.Provenance.Single(card => card.Keyword == "MIN-LPOL").Value, Is.EqualTo("13"));
        Assert.That(result.Check().HasProblems, Is.False);
    }

    [Test]
    public void ATableThatEndsTooSoonOrLeavesNothingIsRefused()
    {
        HealpixMap[] maps = Maps(cut: false);
        var tooShort = new MultiFrequencySky(maps, Options(new() { Transfer = TransferFunction.FromTable([0, 0, 0, 0.5, 1, 1, 1, 1]) }));

        Assert.That(() => s_ilc.Fit(tooShort),
            Throws.TypeOf<InvalidInputException>().With.Message.Contain("ends at ell = 7, but its channel is used up to 80"));
        Assert.That(() => new MultiFrequencySky(maps, Options(new() { Lmin = 200 })),
            Throws.TypeOf<InvalidInputException>().With.Message.Contain("leaves none"));
    }

    [Test]
    public void AModelRefusesMapsThatStateAnotherFilter()
    {
        SeparationModel model = s_ilc.Fit(new(Maps(cut: false)));

        Assert.That(
            () => model.Apply(new(Maps(cut: false), Options(new() { Transfer = HighPass }))),
            Throws.TypeOf<InvalidInputException>().With.Message.Contain("has another transfer function"));
    }
}
