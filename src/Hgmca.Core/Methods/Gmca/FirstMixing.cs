namespace Hgmca.Core;

/// <summary>
/// A first mixing matrix for a sky. The leading principal components of the channel differences span the foregrounds,
/// and within that span the most extreme directions among bright samples are the purest sources.
/// </summary>
internal static class FirstMixing
{
    /// <summary>Channels × sources for a node and all below it, with unit-norm columns and the CMB first.</summary>
    public static Matrix<double> Of(SparseProblem problem, int node) => problem.Options.RandomStart
        ? StartColumns.Fill(problem.Columns, problem.Balance.Count, problem.Options.Seed)
        : FromData(problem, problem.Samples.SubtreeRange(node), problem.SubtreeMoments(node));

    private static Matrix<double> FromData(SparseProblem problem, BlockRange range, Matrix<double> whitenedMoments)
    {
        (SampleBlocks samples, ColumnRule[] rules) = (problem.Samples.Blocks, problem.Columns);
        var differences = new ChannelDifferences(problem.Balance);
        Matrix<double> moments = differences.MomentsOf(whitenedMoments);
        Matrix<double> span = new SymmetricEigen(moments).Leading(rules.Length - 1);
        Matrix<double> projector = span.TransposeAndMultiply(span);
        Vector<double> beta = new SymmetricEigen(projector * moments * projector)
            .Solve(projector * differences.CrossMoments(whitenedMoments, differences.Mean));

        int further = problem.Band.Sky.Field == SkyField.T ? 0 : GmcaTuning.FurtherComponents;
        Matrix<double> found = span.EnumerateColumns().Skip(1).Take(further).Aggregate(
            BrightSamples.Find(samples, range, differences.CmbColumn),
            (all, component) => all.Append(BrightSamples.Along(samples, range, differences.Basis * component)));
        Matrix<double> bright = differences.Basis.TransposeThisAndMultiply(found);
        Matrix<double> spectra = differences.Deproject(differences.Basis * projector * bright, differences.Weights(beta));

        // The spectra hold no CMB, so its column is not among those that they must differ from.
        return StartColumns.Fill(rules, samples.Channels, problem.Options.Seed, (rule, chosen) => rule.IsSigned
            ? StartColumns.MaxDistinct(spectra, rule, chosen[1..])
            : StartColumns.MaxExtreme(spectra, chosen[1..]));
    }
}
