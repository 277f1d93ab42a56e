namespace Hgmca.Healpix;

/// <summary>Shows a beam on the sky.</summary>
public static class BeamProfiles
{
    // A Gaussian's B(ℓ) is below 1e-17 past ℓσ = 9.
    private const double GaussianReach = 9;

    /// <summary>b(θ) = Σ (2ℓ + 1)/4π·B(ℓ)·P_ℓ(cos θ), per steradian (healpy's bl2beam).</summary>
    /// <param name="beam">A Gaussian of an arcsecond or more, or a table. One that ends before B has fallen rings.</param>
    /// <param name="radii">Two or more rising distances from the centre, from 0 to 180°.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static BeamProfile ToProfile(this Beam beam, IReadOnlyList<Angle> radii, CancellationToken cancellation = default)
    {
        if (Guard.NotNull(beam).Lmax is null && beam.Fwhm.Radians < Angle.FromArcminutes(1.0 / 60).Radians)
        {
            throw Guard.OutOfRange(nameof(beam), beam, $"an arcsecond wide or more, to have a profile");
        }

        int lmax = beam.Lmax ?? (int)(GaussianReach / Beam.SigmaOf(beam.Fwhm)) + 1;
        double[] terms = [.. Enumerable.Range(0, lmax + 1).Select(l => (2 * l + 1) / (4 * Math.PI) * beam[l])];
        return new(radii, ParallelLoop.Select(Guard.NotNull(radii).Count, ValueAt, cancellation));

        double ValueAt(int i) =>
            terms.Zip(BeamProfile.LegendreSeries(radii[i].Radians), (term, legendre) => term * legendre).Sum();
    }
}
