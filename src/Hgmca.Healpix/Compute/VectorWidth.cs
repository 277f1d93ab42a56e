namespace Hgmca.Healpix;

/// <summary>The register width that the numerical kernels use.</summary>
public enum VectorWidth
{
    /// <summary>No vector instructions.</summary>
    Scalar = 0,

    /// <summary>SSE or Arm NEON.</summary>
    Bits128 = 128,

    /// <summary>AVX2.</summary>
    Bits256 = 256,

    /// <summary>AVX-512.</summary>
    Bits512 = 512,
}
