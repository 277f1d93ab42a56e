namespace Hgmca.Core;

/// <summary>Coefficients that follow the local ratio of foregrounds to noise, at the cost of one parameter a channel.</summary>
/// <remarks>
/// Let the foregrounds in y be b·z, and let the noise N be stationary. The best coefficients for local moments C of z are
/// then β = b + C⁻¹g, where g is linear in N and the same all over the sky. C holds no CMB, so it can be measured in small
/// windows with no chance correlation. So β = b + D·u, with the D of <see cref="NoiseWindows"/>, and b and the amplitudes u of
/// the channels' noise are fitted to the whole band. Equations are numbered as in docs/method.md.
/// </remarks>
internal sealed class NoiseFit
{
    // With equal beams one combination of u has no effect. Its precision is a difference of terms, and only their rounding.
    private const double RoundingMargin = 1e5;

    private readonly PatchRegressions _data;
    private readonly NoiseWindows[] _windows;

    // b, and then u.
    private readonly double[] _parameters;

    /// <param name="data">The band.</param>
    /// <param name="noise">The <see cref="NoiseFloor.Variances"/>; with nulls, b alone is fitted.</param>
    /// <param name="depth">The deepest level that a window may have.</param>
    public NoiseFit(PatchRegressions data, IEnumerable<Vector<double>?> noise, int depth)
    {
        _data = data;
        _windows = [.. data.Scales.Zip(noise, (scale, variances) => new NoiseWindows(data, scale, variances, depth))];

        // The first fit shows in which patches a foreground is left, and the second trusts those less.
        (_parameters, ChiSquaredGain) = Regress([.. data.Scales.Select(scale => scale.Patches)]);
        (_parameters, ChiSquaredGain) = Regress([.. data.Scales.Select((scale, i) => DownweightOutliers(scale, ResidualsIn(i)))]);
        Residuals = [.. data.Scales.Select((_, i) => ResidualsIn(i))];
        ChiSquared = Residuals.Sum(patches => patches.Sum()[data.Size, data.Size]);
    }

    /// <summary>The χ² of the estimate.</summary>
    public double ChiSquared { get; }

    /// <summary>The fall in χ² that u would bring.</summary>
    public double ChiSquaredGain { get; }

    /// <summary>Whether that is more than chance, so that the coefficients vary.</summary>
    public bool IsSignificant => JamesSteinFactor(ChiSquaredGain) > 0;

    /// <summary>b: the coefficients that would null the foregrounds if there were no noise.</summary>
    public double[] Noiseless => _parameters[.._data.Size];

    /// <summary>For each scale and each of its patches, the <see cref="Regression"/> of what these coefficients leave.</summary>
    public MomentTable[] Residuals { get; }

    /// <summary>β in each window of a scale, which are the patches of some level; one for all if they do not vary.</summary>
    public double[][] Coefficients(int scale) => IsSignificant ? _windows[scale].Coefficients(_parameters) : [Noiseless];

    // Equation 5. Where a foreground is left that outshines the CMB, the moments overstate what a patch knows.
    private static MomentTable DownweightOutliers(ScaleData scale, MomentTable residuals)
    {
        const double Deviations = AdaptiveTuning.OutlierDeviations;
        double modesPerPatch = scale.Scale.Modes / residuals.Count;
        double limit = scale.Scale.Modes * (1 + Deviations * Math.Sqrt(2 / modesPerPatch) + Deviations / modesPerPatch);
        return MomentTable.Tabulate(residuals.Count, residuals.Size, (patch, weighted) =>
        {
            double wholeSkyChiSquared = scale.Coverage[patch] > 0 ? residuals[patch][^1] / scale.Coverage[patch] : 0;
            scale.Patches.AddTo(weighted, patch, wholeSkyChiSquared > limit ? limit / wholeSkyChiSquared : 1);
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

    private double JamesSteinFactor(double gain) =>
        AdaptiveTuning.ChanceAllowance * _data.Differences.RowCount is var chance && gain > chance ? 1 - chance / gain : 0;

    private (double[] Parameters, double Gain) Regress(MomentTable[] byScale)
    {
        // The precision J and the gradient h of (b, u), in blocks.
        (int size, int channels) = (_data.Size, _data.Differences.RowCount);
        (Matrix<double> j, Vector<double> h) = Regression.Read(
            _windows.Zip(byScale, (windows, patches) => windows.ForParameters(patches)).Aggregate((a, b) => a + b));
        Matrix<double> covarianceOfB = new SymmetricEigen(j.SubMatrix(0, size, 0, size)).PseudoInverse();
        Matrix<double> jBU = j.SubMatrix(0, size, size, channels), jUU = j.SubMatrix(size, channels, size, channels);

        // Equation 3: with b eliminated, what the data say of u alone.
        Vector<double> bWithoutNoise = covarianceOfB * h.SubVector(0, size);
        Vector<double> gradientOfU = h.SubVector(size, channels) - bWithoutNoise * jBU;
        Matrix<double> precisionOfU = jUU - jBU.TransposeThisAndMultiply(covarianceOfB * jBU);
        Vector<double> bestU = new SymmetricEigen(precisionOfU, RoundingMargin * jUU.Trace()).Solve(gradientOfU);
        double gain = bestU * gradientOfU;

        // Equation 4: u shrunk by what chance would gain, and the b that goes with it.
        Vector<double> u = JamesSteinFactor(gain) * bestU;
        return ([.. bWithoutNoise - covarianceOfB * (jBU * u), .. u], gain);
    }
}
