namespace Hgmca.Core;

/// <summary>A <see cref="ColumnPrior"/> in the form that the updates use.</summary>
/// <param name="Target">The known column, of unit norm; null if the column is free.</param>
/// <param name="Strength">The pull towards it, in the square of the samples' unit; infinite to hold the column there.</param>
/// <param name="IsSigned">Whether entries may be negative.</param>
internal sealed record ColumnRule(Vector<double>? Target = null, double Strength = 0, bool IsSigned = false)
{
    public bool IsHeld => double.IsInfinity(Strength);

    /// <summary>
    /// The SED whose usual spectrum the target is. Such a column follows the tree too, and the CMB need not null it.
    /// </summary>
    public ColumnSed? Named { get; init; }

    /// <summary>The target, if it is exact.</summary>
    public Vector<double>? Known => Named is null ? Target : null;

    /// <summary>A rule for each foreground that some channels can tell apart, with no strength yet.</summary>
    public static IEnumerable<ColumnRule> Of(SkyForegrounds foregrounds) => foregrounds.Seds.Select(
        (sed, i) => new ColumnRule(foregrounds.Typical[i].Normalize(2)) { Named = new(sed, foregrounds.LogSlopes(i)) });

    /// <summary>A rule for each column of a matrix, from the priors of the leading ones. Null is the default prior.</summary>
    /// <exception cref="InvalidInputException">They do not fit a matrix of this shape.</exception>
    public static ColumnRule[] From(IReadOnlyList<ColumnPrior?> priors, int channels, int count)
    {
        if (priors.Count > count)
        {
            throw new InvalidInputException(
                $"There are priors for {priors.Count} columns, but only {count} sources. Add sources.");
        }

        ColumnRule[] rules =
            [.. Enumerable.Range(0, count).Select(i => From(priors.ElementAtOrDefault(i) ?? new(), i, channels))];
        Vector<double>[] known = [.. rules.Select(rule => rule.Target).OfType<Vector<double>>()];
        return known.Length < 2 || new ColumnSpace(CreateMatrix.DenseOfColumnVectors(known)).Basis.ColumnCount == known.Length
            ? rules
            : throw new InvalidInputException(
                "One of the known spectra is a combination of the others, so no fit can tell their sources apart. Remove it.");
    }

    /// <summary>The rule that gives the same fit once the data are multiplied by a factor.</summary>
    public ColumnRule Scale(double factor) => this with { Strength = Strength * factor * factor };

    /// <summary>The rule for changed channels. A known column of which nothing is left becomes free.</summary>
    public ColumnRule Reshape(Func<Vector<double>, IEnumerable<double>> change) =>
        Target is not null && CreateVector.DenseOfEnumerable(change(Target)) is var column && column.L2Norm() > 0
            ? this with { Target = column.Normalize(2) }
            : new(IsSigned: IsSigned);

    private static ColumnRule From(ColumnPrior prior, int column, int channels) => prior switch
    {
        { Spectrum: null, Strength: null } => new(IsSigned: prior.AllowNegative),
        { Spectrum: { } spectrum } when spectrum.Count == channels => new(
            (CreateVector.DenseOfEnumerable(spectrum) / spectrum.Max(Math.Abs)).Normalize(2),
            prior.Strength ?? double.PositiveInfinity,
            prior.AllowNegative || spectrum.Min() < 0),
        _ => throw new InvalidInputException(
            $"The prior of source {column} has a spectrum of {prior.Spectrum?.Count ?? 0} entries, but there are {channels} "
            + "channels. Give one entry for each channel."),
    };
}
