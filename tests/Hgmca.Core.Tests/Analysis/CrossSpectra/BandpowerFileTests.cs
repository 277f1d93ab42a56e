using static Hgmca.Core.Tests.SplitToy;

namespace Hgmca.Core.Tests;

public class BandpowerFileTests
{
    private static readonly BandpowerOptions s_options = Bins with { PureB = true, Weights = [null, Hits, Hits] };

    [Test]
    public void SaccReadsTheSpectraWithTheirTracersWindowsAndCovariance()
    {
        using var folder = new TemporaryFolder();
        Channel[] channels = [Channels[0] with { Lmin = 40 }, Channels[1] with { Bandpass = new([140, 150, 165], [0.5, 1, 0.25]) }];
        ChannelBandpowers spectra = Splits(1, channels: channels).MeasureBandpowers(Mask, Bins);

        spectra.WriteSacc(folder["sacc.fits"], comments: ["für später"]);

        Peers.Results peer = Peers.CondaPython(
            $"""
            import sacc
            s = sacc.Sacc.load_fits(r'{folder["sacc.fits"]}')
            assert len(s.get_data_types()) == 9 and s.tracers['band1'].spin == 2 and s.metadata['note1'].startswith('f')
            give([len(s), np.average(s.tracers['band1'].nu, weights=s.tracers['band1'].bandpass), s.tracers['band2'].beam[30], *s.tracers['band2'].nu])
            for kind, tracers in ('cl_0e', ('band2', 'band2')), ('cl_be', ('band1', 'band2')):
                ell, cl, covariance, places = s.get_ell_cl(kind, *tracers, return_cov=True, return_ind=True)
                factor, window = ell * (ell + 1) / 2 / np.pi, s.get_bandpower_windows(places)
                give(cl * factor)
                give(np.diag(covariance) * factor ** 2)
                give(window.weight[window.values == 45][0] * factor)
            """);
        Assert.That(peer.Next<double>(), Is.EqualTo(new[] { 6 + 9 + 6 * 4, 90, channels[1].Beam.ForPolarization()[30], 140, 150, 165 }).Within(1e-9));
        foreach (((string name, int i, int j) key, int first) in new[] { (("TE", 1, 1), 0), (("BE", 0, 1), 3) })
        {
            (int[] bins, int row) = ([.. Enumerable.Range(first, 4 - first)], 4 * spectra.Spectra.ToList().IndexOf(key));
            double[,] covariance = spectra.Covariance();
            Assert.That(peer.Next<double>(), Is.EqualTo(spectra.Signal(key.name, key.i, key.j).Dl.Skip(first)).Within(1e-9).Percent);
            Assert.That(peer.Next<double>(), Is.EqualTo(bins.Select(bin => covariance[row + bin, row + bin])).Within(1e-9).Percent);
            Assert.That(peer.Next<double>(), Is.EqualTo(bins.Select(bin => spectra.Window(key.name, key.i, key.j)[bin, 45])).Within(1e-9).Percent);
        }

        Peers.FitsVerify(folder["sacc.fits"]);
    }

    [Test]
    public void ASavedWorkspaceServesOtherMapsAndBeams()
    {
        using var folder = new TemporaryFolder();
        Splits(1).MeasureBandpowers(Mask, s_options).Workspace.WriteFits(folder["workspace.fits"]);
        PolarizedSky[] splits = Splits(2, channels: [.. Enumerable.Reverse(Channels)]);

        ChannelBandpowers spectra = splits.MeasureBandpowers(Mask, s_options with { Workspace = BandpowerWorkspace.ReadFits(folder["workspace.fits"]) });

        Assert.That(spectra.Signal("BB", 0, 1).Dl, Is.EqualTo(splits.MeasureBandpowers(Mask, s_options).Signal("BB", 0, 1).Dl));
    }

    [Test]
    public void AWorkspaceOfVersion1StillGivesItsSpectra()
    {
        string path = Path.Combine(AppContext.BaseDirectory, "Storage", "Version1", "workspace.fits.gz");
        BandpowerOptions options = Bins with { PureB = true, Workspace = BandpowerWorkspace.ReadFits(path) };

        ChannelBandpowers spectra = Splits(1).MeasureBandpowers(Mask, options);

        ChannelBandpowers fresh = Splits(1).MeasureBandpowers(Mask, options with { Workspace = null });
        Assert.That(spectra.Spectra.SelectMany(key => spectra.Signal(key.Name, key.I, key.J).Dl.Zip(fresh.Signal(key.Name, key.I, key.J).Dl, (a, b) => a - b)),
            Is.All.Zero.Within(1e-8));
        foreach ((HealpixMap mask, BandpowerOptions other, string cause) in
            new[] { (Cap(79.9, 45), options, "other weights"), (Mask, options with { BinEdges = [12, 30, 52] }, "other bins") })
        {
            Assert.That(() => Splits(1).MeasureBandpowers(mask, other),
                Throws.TypeOf<InvalidInputException>().With.Message.Contains($"workspace.fits.gz: it was made for {cause}"));
        }
    }
}
