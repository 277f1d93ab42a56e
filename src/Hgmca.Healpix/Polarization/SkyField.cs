namespace Hgmca.Healpix;

/// <summary>The scalar fields into which a polarised sky decomposes.</summary>
public enum SkyField
{
    /// <summary>The temperature, which is Stokes I.</summary>
    T,

    /// <summary>The gradient part of the polarisation.</summary>
    E,

    /// <summary>The curl part of the polarisation.</summary>
    B,
}
