namespace Hgmca.Core;

/// <summary>The weights of <c>wavilc</c>. As in the paper it does not whiten, unless the footprint is small.</summary>
internal sealed class WaveletIlc(WaveletIlcOptions options) : IWeightEstimator
{
    public string Method => "wavilc";

    public IEnumerable<ScaleWeights> Estimate(BandData band)
    {
        // The pilot also refuses flat maps.
        (Note? whitened, double[] whitening) = (FootprintShrinkage.WhiteningChoice(band.Mask), band.Pilot.Whitening);
        IReadOnlyList<PatchedScale> scales = band.Scales(options.Kernels);
        (ScaleWeights Weights, Cell WholeSky)[] fits = [.. scales.Select((scale, i) =>
        {
            band.Progress?.Report(new($"Scale {i + 1}", (double)i / scales.Count));
            ScaleCells cells = WindowMoments.Measure(band, scale, options.Window, l => whitened is null ? 1 : whitening[l]);
            return (cells.LeastVariance(), cells.WholeSky);
        })];
        if (whitened is null)
        {
            return CrossCovariances.Apply(band, [.. fits.Select(fit => fit.Weights)], whiten: false);
        }

        band.Report(whitened);
        return band.ToCrossWeights(
            fits.Zip(band.FootprintShifts(fits.Select(fit => fit.WholeSky)), (fit, shift) => fit.Weights.Shifted(shift)));
    }
}
