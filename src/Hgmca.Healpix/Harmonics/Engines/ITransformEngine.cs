using System.Numerics;

namespace Hgmca.Healpix;

/// <summary>
/// Synthesis Y and its adjoint on plain memory: RING maps, and coefficients in m-major order. Each field takes
/// <see cref="Parts"/> entries of every list, and all results are overwritten.
/// </summary>
internal interface ITransformEngine
{
    int Nside { get; }

    int Lmax { get; }

    /// <summary>The maps of one field, which are as many as its sets of coefficients.</summary>
    int Parts { get; }

    double PixelArea { get; }

    /// <summary>map = Y·a.</summary>
    void Synthesize(FilteredHarmonics[] fields, Memory<double>[] maps);

    /// <summary>a = weight·Yᵀ·map.</summary>
    void Adjoint(Memory<double>[] maps, double weight, Memory<Complex>[] results);

    /// <summary>N·a, the quadrature of a synthesis, with no map and no FFT.</summary>
    void RoundTrip(Memory<Complex>[] fields, Memory<Complex>[] results);
}
