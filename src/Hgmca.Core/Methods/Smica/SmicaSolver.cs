namespace Hgmca.Core;

/// <summary>
/// Spectral matching independent component analysis (Delabrouille, Cardoso and Patanchon 2003; Cardoso et al. 2008). The
/// channels' spectra are fitted by the CMB, a few correlated foregrounds and noise, and the weights are those of least variance
/// under that model.
/// </summary>
public static class SmicaSolver
{
    /// <inheritdoc cref="HgmcaSolver.Fit"/>
    public static SmicaModel Fit(
        MultiFrequencySky sky, SmicaOptions? options = null, IProgress<FitProgress>? progress = null,
        CancellationToken cancellation = default) =>
        (SmicaModel)(options ?? new()).ToPipeline().Fit(sky, progress, cancellation);

    /// <summary>The method with some settings, as an <see cref="ISeparationSolver"/>.</summary>
    public static SeparationPipeline Create(SmicaOptions? options = null) => (options ?? new()).ToPipeline();

    internal static SeparationModel[] Solve(FieldFit field, SmicaOptions options) =>
        field.EachComponent(fit => Solve(fit, options, options.FreesGainsOf(fit.Sky)));

    private static SmicaModel Solve(FieldFit fit, SmicaOptions options, bool freeGains)
    {
        (List<SmicaBandpower> spectrum, List<int> ranks) = ([], []);
        (double Gain, double Error)[] gains = [];
        BandWeights[] weights = fit.EachBand("Spectra", FitBand);
        return new(fit.Record(), weights, ranks[0], spectrum, gains);

        // The first band has every channel, and the others take its gains.
        BandWeights FitBand(BandData band)
        {
            var spectra = new MaskedSpectra(band);
            SpectralBin[] bins = BinsOf(spectra, band, spectrum.LastOrDefault()?.Lmax + 1, options.BinWidth);
            Vector<double> start = CreateVector.Dense([.. band.Band.Channels.Select(i => gains is [] ? 1 : gains[i].Gain)]);
            int? rank = options.Rank is int stated ? Math.Min(stated, start.Count - 1) : null;
            (SpectralMatch match, SpectralMatch[] neighbors) =
                SpectralMatch.Fit(bins, start, freeGains && band.Index == 0, rank, band.Cancellation);
            double scale = 1;
            if (match.GainCovariance() is { } covariance)
            {
                (gains, scale) = Relative(match.Gains, covariance, options.ReferenceChannel);
            }

            ranks.Add(match.Rank);
            spectrum.AddRange(SmicaSpectrum.Of(match, neighbors, spectra, band.Sky.Description.Resolution.Output, scale));
            if (rank is null)
            {
                band.Report(Note.Choice(
                    "rank", $"{match.Rank} foreground SEDs: Akaike's criterion prefers no other number", ("rank", match.Rank)));
            }

            if (!match.HasConverged)
            {
                band.Report(Note.Warning(
                    "not-converged", null,
                    $"smica has not converged in {SmicaTuning.MaxSteps} steps, so its weights and errors may be poor. Mask the "
                        + "Galaxy, or give a lower `rank`.",
                    ("iterations", SmicaTuning.MaxSteps)));
            }

            if (match.IsPoor)
            {
                band.Report(Note.Warning(
                    "poor-fit", null,
                    $"smica's model fits {match.PoorBins} of its {bins.Length} bins poorly, so the errors of its spectrum and "
                        + "gains are too small. Mask the Galaxy, or give a higher `rank`.",
                    ("bins", match.PoorBins)));
            }

            return Interpolated(band, bins, [.. match.Bins.Select(bin => scale * bin.Weights)]);
        }
    }

    private static SpectralBin[] BinsOf(MaskedSpectra spectra, BandData band, int? first, int width)
    {
        int[] edges = SpectralBin.Edges(
            first ?? ChannelBand.FirstMultipole, band.Band.Lmax, width,
            SmicaTuning.ModesPerChannel * band.Channels.Count / spectra.ModeFraction);
        return [.. edges.Zip(edges.Skip(1), (start, end) => new SpectralBin(
            start, end - 1, spectra.ModeFraction * (end * end - start * start), spectra.Mean(start, end - 1, _ => 1)))];
    }

    // Only the ratios of gains are measured. It also gives the gain to which they are relative.
    private static ((double, double)[], double) Relative(Vector<double> gains, Matrix<double> covariance, int? reference)
    {
        int[] all = [.. Enumerable.Range(0, gains.Count)];
        int best = all.MinBy(Nearest);
        Vector<double> weights =
            CreateVector.Dense(gains.Count, i => (reference is null ? IsMeasured(i) : i == reference) ? 1.0 : 0)
            .Normalize(1);
        double scale = weights * gains;
        Matrix<double> change = (CreateMatrix.DenseIdentity<double>(gains.Count) - gains.OuterProduct(weights) / scale) / scale;
        Vector<double> errors = (change * covariance).TransposeAndMultiply(change).Diagonal().PointwiseMaximum(0).PointwiseSqrt();
        return ([.. (gains / scale).Zip(errors)], scale);

        double OfRatio(int i, int j) => covariance[i, i] + covariance[j, j] - 2 * covariance[i, j];

        double Nearest(int i) => all.Where(j => j != i).Min(j => OfRatio(i, j));

        bool IsMeasured(int i) => OfRatio(i, best) <= Math.Max(4 * Nearest(best), Math.Pow(SmicaTuning.GainSpread / 10, 2));
    }

    // A step in ℓ would ring far from the Galaxy, so the weights run smoothly between the bins' centres.
    private static BandWeights Interpolated(BandData data, SpectralBin[] bins, Vector<double>[] weights)
    {
        (ChannelBand band, int nside) = (data.Band, PatchLayout.FinestNside(data.Sky.Nside, data.Band.Lmax));
        double[] centres = [.. bins.Select(bin => Math.Sqrt((bin.Lmin * bin.Lmin + bin.Lmax * bin.Lmax) / 2.0))];
        PatchedScale[] scales = [.. bins.Select((_, i) => new PatchedScale(new WaveletScale(WindowOf(i), nside), level: 0))];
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
