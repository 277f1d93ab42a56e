namespace Hgmca.Healpix;

/// <summary>
/// What a map's values are, which decides how they follow a change of pixels, frame, beam or unit. Noise is taken to be
/// independent between pixels. In all but a signal, a pixel that is zero or missing was not observed.
/// </summary>
public enum MapKind
{
    /// <summary>A temperature, or any other field on the sky.</summary>
    Signal,

    /// <summary>
    /// The variance of each pixel's noise. It becomes that of the averaged or smoothed map, and converts by the square of a
    /// unit's factor. Smaller pixels get the variance that keeps the noise level.
    /// </summary>
    Variance,

    /// <summary>The same for a covariance, which may be negative.</summary>
    Covariance,

    /// <summary>The square root of a <see cref="Variance"/>.</summary>
    Rms,

    /// <summary>The inverse of a <see cref="Variance"/>. It adds up in larger pixels, and is shared among smaller ones.</summary>
    InverseVariance,

    /// <summary>Hit counts or observing times. They keep their sum.</summary>
    Hits,

    /// <summary>Weights of any scale. They are averaged, and keep their zeros in a rotation.</summary>
    Weight,

    /// <summary>
    /// Weights that keep every hole: a larger pixel is cut if any part of it is. A mask of two values keeps just those.
    /// </summary>
    Mask,

    /// <summary>The observed fraction of each pixel. It is averaged, and keeps its area.</summary>
    Coverage,
}
