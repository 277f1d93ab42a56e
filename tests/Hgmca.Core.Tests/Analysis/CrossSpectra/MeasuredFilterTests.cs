using static Hgmca.Core.Tests.SplitToy;

namespace Hgmca.Core.Tests;

public class MeasuredFilterTests
{
    private static readonly BandpowerOptions s_options = Bins with { PureB = true, Spectra = ["EE", "BB"] };

    [Test]
    public void AFilterOfScansIsUndoneWithItsLeak()
    {
        FilterSimulations onlyE = Simulations(new(null, Falling(1), Falling(0))) with { Channels = [1, 2] };
        PolarizedSky[][] skies = [.. Enumerable.Range(0, 8).Select(seed => Splits(seed, 2, noise: 0.01, observe: Observe))];

        ChannelBandpowers[] undone = Array.ConvertAll(skies, splits => splits.MeasureBandpowers(Mask, s_options with { Filter = onlyE }));

        ChannelBandpowers[] raw = Array.ConvertAll(skies, splits => splits.MeasureBandpowers(Mask, s_options));
        double Ratio(ChannelBandpowers[] all, string name, int i, int j) =>
            all.Sum(spectra => spectra.Signal(name, i, j).Dl.Sum()) / all.Sum(spectra => spectra.Signal(name, 0, 0).Dl.Sum());
        Assert.That(Ratio(raw, "EE", 1, 2), Is.LessThan(0.92));
        Assert.That(Ratio(raw, "BB", 1, 2) - Ratio(raw, "EE", 1, 2), Is.GreaterThan(0.15));
        Assert.That(new[] { Ratio(undone, "EE", 1, 2), Ratio(undone, "EE", 0, 1) }, Is.All.EqualTo(1).Within(0.03));
        Assert.That(new[] { Ratio(undone, "BB", 1, 2), Ratio(undone, "BB", 0, 1) }, Is.All.EqualTo(1).Within(0.07));
        Assert.That(undone[0].Notes, Is.Empty);

        static StokesMap Observe(int channel, PolarizedHarmonics alm) => channel == 0 ? alm.Synthesize(Nside) : Scanned(alm.Synthesize(Nside));
    }

    [Test]
    public void SkiesWithAsMuchBAsECannotShowALeak() => Assert.That(
        Splits(1).MeasureBandpowers(Mask, s_options with { Filter = Simulations(new(null, Falling(1), Falling(1))) }).Notes.Select(note => note.Code),
        Is.EqualTo(["filter-leak-unmeasured"]));

    [Test]
    public void ListsThatAreNotPairsAreRefused()
    {
        StokesMap[] skies = [.. Enumerable.Range(0, 3).Select(seed => Theory.Draw(seed).Synthesize(Nside).WithoutI)];
        void AssertRefused(Func<FilterSimulations> filter, BandpowerOptions options, string message) => Assert.That(
            () => Splits(1).MeasureBandpowers(Mask, options with { Filter = filter() }), Throws.TypeOf<InvalidInputException>().With.Message.Contains(message));

        AssertRefused(() => new(skies, skies[1..]), s_options, "3 skies before the filter and 2 after");
        AssertRefused(() => new(skies[..2], skies[1..].Select(Scanned)), s_options, "filtered sky 1: it is not the same sky");
        AssertRefused(() => new(skies.Select(Scanned), skies), s_options, "swapped");
        AssertRefused(() => new(skies, skies.Select(Scanned)), Bins, "it has no I");
    }

    private static FilterSimulations Simulations(PolarizedSpectra spectra)
    {
        StokesMap[] skies = [.. Enumerable.Range(100, 16).Select(seed => spectra.Draw(seed).Smooth(Channels[1].Beam).Synthesize(Nside))];
        return new(skies, skies.Select(Scanned));
    }

    // Each quarter of a ring loses its mean and its slope.
    private static StokesMap Scanned(StokesMap sky) => sky.Select(map =>
    {
        double[] values = [.. map.Storage];
        foreach (Ring ring in Enumerable.Range(3, 4 * Nside - 5).Select(number => Ring.At(Nside, number)))
        {
            foreach (int[] scan in Enumerable.Range((int)ring.FirstPixel, (int)ring.Length).Chunk((int)ring.Length / 4))
            {
                (double offset, double slope) =
                    MathNet.Numerics.Fit.Line([.. scan.Select(pixel => (double)pixel - scan[0])], [.. scan.Select(pixel => values[pixel])]);
                Array.ForEach(scan, pixel => values[pixel] -= offset + slope * (pixel - scan[0]));
            }
        }

        return map.WithStorage(values);
    });
}
