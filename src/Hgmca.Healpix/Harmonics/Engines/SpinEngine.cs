namespace Hgmca.Healpix;

/// <summary>What spin 2 adds to a <see cref="HarmonicEngine"/>.</summary>
internal static class SpinEngine
{
    /// <summary>The memory of the expansions, besides that of the scalar transforms. Fields take them in turn.</summary>
    public static double WorkingBytes(int lmax, int fields) => Math.Min(fields, 1) * Compute.Threads * SpinExpansion.Bytes(lmax);
}
