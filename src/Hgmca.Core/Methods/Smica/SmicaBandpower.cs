namespace Hgmca.Core;

/// <summary>The CMB's power in one of SMICA's bins, and how well the model fits there.</summary>
/// <param name="Lmin">The first multipole.</param>
/// <param name="Lmax">The last multipole.</param>
/// <param name="Power">
/// The mean ℓ(ℓ + 1)·C_ℓ/2π over the bin's modes, in the square of the sky's unit. It is unbiased, so noise can make a faint one
/// negative. If the channels' beams were given, they are divided out. The pixel window is not.
/// </param>
/// <param name="Error">
/// Its standard error, with cosmic variance and with all other parameters marginalised. It includes the change of the power with
/// the number of foregrounds, among the numbers that fit.
/// </param>
/// <param name="ChiSquared">The mismatch of the channels' spectra and the model's, as −2 ln L.</param>
/// <param name="DegreesOfFreedom">The bin's spectra less its own parameters: what χ² should be near.</param>
public sealed record SmicaBandpower(int Lmin, int Lmax, double Power, double Error, double ChiSquared, int DegreesOfFreedom);
