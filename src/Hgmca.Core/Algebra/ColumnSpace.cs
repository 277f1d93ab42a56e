using MathNet.Numerics.LinearAlgebra.Factorization;

namespace Hgmca.Core;

/// <summary>The span of a matrix's columns, some of which may repeat others.</summary>
internal sealed class ColumnSpace
{
    private readonly Svd<double> _factors;
    private readonly int _rank;

    /// <summary>Factorises a matrix that is not zero. Singular values count above a tolerance, relative to the largest.</summary>
    public ColumnSpace(Matrix<double> columns, double tolerance = 1e-10)
    {
        _factors = columns.Svd();
        _rank = _factors.S.Count(value => value > tolerance * _factors.S[0]);
        Basis = _factors.U.SubMatrix(0, columns.RowCount, 0, _rank);
    }

    /// <summary>Orthonormal columns with the same span.</summary>
    public Matrix<double> Basis { get; }

    /// <summary>Orthonormal columns at right angles to the span; none if it is the whole space.</summary>
    public Matrix<double> Complement() =>
        CreateMatrix.Dense(Basis.RowCount, Basis.RowCount - _rank, (row, k) => _factors.U[row, _rank + k]);

    public Matrix<double> Projector() => Basis.TransposeAndMultiply(Basis);

    public Matrix<double> PseudoInverse() =>
        CreateMatrix.Dense(_factors.VT.RowCount, _rank, (row, k) => _factors.VT[k, row] / _factors.S[k])
            .TransposeAndMultiply(Basis);
}
