namespace Hgmca.Healpix;

/// <summary>
/// The shapes of a mask's taper, under NaMaster's names. x runs from 0 at the nearest masked pixel to 1 at the taper's width.
/// </summary>
public enum TaperShape
{
    /// <summary>(1 − cos πx)/2.</summary>
    C2,

    /// <summary>x − sin(2πx)/2π, which starts and ends with no curvature.</summary>
    C1,

    /// <summary>
    /// The holes grow by 2.5 widths and about a pixel, and are then smoothed by a Gaussian whose σ is the width. It reaches five
    /// times as far as the others, and rings if the width is below a pixel.
    /// </summary>
    Smooth,
}
