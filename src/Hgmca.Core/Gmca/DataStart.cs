namespace Hgmca.Core;

/// <summary>
/// A first mixing matrix for a sky. The leading principal components of the channel differences span the foregrounds,
/// and within that span the most extreme directions among bright samples are the purest sources.
/// </summary>
internal static class DataStart
{
    /// <returns>Channels × sources, with unit-norm columns and the CMB first.</returns>
    public static Matrix<double> Find(
        SampleBlocks samples,
        BlockRange range,
        Matrix<double> whitenedMoments,
        ColumnRule[] rules,
        Vector<double> response,
        int seed)
    {
        var differences = new ChannelDifferences(response);
        Matrix<double> moments = differences.MomentsOf(whitenedMoments);
        Matrix<double> span = new SymmetricEigen(moments).Leading(rules.Length - 1);
        Matrix<double> projector = span.TransposeAndMultiply(span);
        Vector<double> beta = new SymmetricEigen(projector * moments * projector)
            .Solve(projector * differences.CrossMoments(whitenedMoments, differences.Mean));

        Matrix<double> bright =
            differences.Basis.TransposeThisAndMultiply(BrightSamples.Find(samples, range, differences.CmbColumn));
        Matrix<double> spectra = differences.Hide(differences.Basis * projector * bright, differences.Weights(beta));

        // The spectra hold no CMB, so its column is not among those that they must differ from.
        return StartColumns.Fill(rules, samples.Channels, seed, (rule, chosen) => rule.IsSigned
            ? StartColumns.MostDistinct(spectra, rule, chosen[1..])
            : StartColumns.MostExtreme(spectra, chosen[1..]));
    }
}
