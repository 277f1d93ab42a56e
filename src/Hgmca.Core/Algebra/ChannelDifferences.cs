namespace Hgmca.Core;

/// <summary>
/// Splits channel space into a mean of the channels, which holds the CMB with unit gain, and an orthonormal basis Q of
/// the differences between channels, which hold none of it. Every CMB estimate is the mean less β·Qᵀx for some β.
/// </summary>
internal sealed class ChannelDifferences
{
    private readonly Vector<double> _response;

    /// <summary>With nothing to null. Helmert's contrasts of each channel with those before it are then an exact basis.</summary>
    /// <param name="response">The CMB's positive amplitude in each channel: ones, unless the channels were balanced.</param>
    public ChannelDifferences(Vector<double> response)
    {
        (_response, Mean) = (response, response / (response * response));
        Basis = CreateMatrix.Dense(response.Count, response.Count - 1, (row, column) =>
            row <= column ? response[row] * response[column + 1]
            : row == column + 1 ? -Math.Pow(response.SubVector(0, row).L2Norm(), 2)
            : 0).NormalizeColumns(2);
    }

    /// <summary>With the mean and the basis that some <see cref="Constraints"/> allow.</summary>
    public ChannelDifferences(Vector<double> response, Vector<double> mean, Matrix<double> basis) =>
        (_response, Mean, Basis) = (response, mean, basis);

    /// <summary>The CMB's mixing column, of unit norm.</summary>
    public Vector<double> CmbColumn => _response.Normalize(2);

    /// <summary>The weights of the mean: the smallest that keep the CMB and null what must be nulled.</summary>
    public Vector<double> Mean { get; }

    /// <summary>Q, channels × (channels − 1 − nulled spectra).</summary>
    public Matrix<double> Basis { get; }

    /// <summary>Changes the CMB's share in each column, so that an estimate with these channel weights is blind to it.</summary>
    public Matrix<double> Deproject(Matrix<double> columns, Vector<double> weights) =>
        columns - _response.OuterProduct(weights * columns);

    /// <summary>QᵀMQ: the second moments of the differences, from those of the channels.</summary>
    public Matrix<double> MomentsOf(Matrix<double> moments) => Basis.TransposeThisAndMultiply(moments * Basis);

    /// <summary>Channels × differences that are uncorrelated and of unit moment, one for each that exists.</summary>
    public Matrix<double> Whitened(Matrix<double> moments) =>
        Basis.ColumnCount == 0 ? Basis : Basis.TransposeAndMultiply(ComponentsOf(moments).Whitening());

    /// <summary>The moments of the differences with a weighted sum of the channels.</summary>
    public Vector<double> CrossMoments(Matrix<double> moments, Vector<double> weights) =>
        Basis.TransposeThisAndMultiply(moments * weights);

    /// <summary>The β of least variance: the regression of the mean on the differences.</summary>
    public Vector<double> Regress(Matrix<double> moments) =>
        Basis.ColumnCount == 0 ? CreateVector.Dense<double>(0) : ComponentsOf(moments).Solve(CrossMoments(moments, Mean));

    /// <summary>The channel weights of the estimate mean − β·Qᵀx.</summary>
    public Vector<double> Weights(Vector<double> beta) => Mean - Basis * beta;

    /// <summary>The channel weights of the estimate with the least second moment.</summary>
    public Vector<double> LeastVariance(Matrix<double> moments) => Weights(Regress(moments));

    // Equal channels differ only by rounding, and have no principal components.
    private SymmetricEigen ComponentsOf(Matrix<double> moments) =>
        new(MomentsOf(moments), (moments.Diagonal() * Basis.PointwisePower(2)).Maximum());
}
