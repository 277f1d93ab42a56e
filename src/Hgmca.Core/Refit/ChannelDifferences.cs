namespace Hgmca.Core;

/// <summary>
/// Splits channel space into a mean of the channels, which holds the CMB with unit gain, and an orthonormal basis Q of
/// the differences between channels, which hold none of it. Every CMB estimate is the mean less β·Qᵀx for some β.
/// </summary>
internal sealed class ChannelDifferences
{
    /// <param name="channels">The number of channels.</param>
    /// <param name="nulled">Spectra to which the mean, the differences and so all estimates are blind; null if none.</param>
    public ChannelDifferences(int channels, Matrix<double>? nulled = null)
    {
        CmbColumn = CreateVector.Dense(channels, 1 / Math.Sqrt(channels));
        Mean = CreateVector.Dense(channels, 1.0 / channels);

        // Helmert's contrasts of each channel with those before it.
        Basis = CreateMatrix.Dense(
            channels,
            channels - 1,
            (row, column) => (row <= column ? 1 : row == column + 1 ? -row : 0) / Math.Sqrt((column + 1.0) * (column + 2)));
        if (nulled is not null)
        {
            var space = new ColumnSpace(Basis.TransposeThisAndMultiply(nulled));
            Mean = Weights(Mean * nulled * space.PseudoInverse());
            Basis *= space.Complement();
        }
    }

    /// <summary>The CMB's mixing column, of unit norm.</summary>
    public Vector<double> CmbColumn { get; }

    /// <summary>The weights of the mean: the smallest that keep the CMB and null what must be nulled.</summary>
    public Vector<double> Mean { get; }

    /// <summary>Q, channels × (channels − 1 − nulled spectra).</summary>
    public Matrix<double> Basis { get; }

    /// <summary>Changes the CMB's share in each column, so that an estimate with these channel weights is blind to it.</summary>
    public static Matrix<double> Hide(Matrix<double> columns, Vector<double> weights) =>
        columns - CreateVector.Dense(columns.RowCount, 1.0).OuterProduct(weights * columns);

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
}
