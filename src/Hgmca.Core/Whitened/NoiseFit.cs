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
    // A patch may exceed its expected χ² by this many standard deviations before it counts for less.
    private const double Allowance = 3;

    private readonly PatchRegressions _data;
    private readonly NoiseWindows[] _windows;
    private readonly double[] _parameters;

    /// <param name="data">The band.</param>
    /// <param name="noise">The <see cref="NoiseFloor.Variances"/>; with nulls, b alone is fitted.</param>
    /// <param name="depth">The deepest level that a window may have.</param>
    public NoiseFit(PatchRegressions data, IEnumerable<Vector<double>?> noise, int depth)
    {
        _data = data;
        _windows = [.. data.Scales.Zip(noise, (scale, variances) => new NoiseWindows(data, scale, variances, depth))];
        (_parameters, ChiSquaredGain) = Regress([.. data.Scales.Select(scale => scale.Patches)]);
        (_parameters, ChiSquaredGain) = Regress([.. data.Scales.Select((scale, i) => Reweigh(scale, ResidualsIn(i)))]);
        Residuals = [.. data.Scales.Select((_, i) => ResidualsIn(i))];
        ChiSquared = Residuals.Sum(patches => patches.Sum()[data.Size, data.Size]);
    }

    /// <summary>The χ² of the estimate.</summary>
    public double ChiSquared { get; }

    /// <summary>The fall in χ² that g would bring.</summary>
    public double ChiSquaredGain { get; }

    /// <summary>Whether that is more than chance, so that the coefficients vary.</summary>
    public bool IsSignificant => Shrinkage(ChiSquaredGain) > 0;

    /// <summary>b: the coefficients that would null the foregrounds if there were no noise.</summary>
    public double[] Noiseless => _parameters[.._data.Size];

    /// <summary>For each scale and each of its patches, the <see cref="Regression"/> of what these coefficients leave.</summary>
    public MomentTable[] Residuals { get; }

    /// <summary>β in each window of a scale, which are the patches of some level; one for all if they do not vary.</summary>
    public double[][] Coefficients(int scale) => IsSignificant ? _windows[scale].Coefficients(_parameters) : [Noiseless];

    // Where a foreground is left that outshines the CMB, the moments overstate what a patch knows.
    private static MomentTable Reweigh(ScaleData scale, MomentTable residuals)
    {
        double modes = scale.Scale.Modes / residuals.Count;
        double limit = scale.Scale.Modes * (1 + Allowance * Math.Sqrt(2 / modes) + Allowance / modes);
        return MomentTable.Tabulate(residuals.Count, residuals.Size, (patch, reweighed) =>
        {
            double misfit = scale.Coverage[patch] > 0 ? residuals[patch][^1] / scale.Coverage[patch] : 0;
            scale.Patches.AddTo(reweighed, patch, misfit > limit ? limit / misfit : 1);
        });
    }

    private MomentTable ResidualsIn(int scale)
    {
        (MomentTable patches, double[][] betas) = (_data.Scales[scale].Patches, Coefficients(scale));
        return MomentTable.Tabulate(patches.Count, patches.Size, (patch, residual) =>
        {
            patches[patch].CopyTo(residual);
            Regression.Subtract(betas[patch / (patches.Count / betas.Length)], residual);
        });
    }

    // James and Stein's factor, with twice their allowance for chance.
    private double Shrinkage(double gain) =>
        gain > 2 * _data.Differences.RowCount ? 1 - 2 * _data.Differences.RowCount / gain : 0;

    // b is eliminated first, which leaves what the data say of u alone.
    private (double[] Parameters, double Gain) Regress(MomentTable[] byScale)
    {
        (Matrix<double> joint, Vector<double> score) = Regression.Read(
            _windows.Zip(byScale, (windows, patches) => windows.ForParameters(patches)).Aggregate((a, b) => a + b));
        (int size, int channels) = (_data.Size, _data.Differences.RowCount);
        Matrix<double> inverse = new SymmetricEigen(joint.SubMatrix(0, size, 0, size)).PseudoInverse();
        Matrix<double> mixed = joint.SubMatrix(0, size, size, channels), own = joint.SubMatrix(size, channels, size, channels);
        Vector<double> alone = inverse * score.SubVector(0, size), rest = score.SubVector(size, channels) - alone * mixed;

        // With equal beams one combination of u has no effect, and what the subtraction leaves of it is rounding.
        Vector<double> u =
            new SymmetricEigen(own - mixed.TransposeThisAndMultiply(inverse * mixed), 1e5 * own.Trace()).Solve(rest);
        double gain = u * rest;
        u *= Shrinkage(gain);
        return ([.. alone - inverse * (mixed * u), .. u], gain);
    }
}
