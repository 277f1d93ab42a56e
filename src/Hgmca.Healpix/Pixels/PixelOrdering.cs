namespace Hgmca.Healpix;

/// <summary>How the pixels of a HEALPix grid are numbered.</summary>
public enum PixelOrdering
{
    /// <summary>Along rings of constant latitude, from north to south. Any nside.</summary>
    Ring,

    /// <summary>Along a quadtree in each of the twelve faces. Nside is a power of two.</summary>
    Nested,
}
