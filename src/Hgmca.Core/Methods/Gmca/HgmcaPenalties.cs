namespace Hgmca.Core;

/// <summary>The strengths of the three priors in the HGMCA loss.</summary>
/// <param name="Sparsity">λ_S, in the sky's unit. Sources are soft-thresholded at λ_S/2.</param>
/// <param name="Hierarchy">λ_A, in the unit's square: ties each foreground's SED to that of the parent patch.</param>
/// <param name="Cmb">λ_CMB, in the unit's square: ties the CMB's SED to equal entries.</param>
public readonly record struct HgmcaPenalties(double Sparsity, double Hierarchy, double Cmb);
