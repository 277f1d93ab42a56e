namespace Hgmca.Mkl;

/// <summary>
/// Hands Math.NET's products, LU and Cholesky factors, symmetric eigenvectors and SVDs of doubles to an installed Intel MKL.
/// Each call runs on the thread that makes it, so results have the same bits at any thread count.
/// </summary>
public static class MklAlgebra
{
    /// <summary>Makes MKL Math.NET's provider for the whole process. Call it once, before any fit.</summary>
    /// <inheritdoc cref="Load" path="/param|/exception"/>
    public static void Use(string? path = null) => LinearAlgebraControl.Provider = Load(path);

    /// <summary>The same as <see cref="Use"/>, but without a usable MKL the provider stays as it is.</summary>
    /// <inheritdoc cref="Load" path="/param"/>
    /// <returns>Whether MKL was loaded.</returns>
    public static bool TryUse(string? path = null)
    {
        try
        {
            Use(path);
            return true;
        }
        catch (DllNotFoundException)
        {
            return false;
        }
    }

    /// <summary>A provider that calls MKL, for <see cref="LinearAlgebraControl.Provider"/>.</summary>
    /// <param name="path">
    /// The library mkl_rt, its folder, or a conda environment that has it. By default the variable HGMCA_MKL names one. If
    /// that is not set, it is sought beside the application, in CONDA_PREFIX and MKLROOT, and among the system's libraries.
    /// </param>
    /// <exception cref="DllNotFoundException">There is no usable MKL. The message says why, and how to get one.</exception>
    public static ILinearAlgebraProvider Load(string? path = null) =>
        new MklProvider(new MklLibrary(MklSearch.Open(path, Environment.GetEnvironmentVariable)));
}
