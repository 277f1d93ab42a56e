namespace Hgmca.Healpix;

/// <summary>How the holes of a map are filled with a Gaussian field.</summary>
public sealed record InpaintingOptions
{
    /// <summary>The seed of the draw, and of the simulations by which the map's spectra are measured.</summary>
    public int Seed { get; init; }

    /// <summary>Whether to fill with the mean of all draws. It is nearest to the truth, but lacks power in the holes.</summary>
    public bool Mean { get; init; }

    /// <summary>
    /// The C_ℓ of a single map as it is: with its beam and its noise, in the square of its unit. It is zero beyond its end. By
    /// default it is measured on the kept pixels.
    /// </summary>
    public PowerSpectrum? Spectrum { get; init; }

    /// <summary>The same for Stokes maps. TB and EB are taken as zero.</summary>
    public PolarizedSpectra? Spectra { get; init; }

    /// <summary>The iterations after which the solve fails. Each is a pair of transforms; most maps take 20 to 125.</summary>
    public int MaxIterations { get; init => field = Guard.AtLeast(value, 1, nameof(MaxIterations)); } = 500;
}
