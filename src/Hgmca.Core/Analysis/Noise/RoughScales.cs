using Complex = System.Numerics.Complex;

namespace Hgmca.Core;

/// <summary>Coarser grids and plain quadrature, for weighted scales that may err by a per cent.</summary>
internal static class RoughScales
{
    /// <summary>Coarser grids take little time, and the finest patches would have few pixels on them.</summary>
    public const int MinNside = 128;

    // Beyond 2.5·nside a quadrature errs by several per cent, so a scale may hold only this much of the sky's amplitude there.
    private const double MaxTail = 0.1;

    /// <summary>A scale at half its nside, if that carries what a beam leaves of it.</summary>
    public static PatchedScale Coarsened(PatchedScale scale, Beam beam)
    {
        (double[] window, int half) = ([.. scale.Wavelet.Window], scale.Nside / 2);
        IEnumerable<double> tail = window.Select((kernel, l) => kernel * beam[l]).Skip(SphericalHarmonics.DefaultLmax(half) + 1);
        return half >= MinNside && window.Length <= 3 * half && tail.All(amplitude => amplitude < MaxTail)
            ? scale with { Wavelet = new(window, half) }
            : scale;
    }

    /// <summary>Adds the coefficients of a scale's RING maps, through a window, to sums that nobody else holds yet.</summary>
    public static void AddQuadratures(
        Memory<double>[] maps, PatchedScale scale, double[] window, HarmonicCoefficients[] sums, CancellationToken cancellation)
    {
        int lmax = scale.Wavelet.Lmax;
        var engine = new HarmonicEngine(scale.Nside, lmax, cancellation);
        using var scratch = new Scratch();
        Memory<Complex>[] quadratures = scratch.TakeRows<Complex>(maps.Length, HarmonicCoefficients.CountFor(lmax));
        engine.Adjoint(maps, engine.PixelArea, quadratures);
        foreach ((Memory<Complex> alm, HarmonicCoefficients sum) in quadratures.Zip(sums))
        {
            new FilteredHarmonics(alm, lmax, window).AddTo(sum.Storage, sum.Lmax);
        }
    }
}
