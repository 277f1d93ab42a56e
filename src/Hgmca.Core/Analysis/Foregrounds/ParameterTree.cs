using static Hgmca.Core.ForegroundTuning;

namespace Hgmca.Core;

/// <summary>
/// The SEDs' parameters in each patch, fitted from the whole sky down. Each patch's prior is its parent's result.
/// </summary>
internal sealed class ParameterTree
{
    private readonly SkyForegrounds _foregrounds;
    private readonly MomentTable[] _moments;
    private readonly double[] _coverage;
    private readonly double _modes;
    private readonly Vector<double> _noise;
    private readonly List<SedColumns[]> _levels = [];

    /// <summary>From a temperature, or from E and B, which share their parameters.</summary>
    public ParameterTree(SkyForegrounds foregrounds, ForegroundField[] fields, CancellationToken cancellation)
    {
        (MomentTable Moments, double[] Coverage)[] measured = [.. fields.Select(field => field.MomentsIn(field.Whole).Single())];
        (_foregrounds, _moments, _coverage) = (foregrounds, [.. measured.Select(field => field.Moments)], measured[0].Coverage);
        (PatchedScale scale, _noise) =
            (fields[0].Whole.Scales[0], fields.SelectMany(field => field.Noise).Aggregate((a, b) => a + b));
        (_modes, Misfits) = (scale.Modes, CreateVector.Dense(_noise.Count, ModelError));

        // Shallow fits show which channels the SEDs miss, as where a CO line falls, and those then count for less.
        for (int pass = 0; pass <= TrialFits; pass++)
        {
            _levels.Clear();
            Vector<double>[] misfits = [];
            while (Depth < (pass < TrialFits ? Math.Min(TrialDepth, scale.Level) : scale.Level))
            {
                misfits = AddLevel(cancellation);
            }

            Misfits = pass == TrialFits || misfits is [] ? Misfits : Misfits.MapIndexed(
                (channel, _) =>
                    Math.Max(ModelError, misfits.Select(misfit => misfit[channel]).Order().ElementAt(misfits.Length / 2)));
        }
    }

    public int Depth => _levels.Count - 1;

    /// <summary>The fraction of each channel's rms that the SEDs leave in a typical patch, besides its noise.</summary>
    public Vector<double> Misfits { get; }

    /// <summary>The columns of a patch, or of its deepest ancestor.</summary>
    public SedColumns At(int level, int patch)
    {
        SedColumns[] patches = _levels[Math.Min(level, Depth)];
        return patches[patch * patches.Length / PatchTree.PatchCount(level)];
    }

    /// <summary>The covariance of all but the foregrounds: noise, the SEDs' errors, and what is left of the CMB.</summary>
    public Matrix<double> Errors(Matrix<double> moments, Vector<double> noise) =>
        CreateMatrix.DenseOfDiagonalVector(noise + Misfits.PointwisePower(2).PointwiseMultiply(moments.Diagonal()))
        + (CmbOverNoise * noise.Minimum() + CmbFraction * CmbFraction * moments.Diagonal().Minimum());

    // Gives the misfits of each observed patch. The parents are interpolated, so that their borders do not show.
    private Vector<double>[] AddLevel(CancellationToken cancellation)
    {
        (int level, SedColumns mean) = (Depth + 1, SedColumns.Mean(_foregrounds));
        MomentTable[] pooled = Array.ConvertAll(_moments, field => field.Pool(level));
        WeightField? parents =
            level == 0 || mean.SedOf is [] ? null : WeightField.Blend([.. _levels[^1].Select(parent => parent.Departures)]);
        (SedColumns Columns, Vector<double>? Misfit)[] fits = ParallelLoop.Select(pooled[0].Count, FitPatch, cancellation);
        _levels.Add([.. fits.Select(fit => fit.Columns)]);
        return [.. fits.Select(fit => fit.Misfit).OfType<Vector<double>>()];

        (SedColumns, Vector<double>?) FitPatch(int patch)
        {
            SedColumns prior = parents is null ? mean : mean.Moved(
                CreateVector.Dense(parents.At(PatchTree.GridAt(level).DirectionOf(patch))));
            int each = _coverage.Length / pooled[0].Count;
            double fraction = _coverage.Skip(patch * each).Take(each).Sum();
            return fraction * _modes < 1 ? (prior, null) : Fit(
                prior, pooled.Select(field => field.MatrixAt(patch)).Aggregate((a, b) => a + b) / fraction,
                Math.Min(Modes, fraction * _modes), level == 0 ? 1 : Step);
        }
    }

    // Gauss-Newton on tr(N⁻¹·P⊥·R), with the amplitudes projected out (Kaufman 1975).
    private (SedColumns, Vector<double>) Fit(SedColumns parent, Matrix<double> moments, double modes, double step)
    {
        (Vector<double> noise, Matrix<double> precision, SedColumns columns) =
            (_noise, PositiveDefinite.Inverse(Errors(moments, _noise)), parent);
        for (int iteration = 0; ; iteration++)
        {
            Matrix<double> weighted = precision * columns.Mixing;
            Matrix<double> unmixing =
                PositiveDefinite.Inverse(weighted.TransposeThisAndMultiply(columns.Mixing)).TransposeAndMultiply(weighted);
            Matrix<double> rest = CreateMatrix.DenseIdentity<double>(noise.Count) - columns.Mixing * unmixing;
            if (iteration == NewtonSteps || columns.SedOf.Length == 0)
            {
                Vector<double> left =
                    (rest * (moments - CreateMatrix.DenseOfDiagonalVector(noise))).TransposeAndMultiply(rest).Diagonal();
                return (columns, left.PointwiseDivide(moments.Diagonal() + noise).PointwiseMaximum(0).PointwiseSqrt());
            }

            Matrix<double> slopes = CreateMatrix.DenseOfColumnVectors(columns.Slopes), outside = precision * rest * slopes;
            Matrix<double> withData = unmixing * moments, amplitudes = withData.TransposeAndMultiply(unmixing);
            Matrix<double> pull = withData * outside;
            int[] sed = columns.SedOf;
            Matrix<double> curvature = slopes.TransposeThisAndMultiply(outside).MapIndexed(
                (a, b, entry) => modes * entry * amplitudes[sed[a], sed[b]] + (a == b ? 1 / (step * step) : 0), Zeros.Include);
            Vector<double> gradient = CreateVector.Dense(sed.Length, a => modes * pull[sed[a], a])
                - (columns.Departures - parent.Departures) / (step * step);
            columns = columns.Moved((PositiveDefinite.Inverse(curvature) * gradient).Map(move => Math.Clamp(move, -1, 1)));
        }
    }
}
