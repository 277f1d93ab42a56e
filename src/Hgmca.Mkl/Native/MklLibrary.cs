using System.Runtime.InteropServices;

namespace Hgmca.Mkl;

/// <summary>The routines of a loaded mkl_rt. Matrices lie by columns with no padding, and callers check their lengths.</summary>
internal sealed unsafe class MklLibrary
{
    // The constants of mkl_service.h, mkl_types.h and mkl_cblas.h.
    private const int Integers32 = 0, Sequential = 1, Reproducible = 2, ByColumns = 102, Plain = 111, Transposed = 112;

    private readonly delegate* unmanaged<
        int, int, int, int, int, int, double, double*, int, double*, int, double, double*, int, void> _gemm;

    private readonly delegate* unmanaged<int, int, int, double*, int, int*, int> _getrf;
    private readonly delegate* unmanaged<int, byte, int, int, double*, int, int*, double*, int, int> _getrs;
    private readonly delegate* unmanaged<int, byte, int, double*, int, int> _potrf;
    private readonly delegate* unmanaged<int, byte, byte, int, double*, int, double*, int> _syevd;
    private readonly delegate* unmanaged<int, byte, int, int, double*, int, double*, double*, int, double*, int, int> _gesdd;
    private readonly delegate* unmanaged<void> _freeBuffers;

    /// <exception cref="DllNotFoundException">It is not MKL, or the process already uses it with 64-bit integers.</exception>
    public MklLibrary((nint Handle, string Path) library)
    {
        if (((delegate* unmanaged<int, int>)Export("MKL_Set_Interface_Layer"))(Integers32) != Integers32)
        {
            throw new DllNotFoundException(
                $"{library.Path}: this process already uses it with 64-bit integers. Load it here before other code does.");
        }

        // Otherwise the order of a sum would depend on the number of threads, and on where the collector has put an array.
        ((delegate* unmanaged<int, int>)Export("MKL_Set_Threading_Layer"))(Sequential);
        ((delegate* unmanaged<int, int>)Export("MKL_CBWR_Set"))(Reproducible);

        _gemm = (delegate* unmanaged<
            int, int, int, int, int, int, double, double*, int, double*, int, double, double*, int, void>)Export("cblas_dgemm");
        _getrf = (delegate* unmanaged<int, int, int, double*, int, int*, int>)Export("LAPACKE_dgetrf_work");
        _getrs = (delegate* unmanaged<int, byte, int, int, double*, int, int*, double*, int, int>)Export("LAPACKE_dgetrs_work");
        _potrf = (delegate* unmanaged<int, byte, int, double*, int, int>)Export("LAPACKE_dpotrf_work");
        _syevd = (delegate* unmanaged<int, byte, byte, int, double*, int, double*, int>)Export("LAPACKE_dsyevd");
        _gesdd = (delegate* unmanaged<int, byte, int, int, double*, int, double*, double*, int, double*, int, int>)
            Export("LAPACKE_dgesdd");
        _freeBuffers = (delegate* unmanaged<void>)Export("MKL_Free_Buffers");

        const int Length = 256;
        byte* text = stackalloc byte[Length];
        ((delegate* unmanaged<byte*, int, void>)Export("MKL_Get_Version_String"))(text, Length - 1);
        Version = Marshal.PtrToStringUTF8((nint)text)!.Split(' ', '-').SkipWhile(word => word != "Version").ElementAtOrDefault(1);

        nint Export(string name) => NativeLibrary.TryGetExport(library.Handle, name, out nint address)
            ? address
            : throw new DllNotFoundException($"{library.Path}: it lacks {name}, so it is not mkl_rt. {MklSearch.Remedy}");
    }

    /// <summary>Such as 2026.1.</summary>
    public string? Version { get; }

    /// <summary>C = α·A·B + β·C, where C is rows × columns, and A and B may be stored transposed.</summary>
    public void Multiply(
        bool turnsA, bool turnsB, int rows, int columns, int inner, double alpha, double[] a, double[] b, double beta, double[] c)
    {
        fixed (double* left = a, right = b, product = c)
        {
            _gemm(
                ByColumns, turnsA ? Transposed : Plain, turnsB ? Transposed : Plain, rows, columns, inner,
                alpha, left, turnsA ? inner : rows, right, turnsB ? columns : inner, beta, product, rows);
        }
    }

    /// <summary>Overwrites a matrix with L and U. If it is singular, U has a zero on its diagonal.</summary>
    public void FactorLU(int order, double[] matrix, int[] pivots)
    {
        fixed (double* entries = matrix)
        fixed (int* rows = pivots)
        {
            _getrf(ByColumns, order, order, entries, order, rows);
        }
    }

    /// <summary>Overwrites the right-hand sides with the solutions.</summary>
    public void SolveLU(int order, int columns, double[] factors, int[] pivots, double[] sides)
    {
        fixed (double* entries = factors, solutions = sides)
        fixed (int* rows = pivots)
        {
            _getrs(ByColumns, (byte)'N', order, columns, entries, order, rows, solutions, order);
        }
    }

    /// <summary>Overwrites the lower triangle with its factor, and says whether the matrix is positive definite.</summary>
    public bool FactorCholesky(int order, double[] matrix)
    {
        fixed (double* entries = matrix)
        {
            return _potrf(ByColumns, (byte)'L', order, entries, order) == 0;
        }
    }

    /// <summary>Overwrites a matrix with its eigenvectors, by rising eigenvalue, and says whether they converged.</summary>
    public bool SymmetricEigen(int order, double[] matrix, double[] values)
    {
        fixed (double* entries = matrix, eigenvalues = values)
        {
            return _syevd(ByColumns, (byte)'V', (byte)'L', order, entries, order, eigenvalues) == 0;
        }
    }

    /// <summary>Destroys a matrix to find its full SVD, and says whether that converged.</summary>
    public bool Svd(bool withVectors, int rows, int columns, double[] matrix, double[] values, double[] u, double[] vt)
    {
        fixed (double* entries = matrix, singular = values, left = u, right = vt)
        {
            byte job = (byte)(withVectors ? 'A' : 'N');
            return _gesdd(ByColumns, job, rows, columns, entries, rows, singular, left, rows, right, columns) == 0;
        }
    }

    public void FreeBuffers() => _freeBuffers();
}
