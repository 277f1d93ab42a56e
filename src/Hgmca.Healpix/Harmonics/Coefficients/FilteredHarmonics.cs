using System.Numerics;

namespace Hgmca.Healpix;

/// <summary>Coefficients as a synthesis reads them. It applies the window as it goes, so no filtered copy is made.</summary>
/// <param name="Values">The coefficients in m-major order.</param>
/// <param name="Lmax">The band limit of that order, which may be above the transform's.</param>
/// <param name="Window">A factor for each ℓ of the transform; null for ones.</param>
internal sealed record FilteredHarmonics(Memory<Complex> Values, int Lmax, double[]? Window = null)
{
    /// <summary>The first ℓ that the window lets through.</summary>
    public int Lmin { get; } = Window.AsSpan().IndexOfAnyExcept(0.0);

    /// <summary>Sets of one band limit, with no window.</summary>
    public static FilteredHarmonics[] Plain(IEnumerable<Memory<Complex>> sets, int lmax) =>
        [.. sets.Select(set => new FilteredHarmonics(set, lmax))];
}
