namespace Hgmca.Core;

/// <summary>
/// Splits channel space into the channel mean, which holds the CMB with unit gain, and an orthonormal basis Q of the
/// differences between channels, which hold none of it. Every CMB estimate is the mean less β·Qᵀx for some β.
/// </summary>
internal sealed class ChannelDifferences(int channels)
{
    /// <summary>The CMB's mixing column, of unit norm.</summary>
    public Vector<double> CmbColumn { get; } = CreateVector.Dense(channels, 1 / Math.Sqrt(channels));

    /// <summary>The weights of the channel mean.</summary>
    public Vector<double> Mean { get; } = CreateVector.Dense(channels, 1.0 / channels);

    /// <summary>Q, channels × (channels − 1): Helmert's contrasts of each channel with those before it.</summary>
    public Matrix<double> Basis { get; } = CreateMatrix.Dense(
        channels,
        channels - 1,
        (row, column) => (row <= column ? 1 : row == column + 1 ? -row : 0) / Math.Sqrt((column + 1.0) * (column + 2)));

    /// <summary>QᵀMQ: the second moments of the differences, from those of the channels.</summary>
    public Matrix<double> MomentsOf(Matrix<double> moments) => Basis.TransposeThisAndMultiply(moments * Basis);

    /// <summary>The moments of the differences with a weighted sum of the channels.</summary>
    public Vector<double> CrossMoments(Matrix<double> moments, Vector<double> weights) =>
        Basis.TransposeThisAndMultiply(moments * weights);

    /// <summary>The β of least variance: the regression of the mean on the differences.</summary>
    public Vector<double> Regress(Matrix<double> moments) =>
        new SymmetricEigen(MomentsOf(moments)).Solve(CrossMoments(moments, Mean));

    /// <summary>The channel weights of the estimate mean − β·Qᵀx.</summary>
    public Vector<double> Weights(Vector<double> beta) => Mean - Basis * beta;

    /// <summary>The columns that have the given differences and to which the estimate of a given β is blind.</summary>
    public Matrix<double> Lift(Matrix<double> differences, Vector<double> beta) =>
        Basis * differences + CreateVector.Dense(channels, 1.0).OuterProduct(beta * differences);
}
