using MathNet.Numerics.Statistics;
using static Hgmca.Core.Tests.SplitToy;

namespace Hgmca.Core.Tests;

public class ChannelBandpowerTests
{
    [Test]
    public void AllNineSpectraAreNaMasters([Values] bool pureE, [Values] bool pureB)
    {
        PolarizedSky[] splits = Splits(1, channels: [Channels[0], Channels[2]]);

        ChannelBandpowers spectra = splits.MeasureBandpowers(Mask, Bins with { PureE = pureE, PureB = pureB, Weights = [null, Hits] });

        Peers.Results peer = Peers.CondaPython(
            $$"""
            import pymaster as nmt
            masks, maps = [inputs[0], inputs[0] * inputs[1]], np.reshape(inputs[2], (3, 2, 3, -1))
            edges = np.r_[2:83:10, 96]
            bins = nmt.NmtBin.from_edges(edges[:-1], edges[1:], is_Dell=True)
            dipole = np.array([np.ones(maps.shape[-1]), *hp.pix2vec(32, np.arange(maps.shape[-1]))])
            def field(channel, split, spin):
                mask, values = masks[channel], maps[split, channel]
                beam = hp.gauss_beam(np.radians((240, 100)[channel] / 60), 95, pol=True)[:, spin // 2]
                fit = np.linalg.solve((dipole * mask) @ dipole.T, (dipole * mask) @ values[0]) @ dipole
                pure = dict(purify_e={{pureE}}, purify_b={{pureB}}) if spin else {}
                return nmt.NmtField(mask, values[1:] if spin else [values[0] - fit], beam=beam, **pure)
            fields = {(channel, spin): [field(channel, split, spin) for split in range(3)] for channel in (0, 1) for spin in (0, 2)}
            for i, j in (0, 0), (0, 1):
                for spins in (0, 0), (0, 2), (2, 0), (2, 2):
                    first, second = fields[i, spins[0]], fields[j, spins[1]]
                    masked = np.mean([nmt.compute_coupled_cell(first[a], second[b]) for a in range(3) for b in range(3) if a != b], axis=0)
                    for row in nmt.NmtWorkspace.from_fields(first[0], second[0], bins).decouple_cell(masked):
                        give(row[1:5])
            """,
            Mask.Storage, Hits.Storage, [.. splits.SelectMany(split => split.Maps).SelectMany(map => map.Columns).SelectMany(map => map.Storage)]);
        double[] errors = Errors(spectra.Covariance());
        foreach ((int j, string name) in ((int[])[0, 1]).SelectMany(_ => "TT TE TB ET BT EE EB BE BB".Split(' '), (j, name) => (j, name)))
        {
            int place = spectra.Spectra.ToList().FindIndex(listed => listed == (name, 0, j) || (j == 0 && listed == ($"{name[1]}{name[0]}", 0, 0)));
            foreach ((int bin, double theirs) in peer.Next<double>().Index())
            {
                // NaMaster is not told of the power that goes with the dipole.
                double tolerance = Math.Max(0.005 * Math.Abs(theirs), (name.Contains('T') && bin == 0 ? 0.1 : 0.05) * errors[4 * place + bin]);
                Assert.That(spectra.Signal(name, 0, j).Dl[bin], Is.EqualTo(theirs).Within(tolerance), $"{name} 0 x {j}, bin {bin}");
            }
        }
    }

    [TestCase("", 2)]
    [TestCase("B", 3)]
    [TestCase("EB", 2)]
    public void TheSpectraAreUnbiasedAndScatterAsTheCovarianceSays(string pure, int count)
    {
        BandpowerOptions options =
            Bins with { PureE = pure.Contains('E'), PureB = pure.Contains('B'), Spectra = ["EE", "BB", "EB"], Weights = [null, Hits, Hits] };
        ChannelBandpowers[] all = [.. Enumerable.Range(0, 40).Select(seed => Splits(seed, count).MeasureBandpowers(Mask, options))];

        Matrix<double> covariance = all.Take(3).Select(spectra => CreateMatrix.DenseOfArray(spectra.Covariance()) / 3).Aggregate((a, b) => a + b);

        Vector<double> mean = CreateVector.DenseOfEnumerable(all[0].Spectra.SelectMany(key => Expected(all[0], key.Name, key.I, key.J)));
        Vector<double>[] misses = [.. all.Select(spectra => CreateVector.DenseOfEnumerable(Signals(spectra)) - mean)];
        foreach (var alike in all[0].Spectra.Index().GroupBy(entry => entry.Item.Name))
        {
            double[] pulls =
                [.. from key in alike from bin in Enumerable.Range(4 * key.Index, 4) from miss in misses select miss[bin] / Math.Sqrt(covariance[bin, bin])];
            Assert.That(pulls.RootMeanSquare(), Is.EqualTo(1).Within(0.15), alike.Key);
            Assert.That(pulls.Mean(), Is.Zero.Within(0.2), alike.Key);
        }

        Assert.That(misses.Average(miss => miss * covariance.Cholesky().Solve(miss)) / mean.Count, Is.EqualTo(1).Within(0.2));
    }

    [Test]
    public void TheCovarianceOfChannelsWithNextToNoNoiseIsPositive()
    {
        double[,] covariance = Splits(1, noise: 0.01).MeasureBandpowers(Mask, Bins).Covariance();

        double[] errors = Errors(covariance);
        Assert.That(() => CreateMatrix.Dense(errors.Length, errors.Length, (i, j) => covariance[i, j] / (errors[i] * errors[j])).Cholesky(), Throws.Nothing);
    }

    [Test]
    public void UnevenNoiseWidensTheErrorsWithOrWithoutItsHits()
    {
        PolarizedSky[] splits = Splits(1, count: 2, noise: 30);
        (HealpixMap mask, BandpowerOptions options) = (Cap(70, taper: 5), Bins with { BinEdges = [12, 50, 90], Spectra = ["BB"] });
        double[] Measure(HealpixMap hits) => Errors(new[] { splits[0].WithHits([hits, hits, hits]), splits[1] }.MeasureBandpowers(mask, options).Covariance());

        (double[] stated, double[] measured, double[] even) = (Measure(Hits), Measure(null), Measure(HealpixMap.FromFunction(Hits.Grid, _ => 1)));

        // In very wide bins the variance would grow as ⟨W⁴v²⟩·⟨W²⟩²/(⟨W²v⟩²·⟨W⁴⟩).
        double Moment(int ofMask, int ofNoise) => mask.Storage.Zip(Hits.Storage, (w, h) => Math.Pow(w, ofMask) / Math.Pow(h, ofNoise)).Sum();
        double widening = Math.Sqrt(Moment(4, 2) / Moment(4, 0)) * Moment(2, 0) / Moment(2, 1);
        Assert.That(stated.Zip(even, (a, b) => a / b).Average(), Is.InRange(1.05, widening));
        Assert.That(measured.Zip(stated, (a, b) => a / b).Average(), Is.EqualTo(1).Within(0.05));
    }

    [Test]
    public void SignalAndNoiseAddUpToTheSpectrumOfTheMeanMaps()
    {
        Channel[] sharp = [new() { Beam = Beam.None }, new() { Beam = Beam.None }];
        PolarizedSky[] splits = Splits(2, channels: sharp);
        PolarizedSky mean = PolarizedSky.FromSplits(splits);

        ChannelBandpowers spectra = splits.MeasureBandpowers(Mask, Bins);

        Bandpowers single = new PolarizedMasterEstimator(Mask, new() { BinEdges = Bins.BinEdges }).Measure(mean.Maps[1], mean.Maps[0], allNine: true);
        foreach (string name in single.Names)
        {
            Assert.That(
                spectra.Signal(name, 1, 0).Dl.Zip(spectra.Noise(name, 1, 0).Dl, (a, b) => a + b), Is.EqualTo(single[name].Dl).Within(1e-7).Percent, name);
        }

        Assert.That(splits.Select(split => split.T).ToArray().MeasureBandpowers(Mask, Bins).Signal("TT", 0, 1).Dl, Is.EqualTo(spectra.Signal("TT", 0, 1).Dl));
        Assert.That(splits.Select(split => split.B).ToArray().MeasureBandpowers(Mask, Bins).Signal("EB", 0, 1).Dl, Is.EqualTo(spectra.Signal("EB", 0, 1).Dl));
    }

    [Test]
    public void AStatedAngleIsUndone()
    {
        Channel[] turned = [Channels[0] with { PolarizationAngle = Angle.FromDegrees(10) }, Channels[1]];
        (double sin, double cos) = Math.SinCos(double.DegreesToRadians(20));
        StokesMap Turn(StokesMap map) => new(map.I, map.Q.Scale(cos).Subtract(map.U.Scale(sin)), map.U.Scale(cos).Add(map.Q.Scale(sin)));
        PolarizedSky[] splits = Splits(3, channels: Channels[..2]);

        ChannelBandpowers spectra = splits.Select(split => new PolarizedSky([Turn(split.Maps[0]), split.Maps[1]], new() { Channels = turned })).ToArray()
            .MeasureBandpowers(Mask, Bins with { PureB = true });

        Assert.That(Signals(spectra), Is.EqualTo(Signals(splits.MeasureBandpowers(Mask, Bins with { PureB = true }))).Within(1e-9));
    }

    [Test]
    public void ChannelsMayDifferInNsideFootprintAndFilter()
    {
        var filter = TransferFunction.HighPass(21, 26);
        Channel[] channels = [Channels[0], Channels[1] with { Transfer = filter }, Channels[2]];
        StokesMap Observe(int channel, PolarizedHarmonics alm) => channel switch
        {
            0 => PolarizedHarmonics.Of([.. new[] { alm.T, alm.E, alm.B }.Select(field => field.Filter([.. Enumerable.Repeat(1.0, 48)]))]).Synthesize(16),
            1 => PolarizedHarmonics.Of([.. new[] { alm.T, alm.E, alm.B }.Select(field => GroundToy.Filtered(field, filter))]).Synthesize(Nside),
            _ => alm.Synthesize(Nside).Select(map => GroundToy.Where(map, GroundToy.IsNorth)),
        };

        ChannelBandpowers[] all = [.. Enumerable.Range(0, 12)
            .Select(seed =>
                Splits(seed, 2, noise: 0.05, channels, Observe).MeasureBandpowers(Mask, Bins with { BinEdges = [12, 22, 31, 40, 52], Spectra = ["EE"] }))];

        Assert.That(all[0].Signal("EE", 0, 1).Dl.Select(double.IsNaN), Is.EqualTo([true, false, false, true]));
        Assert.That(all[0].Notes.Where(note => note.Code == "bins-not-carried").Select(note => note.Channel), Is.EqualTo([0, 1]));
        Assert.That(Errors(all[0].Covariance()).Select(double.IsFinite), Is.EqualTo(Signals(all[0]).Select(double.IsFinite)));
        foreach ((string name, int i, int j) in all[0].Spectra)
        {
            Assert.That(
                all.Average(spectra => spectra.Signal(name, i, j).Dl[1] + spectra.Signal(name, i, j).Dl[2]) / 2, Is.EqualTo(1).Within(0.08), $"{i} x {j}");
        }
    }

    [Test]
    public void AMaskThatIsTooSharpForPureModesIsTapered()
    {
        HealpixMap sharp = Cap(80, taper: 0.01);

        Assert.That(Splits(1).MeasureBandpowers(sharp, Bins with { PureB = true }).WeightsOf(0).Mean(), Is.LessThan(0.9 * sharp.Mean()));
        Assert.That(Splits(1).MeasureBandpowers(Mask, Bins with { PureB = true }).WeightsOf(0).Storage, Is.EqualTo(Mask.Storage));
    }

    [Test]
    public void TheThreadsDoNotChangeABit()
    {
        double[] Measure(int threads)
        {
            using IDisposable scope = Compute.UseThreads(threads);
            ChannelBandpowers spectra = Splits(1).MeasureBandpowers(Mask, Bins with { PureB = true });
            return [.. Signals(spectra), .. spectra.Covariance().Cast<double>()];
        }

        Assert.That(Measure(3), Is.EqualTo(Measure(1)));
    }

    [Test]
    public void BadInputIsRefusedWithItsCause()
    {
        PolarizedSky[] splits = Splits(1);
        void AssertRefused(PolarizedSky[] skies, HealpixMap mask, BandpowerOptions options, string message) =>
            Assert.That(() => skies.MeasureBandpowers(mask, options), Throws.TypeOf<InvalidInputException>().With.Message.Contains(message));

        AssertRefused(splits[..1], Mask, Bins, "at least two splits");
        AssertRefused([splits[0], splits[0]], Mask, Bins, "Give splits with independent noise");
        AssertRefused([splits[0], Splits(1, channels: Channels[..2])[0]], Mask, Bins, "Give one for each channel");
        AssertRefused(splits, Cap(5, taper: 1).WithOrigin("spot.fits"), Bins, "spot.fits: it keeps 0.1");
        AssertRefused(splits, Mask, Bins with { Weights = [Cap(20, 1), null] }, "2 maps of weights for 3 channels");
        AssertRefused(
            splits, Mask, Bins with { Weights = [Cap(20, 1), HealpixMap.FromFunction(Mask.Grid, _ => 1).Subtract(Cap(30, 1)), null] }, "both have data");
        AssertRefused(Splits(1, 2, channels: [.. Enumerable.Repeat(Channels[2], 8)]), Mask, new() { BinWidth = 1 }, "300 spectra in 63 bins has 18900 rows");
    }

    private static IEnumerable<double> Signals(ChannelBandpowers spectra) => spectra.Spectra.SelectMany(key => spectra.Signal(key.Name, key.I, key.J).Dl);

    private static double[] Errors(double[,] covariance) => [.. Enumerable.Range(0, covariance.GetLength(0)).Select(i => Math.Sqrt(covariance[i, i]))];
}
