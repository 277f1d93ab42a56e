namespace Hgmca.Healpix;

/// <summary>
/// The pure B of a patch, as a field: the part of B that no Q and U outside the patch can change (Bunn et al. 2003). Whatever
/// fills the outside drops out of it, and so does all E.
/// </summary>
/// <remarks>
/// With A the B of some Q and U outside, it is b + A·x for the x that leaves the least power, which conjugate gradients find.
/// </remarks>
internal static class PureProjection
{
    // Each step takes out modes that lie deeper in the patch. This many leave under 1e-2 of the power that a smooth fill leaks.
    private const int Steps = 30;

    /// <param name="b">The B of maps that were filled in any way.</param>
    /// <param name="outside">The pixels that were not observed.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static HarmonicCoefficients OfB(HarmonicCoefficients b, PixelSet outside, CancellationToken cancellation)
    {
        (int nside, HarmonicCoefficients noE) = (outside.Grid.Nside, HarmonicCoefficients.Sum(b.Lmax, (0, b)));
        (HealpixMap[]? direction, double previous) = (null, 0);
        for (int step = 0; step < Steps; step++)
        {
            HealpixMap[] slope = Array.ConvertAll(FieldTransforms.Spin2.Synthesize([noE, b], nside, cancellation), OutsideOnly);
            double norm = slope.Sum(map => SpanMath.Dot(map.Values, map.Values));
            if (!(norm > 0))
            {
                break;
            }

            direction = direction is null
                ? slope
                : [.. slope.Zip(direction, (now, last) => MapArithmetic.AddMultiple(now, norm / previous, last))];
            HarmonicCoefficients change = FieldTransforms.Spin2.Adjoint(direction, b.Lmax, cancellation)[1];
            double power = PowerSpectrum.Of(change).Values.ToArray().Select((cl, l) => (2 * l + 1) * cl).Sum();
            (b, previous) = (HarmonicCoefficients.Sum(b.Lmax, (1, b), (-norm / power, change)), norm);
        }

        return b;

        HealpixMap OutsideOnly(HealpixMap map) =>
            HealpixMap.Tabulate(map.Grid, map.Unit, map.Frame, pixel => outside.Contains(pixel) ? map.Storage[pixel] : 0);
    }
}
