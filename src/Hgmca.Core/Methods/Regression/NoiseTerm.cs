using static System.FormattableString;

namespace Hgmca.Core;

/// <summary>The parameters of β = b + D·u that a whole band shares. Equations are numbered as in docs/methods/hgmca.md.</summary>
/// <param name="Parameters">b, and then u.</param>
/// <param name="Gain">The fall in χ² that u would bring.</param>
/// <param name="IsSignificant">Whether that is more than chance, so that u is not zero.</param>
internal sealed record NoiseTerm(double[] Parameters, double Gain, bool IsSignificant)
{
    // With equal beams one combination of u has no effect. Its precision is a difference of terms, and only their rounding.
    private const double RoundingMargin = 1e5;

    /// <summary>From the <see cref="Regression"/> of b, which has a number of entries, and u.</summary>
    public static NoiseTerm Fit(Matrix<double> moments, int size)
    {
        // The precision J and the gradient h of (b, u), in blocks.
        (Matrix<double> j, Vector<double> h) = Regression.Read(moments);
        int channels = h.Count - size;
        Matrix<double> covarianceOfB = new SymmetricEigen(j.SubMatrix(0, size, 0, size)).PseudoInverse();
        Matrix<double> jBU = j.SubMatrix(0, size, size, channels), jUU = j.SubMatrix(size, channels, size, channels);

        // Equation 3: with b eliminated, what the data say of u alone.
        Vector<double> bWithoutNoise = covarianceOfB * h.SubVector(0, size);
        Vector<double> gradientOfU = h.SubVector(size, channels) - bWithoutNoise * jBU;
        Matrix<double> precisionOfU = jUU - jBU.TransposeThisAndMultiply(covarianceOfB * jBU);
        Vector<double> bestU = new SymmetricEigen(precisionOfU, RoundingMargin * jUU.Trace()).Solve(gradientOfU);
        double gain = bestU * gradientOfU, chance = AdaptiveTuning.ChanceAllowance * channels;

        // Equation 4: u shrunk by what chance would gain, and the b that goes with it.
        Vector<double> u = (gain > chance ? 1 - chance / gain : 0) * bestU;
        return new([.. bWithoutNoise - covarianceOfB * (jBU * u), .. u], gain, gain > chance);
    }

    /// <summary>
    /// Equation 5: the factor on each patch's moments, from the <see cref="Regression"/> of what a first fit leaves. Where a
    /// foreground is left that outshines the CMB, the moments overstate what a patch knows.
    /// </summary>
    public static double[] Trust(ScaleData scale, MomentTable residuals)
    {
        const double Deviations = AdaptiveTuning.OutlierDeviations;
        double modesPerPatch = scale.Scale.Modes / residuals.Count;
        double limit = scale.Scale.Modes * (1 + Deviations * Math.Sqrt(2 / modesPerPatch) + Deviations / modesPerPatch);
        return ParallelLoop.Fill(new double[residuals.Count], patch =>
        {
            double wholeSkyChiSquared = scale.Coverage[patch] > 0 ? residuals[patch][^1] / scale.Coverage[patch] : 0;
            return wholeSkyChiSquared > limit ? limit / wholeSkyChiSquared : 1;
        });
    }

    /// <summary>What was chosen and why.</summary>
    public Note Describe(string by) => IsSignificant
        ? Note.Choice(
            "noise-term", Invariant($"weights that follow the noise by {by}: they lower chi-squared by {Gain:F0}"),
            ("chi2", Gain))
        : Note.Choice(
            "no-noise-term", Invariant($"no allowance for noise: it would lower chi-squared by only {Gain:F0}"), ("chi2", Gain));
}
