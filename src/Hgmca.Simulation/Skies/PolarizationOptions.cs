namespace Hgmca.Simulation;

/// <summary>The polarisation of a simulated CMB. By default it has ΛCDM's E and lensing B, and no tensors.</summary>
public sealed record PolarizationOptions
{
    /// <summary>
    /// The tensor-to-scalar ratio r, from 0 to 10. It adds B modes; the tensors' fraction of T and E is left out.
    /// </summary>
    public double TensorToScalarRatio { get; init => field = Guard.InRange(value, 0, 10, nameof(TensorToScalarRatio)); }

    /// <summary>The factor on the built-in BB of lensing, from 0 to 10, which is drawn as a Gaussian. The default is 1.</summary>
    public double Lensing { get; init => field = Guard.InRange(value, 0, 10, nameof(Lensing)); } = 1;

    /// <summary>
    /// Your own C_ℓ in µK², with TT and at least up to the band limit. They replace the built-in spectra and their
    /// <see cref="Lensing"/>.
    /// </summary>
    public PolarizedSpectra? Spectra { get; init; }
}
