namespace Hgmca.Core;

/// <summary>
/// Turns an ILC's weights into those of the splits' cross-covariance, which is the covariance less that of half their difference.
/// Noise then no longer holds the weights back, so less foreground is left, and more noise.
/// </summary>
/// <remarks>
/// A cross-covariance is not positive definite. A combination of channels that holds too little signal for its modes to show
/// keeps the weight that it had, since it would otherwise take any weight at all.
/// </remarks>
internal static class CrossCovariances
{
    // Splits shift the weights in patches of this many modes, along differences whose fraction of signal is this many standard
    // errors, and this large. A share s multiplies the variance of chance errors by 1/s².
    private const double CrossModes = 50, CrossSignificance = 10, MinSignalFraction = 0.05;

    /// <param name="band">The band.</param>
    /// <param name="weights">Its weights, which stay as they are if there are no splits.</param>
    /// <param name="whiten">Whether they were fitted to whitened covariances.</param>
    public static IReadOnlyList<ScaleWeights> Apply(BandData band, IReadOnlyList<ScaleWeights> weights, bool whiten)
    {
        if (band.Sky.Observed.Noise.HalfDifference is null)
        {
            return weights;
        }

        HarmonicCoefficients[] noise = band.Band.Select(band.Noise.HalfDifference![band.Sky.Field]);
        double[] filter = whiten
            ? band.Pilot.Whitening
            : [.. Enumerable.Range(0, band.Band.Lmax + 1).Select(l => l < band.FirstShared ? 0.0 : 1)];
        Lazy<MaskedSpectra[]> spectra = new(() => [new(band, band.Channels, filter), new(band, noise, filter)]);
        band.Report(
            Note.Choice("cross-covariances", "weights from the splits' cross-covariances, where those stand above chance"));
        return [.. weights.Select(plain => new ScaleWeights(plain.Scale, Shifted(plain.Scale, plain.Field)))];

        WeightField Shifted(PatchedScale scale, WeightField field)
        {
            int level = PatchTree.LevelWith(field.CellCount);
            while (level > PatchLayout.DeepestLevel(scale.Nside)
                || (level > 1 && scale.Modes < CrossModes * PatchTree.PatchCount(level)))
            {
                level--;
            }

            if (level == 0 || field is not BlendedWeights blended)
            {
                Matrix<double>[] whole = [.. spectra.Value.Select(masked => masked.Covariance(scale.Wavelet.Window, firstL: 0))];
                return field.Shifted(Shift(whole[0], whole[1], scale.Modes * spectra.Value[0].ModeFraction, band.Constraints));
            }

            var patches = new PatchLayout(band.Band, [scale with { Level = level }]);
            (MomentTable data, MomentTable alone) = (MomentsOf(band.Channels), MomentsOf(noise));
            double[] coverage = band.Mask.Coverage(patches.Scales[0]);
            Vector<double>[] shifts = ParallelLoop.Select(coverage.Length, patch => Shift(
                data.MeanAround(patch, coverage), alone.MeanAround(patch, coverage),
                scale.Modes * PatchTree.Surroundings(level, patch).Sum(neighbor => neighbor.Weight * coverage[neighbor.Patch]),
                band.Constraints));
            double[] added = ((BlendedWeights)WeightField.Blend(shifts)).OnGrid(blended.Nside);
            return blended with { Values = [.. blended.Values.Zip(added, (weight, shift) => weight + shift)] };

            MomentTable MomentsOf(IReadOnlyList<HarmonicCoefficients> channels) =>
                PatchMoments.Measure(channels, patches, l => filter[l], band.Mask, band.Cancellation)[0];
        }
    }

    // Each uncorrelated difference z has a share s of signal, and the estimate y gains z·⟨z·y⟩_noise / s.
    private static Vector<double> Shift(Matrix<double> moments, Matrix<double> noise, double modes, Constraints constraints)
    {
        ChannelDifferences differences = constraints.DifferencesFor(moments);
        Matrix<double> basis = modes > 1 ? differences.Whitened(moments) : CreateMatrix.Dense<double>(noise.RowCount, 0);
        if (basis.ColumnCount == 0)
        {
            return CreateVector.Dense<double>(noise.RowCount);
        }

        double min = Math.Max(MinSignalFraction, CrossSignificance * Math.Sqrt(2 / modes));
        Matrix<double> inverse = new SymmetricEigen(basis.TransposeThisAndMultiply(noise * basis)).Map(Reciprocal);
        return basis * (inverse * basis.TransposeThisAndMultiply(noise * differences.LeastVariance(moments)));

        double Reciprocal(double noiseFraction) =>
            noiseFraction < 1 ? Math.Pow(1 - noiseFraction, 3) / (Math.Pow(1 - noiseFraction, 4) + Math.Pow(min, 4)) : 0;
    }
}
