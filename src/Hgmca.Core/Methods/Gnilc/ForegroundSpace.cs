namespace Hgmca.Core;

/// <summary>
/// The foregrounds that stand above the noise at one scale and place. Their estimate in every channel is F·U·x.
/// </summary>
/// <param name="Columns">The columns of F in turn.</param>
/// <param name="Unmixing">The rows of U = (FᵀR⁻¹F)⁻¹·FᵀR⁻¹ in turn.</param>
internal sealed record ForegroundSpace(double[][] Columns, double[][] Unmixing)
{
    public int Dimension => Columns.Length;

    /// <summary>Finds them from the channels' differences, which hold no CMB to correlate with by chance.</summary>
    /// <param name="moments">R, the channels' local covariance.</param>
    /// <param name="noise">N, each channel's noise there.</param>
    /// <param name="cmb">The CMB's variance.</param>
    /// <param name="ilc">The local weights of least variance, from which each foreground's share along the CMB follows.</param>
    public static ForegroundSpace Find(Matrix<double> moments, Vector<double> noise, double cmb, Vector<double> ilc)
    {
        // In units of the noise: the mean of least noise, and the differences z, which are uncorrelated with its noise.
        Vector<double> sizes = noise.PointwiseSqrt(), response = 1 / sizes;
        var differences = new ChannelDifferences(response);
        var parts = new SymmetricEigen(differences.MomentsOf(moments.PointwiseDivide(sizes.OuterProduct(sizes))));

        // Akaike's criterion, 2m + Σ (λ − ln λ − 1) over the rest, falls with each eigenvalue that passes this.
        double[] powers = [.. parts.Values.TakeWhile(power => power > 1 && power - Math.Log(power) - 1 > 2)];
        Vector<double>[] axes = [.. powers.Select((_, k) => differences.Basis * parts.Vectors.Column(k))];

        // An ILC takes out (λ − 1)/λ of what a foreground puts in the mean.
        double[] cmbParts = [.. axes.Zip(powers, (axis, power) => -(axis * ilc.PointwiseMultiply(sizes)) * power / (power - 1))];
        Vector<double> rest = axes.Zip(cmbParts).Aggregate(differences.Mean, (sum, term) => sum - term.Second * term.First);
        double variance = rest * rest + cmb;
        return new(
            [.. axes.Zip(cmbParts, (axis, cmbPart) => (axis.PointwiseMultiply(sizes) + cmbPart).ToArray())],
            [.. axes.Zip(cmbParts, (axis, cmbPart) => (axis + cmbPart / variance * rest).PointwiseDivide(sizes).ToArray())]);
    }

    /// <summary>The weights that give the foregrounds in one of the channels.</summary>
    public Vector<double> WeightsFor(int channel, int count)
    {
        double[] weights = new double[count];
        for (int k = 0; k < Dimension; k++)
        {
            SpanMath.AddScaled(Unmixing[k], Columns[k][channel], weights);
        }

        return CreateVector.Dense(weights);
    }
}
