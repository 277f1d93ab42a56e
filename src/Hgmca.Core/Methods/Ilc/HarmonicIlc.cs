namespace Hgmca.Core;

/// <summary>The weights of <c>harmonic-ilc</c>. Its cells are bins of ℓ, whose moments are sums of spectra.</summary>
internal sealed class HarmonicIlc(HarmonicIlcOptions options) : IWeightEstimator
{
    public string Method => "harmonic-ilc";

    public IEnumerable<ScaleWeights> Estimate(BandData band)
    {
        (var limit, var spectra) = (new BiasLimit(options.BiasTolerance, band.Constraints), new MaskedSpectra(band));
        (PatchedScale Scale, Matrix<double> Moments)[] bins =
            [.. band.Scales(PatchLayout.Bins(options.BinWidth), minModes: limit.Modes)
                .Select(bin => (bin, spectra.Covariance(bin.Wavelet.Window, ChannelBand.FirstMultipole)))];
        band.Cancellation.ThrowIfCancellationRequested();
        band.Report(limit.Describe([.. bins.Select(bin => bin.Scale)], "bin"));
        return band.ToCrossWeights(FootprintShrinkage.Shifts(band, bins)
            .Zip(bins, (shift, bin) => new ScaleWeights(bin.Scale, band.Constraints.LeastVariance(bin.Moments) + shift)));
    }
}
