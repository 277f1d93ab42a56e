namespace Hgmca.Core;

/// <summary>Coefficients that follow the local ratio of foregrounds to noise, at the cost of one parameter a channel.</summary>
/// <remarks>
/// Let the foregrounds in y be b·z, and let the noise N be stationary. The best coefficients for local moments C of z are
/// then β = b + C⁻¹g, where g is linear in N and the same all over the sky. C holds no CMB, so it can be measured in small
/// windows with no chance correlation, and b and g are fitted to the whole band. (C + κN)⁻¹ takes the place of C⁻¹, so that
/// noise which is uneven, or only roughly known, does not overshoot.
/// </remarks>
internal sealed class NoiseFit
{
    private const double Kappa = 4;
    private const int ModesPerPatch = 100;

    // A patch may exceed its expected χ² by this many standard deviations before it counts for less.
    private const double Allowance = 3;

    private readonly PatchRegressions _data;

    // For each scale and window: β = design·(b, u), where g = (the differences of each channel's noise variance)·u.
    private readonly Matrix<double>[][] _designs;
    private readonly Vector<double> _parameters;

    /// <param name="data">The band.</param>
    /// <param name="noise">The <see cref="NoiseFloor.Variances"/>; with nulls, b alone is fitted.</param>
    /// <param name="depth">The deepest level that a window may have.</param>
    public NoiseFit(PatchRegressions data, IEnumerable<Vector<double>?> noise, int depth)
    {
        _data = data;
        _designs = [.. data.Scales.Zip(noise, (scale, variances) => Designs(scale, variances, depth))];
        (_parameters, ChiSquaredGain) = Regress([.. data.Scales.Select(scale => scale.Patches)]);
        (_parameters, ChiSquaredGain) = Regress([.. data.Scales.Select((scale, i) => Reweigh(scale, InPatches(i)))]);
        (PatchData Data, Vector<double> Beta)[][] fitted =
            [.. data.Scales.Select((scale, i) => scale.Patches.Zip(InPatches(i)).ToArray())];
        Residuals = [.. fitted.Select(patches => Array.ConvertAll(patches, patch => patch.Data.Likelihood.Around(patch.Beta)))];
        ChiSquared = fitted.Sum(patches => patches.Sum(patch => patch.Data.ChiSquared(patch.Beta)));
    }

    /// <summary>The χ² of the estimate.</summary>
    public double ChiSquared { get; }

    /// <summary>The fall in χ² that g would bring.</summary>
    public double ChiSquaredGain { get; }

    /// <summary>Whether that is more than chance, so that the coefficients vary.</summary>
    public bool IsSignificant => Shrinkage(ChiSquaredGain) > 0;

    /// <summary>b: the coefficients that would null the foregrounds if there were no noise.</summary>
    public Vector<double> Noiseless => _parameters.SubVector(0, _data.Size);

    /// <summary>For each scale and each of its patches, the likelihood of a departure from these coefficients.</summary>
    public Likelihood[][] Residuals { get; }

    /// <summary>β in each window of a scale, which are the patches of some level; one for all if they do not vary.</summary>
    public Vector<double>[] Coefficients(int scale) =>
        IsSignificant ? Array.ConvertAll(_designs[scale], design => design * _parameters) : [Noiseless];

    private Vector<double>[] InPatches(int scale) => PatchTree.Spread(Coefficients(scale), _data.Scales[scale].Patches.Length);

    // Where a foreground is left that outshines the CMB, the moments overstate what a patch knows.
    private static PatchData[] Reweigh(ScaleData scale, Vector<double>[] betas)
    {
        double[] misfits =
            [.. scale.Patches.Zip(betas, (patch, beta) => patch.Coverage > 0 ? patch.ChiSquared(beta) / patch.Coverage : 0)];
        double modes = scale.Scale.Modes / misfits.Length;
        double limit = scale.Scale.Modes * (1 + Allowance * Math.Sqrt(2 / modes) + Allowance / modes);
        return [.. scale.Patches.Zip(misfits, (patch, misfit) => misfit > limit ? limit / misfit * patch : patch)];
    }

    // James and Stein's factor, with twice their allowance for chance.
    private double Shrinkage(double gain) =>
        gain > 2 * _data.Differences.RowCount ? 1 - 2 * _data.Differences.RowCount / gain : 0;

    private Matrix<double>[] Designs(ScaleData scale, Vector<double>? variances, int depth)
    {
        Matrix<double> identity = CreateMatrix.DenseIdentity<double>(_data.Size);
        if (variances is null)
        {
            return [identity.Append(0 * _data.Differences.Transpose())];
        }

        int level = Enumerable.Range(0, Math.Min(depth, scale.Scale.Level) + 1)
            .Last(level => level == 0 || scale.Scale.Modes >= ModesPerPatch * PatchTree.PatchCount(level));
        PatchData[] patches = PatchTree.Pool(scale.Patches, level, (a, b) => a + b);
        Matrix<double> sources = _data.Differences.TransposeThisAndMultiply(CreateMatrix.DenseOfDiagonalVector(variances));
        Matrix<double> noise = sources * _data.Differences;
        var designs = new Matrix<double>[patches.Length];
        ParallelLoop.For(designs.Length, patch =>
        {
            PatchData window = PatchTree.Surroundings(level, patch)
                .Select(neighbor => neighbor.Share * patches[neighbor.Patch])
                .Aggregate((a, b) => a + b);
            var moments = new SymmetricEigen(window.Likelihood.Precision + Kappa * window.Coverage * noise);
            designs[patch] = identity.Append(window.Coverage * moments.PseudoInverse() * sources);
        });
        return designs;
    }

    // b is eliminated first, which leaves what the data say of u alone.
    private (Vector<double> Parameters, double Gain) Regress(PatchData[][] byScale)
    {
        (Matrix<double> joint, Vector<double> score) = byScale
            .Zip(_designs, (patches, designs) => PatchTree
                .Pool([.. patches.Select(patch => patch.Likelihood)], PatchTree.LevelWith(designs.Length), (a, b) => a + b)
                .Zip(designs, (likelihood, design) => likelihood.Through(design)))
            .SelectMany(likelihoods => likelihoods)
            .Aggregate((a, b) => a + b);
        (int size, int channels) = (_data.Size, _data.Differences.RowCount);
        Matrix<double> inverse = new SymmetricEigen(joint.SubMatrix(0, size, 0, size)).PseudoInverse();
        Matrix<double> mixed = joint.SubMatrix(0, size, size, channels), own = joint.SubMatrix(size, channels, size, channels);
        Vector<double> alone = inverse * score.SubVector(0, size), rest = score.SubVector(size, channels) - alone * mixed;

        // With equal beams one combination of u has no effect, and what the subtraction leaves of it is rounding.
        Vector<double> u =
            new SymmetricEigen(own - mixed.TransposeThisAndMultiply(inverse * mixed), 1e5 * own.Trace()).Solve(rest);
        double gain = u * rest;
        u *= Shrinkage(gain);
        return (CreateVector.DenseOfEnumerable([.. alone - inverse * (mixed * u), .. u]), gain);
    }
}
