using CsCheck;

namespace Hgmca.Core.Tests;

public class ChannelBandTests
{
    [Test]
    public void TheWindowsTileTheMultipolesAndNoChannelGoesBeyondItsReach() =>
        Gen.Select(Gen.Int[2, 900].Array[0, 9], Gen.Int[2, 700]).ForAll(200, sample =>
        {
            (int[] reaches, int lmax) = ([.. sample.Item1, sample.Item2, 999], sample.Item2);

            ChannelBand[] bands = new RegionChannels(0, [.. Enumerable.Range(0, reaches.Length)], new int[reaches.Length], reaches).Split(0, lmax);

            IEnumerable<double> sums = Enumerable.Range(0, lmax + 1).Select(l => bands.Where(band => l <= band.Lmax).Sum(band => Math.Pow(band.Window[l], 2)));
            Assert.That(sums.Max(sum => Math.Abs(sum - 1)), Is.LessThan(1e-12));
            Assert.That(bands.All(band => band.Channels.Count >= 2 && band.Channels.All(channel => reaches[channel] >= band.Lmax)));
            Assert.That(bands[0].Channels, Has.Count.EqualTo(reaches.Length));
        });

    [Test]
    public void TheWindowsAddUpToTheTransferFunctionAndNoChannelIsUsedBeforeItBegins() =>
        Gen.Select(Gen.Int[3, 150].Array[2], Gen.Select(Gen.Int[3, 500], Gen.Int[1, 500]).Array[0, 8], Gen.Bool).ForAll(300, sample =>
        {
            const int Lmax = 600;
            int[] firsts = [.. sample.Item1.Select(first => sample.Item3 ? 0 : first), .. sample.Item2.Select(range => range.Item1)];
            int[] lasts = [Lmax, Lmax, .. sample.Item2.Select(range => range.Item1 + range.Item2)];
            var region = new RegionChannels(0, [.. Enumerable.Range(0, firsts.Length)], firsts, lasts);
            int lmin = firsts[..2].Max();

            ChannelBand[] bands = region.Split(lmin, Lmax);

            TransferFunction transfer = RegionChannels.TransferFrom(lmin);
            double Miss(int l) => bands.Where(band => l <= band.Lmax).Sum(band => Math.Pow(band.Window[l], 2)) - (transfer?[l] ?? 1);
            Assert.That(Enumerable.Range(0, Lmax + 1).Max(l => Math.Abs(Miss(l))), Is.LessThan(1e-12));
            Assert.That(bands.All(band => band.Channels.Count >= 2 && band.Channels.All(i => firsts[i] <= band.Lmin && lasts[i] >= band.Lmax)));
        });

    [Test]
    public void AChannelLeavesWhereItsBeamFallsToTheFloorAndTakesItsRowAlong()
    {
        var observed = new ObservedSky(32);
        Beam[] beams = [.. observed.Options.Channels.Select(channel => channel.Beam)];

        HgmcaModel model = HgmcaSolver.Fit(new(observed.Maps, observed.Options with { BeamFloor = 0.2 }), new() { Sources = 5, MaxSweeps = 10 });

        Assert.That(model.Bands[0].Lmax, Is.EqualTo(Enumerable.Range(0, 80).Last(l => beams[0][l] >= 0.2 * beams[4][l])));
        foreach ((int index, ChannelBand band) in model.Bands.Index())
        {
            Matrix<double> mixing = CreateMatrix.DenseOfArray(model.MixingMatrix(2, 7, index));
            Assert.That((mixing.RowCount, mixing.ColumnCount), Is.EqualTo((band.Channels.Count, Math.Min(5, band.Channels.Count))));
            Assert.That(mixing.Column(0), Is.All.EqualTo(1 / Math.Sqrt(band.Channels.Count)).Within(1e-12));
        }
    }

    [Test]
    public void PixelAveragesOfTwoNsidesAgreeOnceTheirWindowsAreAllowedFor()
    {
        HealpixMap fine = Seeded.WhiteField(24, 0).Synthesize(256);

        double Mismatch(bool pixelWindows)
        {
            var sky = new MultiFrequencySky([fine.Resample(16), fine.Resample(32)], new() { PixelWindow = pixelWindows });
            PowerSpectrum[] spectra = [.. sky.Harmonics(24, default).Select(PowerSpectrum.Of)];
            return Math.Abs(Enumerable.Range(20, 5).Average(l => spectra[0][l] / spectra[1][l]) - 1);
        }

        Assert.That(Mismatch(pixelWindows: true), Is.LessThan(0.01));
        Assert.That(Mismatch(pixelWindows: false), Is.GreaterThan(0.1));
    }

    [Test]
    public void ACoarseChannelOfUnstatedPixelAveragesDoesNotCancelTheCmb()
    {
        var toy = new ToySky(64, indexSwing: 0);
        HealpixMap coarse = toy.Channels[2].Smooth(Beam.None, lmax: 64).Resample(32);
        Channel[] channels = [new(), new(), new() { Lmax = 64 }, new(), new(), new()];
        var sky = new MultiFrequencySky([.. toy.Channels[..2], coarse, .. toy.Channels[3..]], new() { Channels = channels });

        HealpixMap cmb = HgmcaSolver.Fit(sky, new() { MaxSweeps = 40 }).Apply(sky);

        Assert.That(toy.ErrorOf(cmb), Is.LessThan(0.1 * toy.Cmb.RootMeanSquare()));
    }

    [Test]
    public void NoiseLevelsScaleTheChannelsOfASparseFit()
    {
        var toy = new ToySky(16);
        HealpixMap[] maps = [.. toy.Channels[1..5].Select((map, i) => map.Add(Seeded.NoiseMap(16, i).Scale(50)))];
        var options = new SkyOptions { Channels = [.. new[] { 30, 30, 120, 30 }.Select(level => new Channel { NoiseMicrokelvinArcminutes = level })] };

        Vector<double> Balance(SkyOptions given) => GmcaSolver.Fit(new(maps, given), new() { MaxSweeps = 2 }).Parts[0].Balance;

        Assert.That((Balance(options)[2], Balance(null)[2]), Is.EqualTo((0.25, 1)));
    }
}
