using System.Numerics;
using MathNet.Numerics;

namespace Hgmca.Mkl;

/// <summary>
/// Math.NET's conventions on MKL's routines. Whatever those cannot take, such as empty matrices, arrays of the wrong length or
/// NaN, goes to the managed provider, so that its results and its errors stay the same.
/// </summary>
internal sealed class MklProvider(MklLibrary mkl)
    : ILinearAlgebraProvider,
    IManagedAlgebra<double>, IManagedAlgebra<float>, IManagedAlgebra<Complex>, IManagedAlgebra<Complex32>
{
    private static ManagedLinearAlgebraProvider Managed => ManagedLinearAlgebraProvider.Instance;

    public bool IsAvailable() => true;

    public void InitializeVerify()
    {
    }

    public void FreeResources() => mkl.FreeBuffers();

    public override string ToString() => $"Intel MKL {mkl.Version}";

    public void MatrixMultiply(double[] x, int rowsX, int columnsX, double[] y, int rowsY, int columnsY, double[] result) =>
        MatrixMultiplyWithUpdate(
            Transpose.DontTranspose, Transpose.DontTranspose, 1, x, rowsX, columnsX, y, rowsY, columnsY, 0, result);

    public void MatrixMultiplyWithUpdate(
        Transpose transposeA, Transpose transposeB, double alpha, double[] a, int rowsA, int columnsA,
        double[] b, int rowsB, int columnsB, double beta, double[] c)
    {
        (bool turnsA, bool turnsB) = (transposeA != Transpose.DontTranspose, transposeB != Transpose.DontTranspose);
        (int rows, int innerA) = turnsA ? (columnsA, rowsA) : (rowsA, columnsA);
        (int innerB, int columns) = turnsB ? (columnsB, rowsB) : (rowsB, columnsB);
        bool fits = Holds(a, rowsA, columnsA) && Holds(b, rowsB, columnsB) && Holds(c, rows, columns);
        if (fits && innerA == innerB && c != a && c != b)
        {
            mkl.Multiply(turnsA, turnsB, rows, columns, innerA, alpha, a, b, beta, c);
            return;
        }

        Managed.MatrixMultiplyWithUpdate(transposeA, transposeB, alpha, a, rowsA, columnsA, b, rowsB, columnsB, beta, c);
    }

    public void LUFactor(double[] data, int order, int[] ipiv)
    {
        if (!IsFinite(data, order, order) || ipiv?.Length != order)
        {
            Managed.LUFactor(data, order, ipiv);
            return;
        }

        // LAPACK counts rows from one.
        mkl.FactorLU(order, data, ipiv);
        foreach (ref int row in ipiv.AsSpan())
        {
            row--;
        }
    }

    public void LUSolveFactored(int columnsOfB, double[] a, int order, int[] ipiv, double[] b)
    {
        bool arePivots = ipiv?.Length == order && !ipiv.AsSpan().ContainsAnyExceptInRange(0, order - 1);
        if (arePivots && Holds(a, order, order) && Holds(b, order, columnsOfB) && a != b)
        {
            mkl.SolveLU(order, columnsOfB, a, Array.ConvertAll(ipiv!, row => row + 1), b);
            return;
        }

        Managed.LUSolveFactored(columnsOfB, a, order, ipiv, b);
    }

    // Solving for the identity gives infinities if the matrix is singular. LAPACK's inverse would leave finite factors.
    public void LUInverseFactored(double[] a, int order, int[] ipiv)
    {
        if (!Holds(a, order, order))
        {
            Managed.LUInverseFactored(a, order, ipiv);
            return;
        }

        double[] inverse = new double[a.Length];
        for (int i = 0; i < order; i++)
        {
            inverse[i * order + i] = 1;
        }

        LUSolveFactored(order, a, order, ipiv, inverse);
        inverse.CopyTo(a, 0);
    }

    public void CholeskyFactor(double[] a, int order)
    {
        if (!IsFinite(a, order, order))
        {
            Managed.CholeskyFactor(a, order);
            return;
        }

        if (!mkl.FactorCholesky(order, a))
        {
            throw new ArgumentException("The matrix is not positive definite.", nameof(a));
        }

        for (int column = 1; column < order; column++)
        {
            a.AsSpan(column * order, column).Clear();
        }
    }

    public void SingularValueDecomposition(
        bool computeVectors, double[] a, int rowsA, int columnsA, double[] s, double[] u, double[] vt)
    {
        bool fits = Holds(s, Math.Min(rowsA, columnsA), 1) && Holds(u, rowsA, rowsA) && Holds(vt, columnsA, columnsA);
        if (!(fits && IsFinite(a, rowsA, columnsA) && mkl.Svd(computeVectors, rowsA, columnsA, [.. a], s, u, vt)))
        {
            Managed.SingularValueDecomposition(computeVectors, a, rowsA, columnsA, s, u, vt);
        }
    }

    public void EigenDecomp(bool isSymmetric, int order, double[] matrix, double[] matrixEv, Complex[] vectorEv, double[] matrixD)
    {
        bool fits = Holds(matrixEv, order, order) && Holds(matrixD, order, order) && vectorEv?.Length == order;
        if (isSymmetric && fits && IsFinite(matrix, order, order))
        {
            double[] values = new double[order];
            matrix.CopyTo(matrixEv, 0);
            if (mkl.SymmetricEigen(order, matrixEv, values))
            {
                for (int i = 0; i < order; i++)
                {
                    vectorEv![i] = matrixD[i * order + i] = values[i];
                }

                return;
            }
        }

        Managed.EigenDecomp(isSymmetric, order, matrix, matrixEv, vectorEv, matrixD);
    }

    private static bool Holds(double[]? entries, int rows, int columns) =>
        rows > 0 && columns > 0 && entries?.Length == (long)rows * columns;

    private static bool IsFinite(double[] entries, int rows, int columns) =>
        Holds(entries, rows, columns) && Array.TrueForAll(entries, double.IsFinite);
}
