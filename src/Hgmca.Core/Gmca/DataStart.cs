namespace Hgmca.Core;

/// <summary>
/// A first mixing matrix for a sky. The leading principal components of the channel differences span the foregrounds,
/// and within that span the most extreme directions among bright samples are the purest sources.
/// </summary>
internal static class DataStart
{
    private const int FurtherComponents = 2;

    /// <returns>Channels × sources, with unit-norm columns and the CMB first.</returns>
    public static Matrix<double> Find(
        SampleBlocks samples,
        BlockRange range,
        Matrix<double> whitenedMoments,
        ColumnRule[] rules,
        Vector<double> response,
        SkyField field,
        int seed)
    {
        var differences = new ChannelDifferences(response);
        Matrix<double> moments = differences.MomentsOf(whitenedMoments);
        Matrix<double> span = new SymmetricEigen(moments).Leading(rules.Length - 1);
        Matrix<double> projector = span.TransposeAndMultiply(span);
        Vector<double> beta = new SymmetricEigen(projector * moments * projector)
            .Solve(projector * differences.CrossMoments(whitenedMoments, differences.Mean));

        // In polarisation all the brightest samples are mostly dust. Those that stand out in the next components are not.
        Matrix<double> found = span.EnumerateColumns().Skip(1).Take(field == SkyField.T ? 0 : FurtherComponents).Aggregate(
            BrightSamples.Find(samples, range, differences.CmbColumn),
            (all, component) => all.Append(BrightSamples.Along(samples, range, differences.Basis * component)));
        Matrix<double> bright = differences.Basis.TransposeThisAndMultiply(found);
        Matrix<double> spectra = differences.Hide(differences.Basis * projector * bright, differences.Weights(beta));

        // The spectra hold no CMB, so its column is not among those that they must differ from.
        return StartColumns.Fill(rules, samples.Channels, seed, (rule, chosen) => rule.IsSigned
            ? StartColumns.MostDistinct(spectra, rule, chosen[1..])
            : StartColumns.MostExtreme(spectra, chosen[1..]));
    }
}
