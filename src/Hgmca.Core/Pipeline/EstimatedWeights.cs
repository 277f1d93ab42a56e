namespace Hgmca.Core;

/// <summary>Checks what an estimator gives, since wrong weights would make a wrong map and show nothing else.</summary>
internal static class EstimatedWeights
{
    // Far above rounding, and below what a spectrum's errors would show.
    private const double Tolerance = 1e-4;

    /// <exception cref="InvalidOperationException">The weights are not for the band's channels and multipoles.</exception>
    public static BandWeights Checked(BandData band, IWeightEstimator estimator)
    {
        ScaleWeights[] scales = [.. estimator.Estimate(band)];
        WaveletScale[] wavelets = [.. scales.Select(weights => weights.Scale.Wavelet)];
        double[] uncovered = [.. band.Band.Window.ToArray()
            .Select((fade, l) => fade * fade - wavelets.Sum(wavelet => l <= wavelet.Lmax ? Math.Pow(wavelet.Window[l], 2) : 0))];
        if (uncovered.Max(Math.Abs) > Tolerance || wavelets.Any(wavelet => wavelet.Lmax > band.Band.Lmax)
            || scales.Any(weights => weights.Field.Channels != band.Channels.Count))
        {
            throw new InvalidOperationException(
                $"{estimator.Method} must give weights for each of one set of the band's scales, and for its "
                    + $"{band.Channels.Count} channels.");
        }

        double miss = scales.Max(weights => Enumerable.Range(0, weights.Field.CellCount)
            .Max(cell => band.Constraints.MissOf(weights.Field.Cell(cell))));
        if (miss > Tolerance)
        {
            band.Report(Note.Warning(
                "constraints-missed", null,
                FormattableString.Invariant($"the weights of {estimator.Method} miss the response that they must have by up to ")
                    + FormattableString.Invariant($"{PrintableText.Round(100 * miss)} %, so the result is not what was asked ")
                    + "for.",
                ("miss", miss)));
        }

        return new(band.Band, scales);
    }
}
