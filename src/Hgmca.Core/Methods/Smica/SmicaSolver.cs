namespace Hgmca.Core;

/// <summary>
/// Spectral matching independent component analysis (Delabrouille, Cardoso and Patanchon 2003; Cardoso et al. 2008). The
/// channels' spectra are fitted by the CMB, a few correlated foregrounds and noise, and the weights are those of least variance
/// under that model.
/// </summary>
public static class SmicaSolver
{
    internal const string Method = "smica";

    /// <inheritdoc cref="HgmcaSolver.Fit"/>
    public static SmicaModel Fit(
        MultiFrequencySky sky,
        SmicaOptions? options = null,
        IProgress<FitProgress>? progress = null,
        CancellationToken cancellation = default)
    {
        options ??= new();
        FitMask mask = options.Begin(sky);
        bool freeGains = options.FreeGains && sky.Field != SkyField.B;
        options = freeGains ? options with { Calibration = CalibrationMode.Off } : options;
        ChannelBand[] bands = options.BandsFor(sky.Description);
        var calibrated = new CalibratedSky(sky, options, bands[^1].Lmax, mask, progress, cancellation);
        (List<SmicaBandpower> spectrum, List<int> ranks) = ([], []);
        (double Gain, double Error)[] gains = [];
        BandWeights[] weights = calibrated.FitBands(PatchLayout.Whole(bands, sky.Nside), "Spectra", FitBand);
        return new(calibrated.Record(Method), weights, ranks[0], spectrum, gains);

        // The first band has every channel, and the others take its gains.
        BandWeights FitBand(BandJob job)
        {
            ChannelBand band = job.Layout.Band;
            var spectra = new MaskedSpectra(job);
            SpectralBin[] bins = BinsOf(spectra, job, spectrum.LastOrDefault()?.Lmax + 1, options.BinWidth);
            Vector<double> start = CreateVector.Dense([.. band.Channels.Select(i => gains is [] ? 1 : gains[i].Gain)]);
            int? rank = options.Rank is int given ? Math.Min(given, start.Count - 1) : null;
            var match = SpectralMatch.Fit(bins, start, freeGains && job.Index == 0, rank, cancellation);
            (Matrix<double>? covariance, double[] errors) = match.Errors();
            double scale = 1;
            if (covariance is not null)
            {
                (gains, scale) = Relative(match.Gains, covariance, options.ReferenceChannel);
            }

            ranks.Add(match.Rank);
            spectrum.AddRange(bins.Select((bin, i) => Bandpower(bin, match.Bins[i], scale, errors[i], spectra, job)));
            if (rank is null)
            {
                job.Report($"{match.Rank} foreground SEDs: Akaike's criterion prefers no other number");
            }

            if (!match.HasConverged)
            {
                job.Warn($"smica has not converged in {SmicaTuning.MostSteps} steps, so its weights and errors may be poor. "
                    + "Mask the Galaxy, or give a lower --rank.");
            }

            if (spectrum[^bins.Length..]
                .Count(bin => bin.DegreesOfFreedom > 0 && bin.ChiSquared > SmicaTuning.PoorFit * (bin.DegreesOfFreedom + 2))
                is int poor && 2 * poor > bins.Length)
            {
                job.Warn(
                    $"smica's model fits {poor} of its {bins.Length} bins poorly, so the errors of its spectrum and gains are "
                        + "too "
                    + "small. Mask the Galaxy, or give a higher --rank.");
            }

            return Interpolated(job, bins, [.. match.Bins.Select(bin => scale * bin.Weights)]);
        }
    }

    private static SpectralBin[] BinsOf(MaskedSpectra spectra, BandJob job, int? first, int width)
    {
        int[] edges = SpectralBin.Edges(
            first ?? ChannelBand.FirstMultipole, job.Layout.Band.Lmax, width,
            SmicaTuning.ModesPerChannel * job.Channels.Length / spectra.ModeShare);
        return [.. edges.Zip(edges.Skip(1), (start, end) => new SpectralBin(
            start, end - 1, spectra.ModeShare * (end * end - start * start),
            4 * Math.PI / (spectra.PowerShare * (end * end - start * start))
                * spectra.Covariance([.. Enumerable.Repeat(1.0, end)], start)))];
    }

    // The bin's C is the mean of the whitened C_ℓ over its modes.
    private static SmicaBandpower Bandpower(
        SpectralBin bin, BinMatch match, double gain, double logError, MaskedSpectra spectra, BandJob job)
    {
        int[] multipoles = [.. Enumerable.Range(bin.Lmin, bin.Lmax + 1 - bin.Lmin)];
        Beam beam = job.Sky.Description.Resolution.Output;
        double flat = multipoles.Sum(l => (2 * l + 1) * Math.Pow(beam[l] * spectra.Filter[l], 2) * 2 * Math.PI / (l * (l + 1)));
        double power = gain * gain * match.Cmb * multipoles.Sum(l => 2 * l + 1) / flat;
        int count = job.Channels.Length, freedom = count * (count - 1) / 2 - 1 - match.Rank * (match.Rank + 1) / 2;
        return new(bin.Lmin, bin.Lmax, power, power * logError, Math.Max(0, match.ChiSquared), Math.Max(0, freedom));
    }

    // Only the ratios of gains are measured. It also gives the gain to which they are relative.
    private static ((double, double)[], double) Relative(Vector<double> gains, Matrix<double> covariance, int? reference)
    {
        int[] all = [.. Enumerable.Range(0, gains.Count)];
        int best = all.MinBy(Nearest);
        Vector<double> shares =
            CreateVector.Dense(gains.Count, i => (reference is null ? IsMeasured(i) : i == reference) ? 1.0 : 0)
            .Normalize(1);
        double scale = shares * gains;
        Matrix<double> change = (CreateMatrix.DenseIdentity<double>(gains.Count) - gains.OuterProduct(shares) / scale) / scale;
        Vector<double> errors = (change * covariance).TransposeAndMultiply(change).Diagonal().PointwiseMaximum(0).PointwiseSqrt();
        return ([.. (gains / scale).Zip(errors)], scale);

        double OfRatio(int i, int j) => covariance[i, i] + covariance[j, j] - 2 * covariance[i, j];

        double Nearest(int i) => all.Where(j => j != i).Min(j => OfRatio(i, j));

        bool IsMeasured(int i) => OfRatio(i, best) <= Math.Max(4 * Nearest(best), Math.Pow(SmicaTuning.GainSpread / 10, 2));
    }

    // A step in ℓ would ring far from the Galaxy, so the weights run smoothly between the bins' centres.
    private static BandWeights Interpolated(BandJob job, SpectralBin[] bins, Vector<double>[] weights)
    {
        (ChannelBand band, int nside) = (job.Layout.Band, job.Layout.Scales[0].Nside);
        double[] centres = [.. bins.Select(bin => Math.Sqrt((bin.Lmin * bin.Lmin + bin.Lmax * bin.Lmax) / 2.0))];
        PatchedScale[] scales = [.. bins.Select((_, i) => new PatchedScale(new WaveletScale(WindowOf(i), nside), Level: 0))];
        return new(new(band, scales), [.. weights.Select(WeightField.Uniform)]);

        double[] WindowOf(int bin) =>
        [
            .. band.Window.ToArray().Select((fade, l) => fade * Math.Sqrt(Rise(bin, l) - Rise(bin + 1, l))).ToArray().AsSpan()
                .TrimEnd(0.0),
        ];

        double Rise(int bin, int l) => bin == 0 ? 1
            : bin == bins.Length ? 0
            : Math.Clamp((l - centres[bin - 1]) / (centres[bin] - centres[bin - 1]), 0, 1);
    }
}
