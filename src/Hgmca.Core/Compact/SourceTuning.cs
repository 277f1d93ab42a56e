namespace Hgmca.Core;

/// <summary>The constants of the search for compact sources. Lengths are in units of <see cref="SourceProfile.Core"/>.</summary>
internal static class SourceTuning
{
    // In standard deviations. A lower one takes peaks of the background for sources, and a higher one leaves more in the map.
    public const double Threshold = 5;

    // A position that the user gives was not picked among many, so less is needed of it.
    public const double ThresholdOfGiven = 3;

    // The brightest pixel of a source at the threshold can lie this far below it.
    public const double PixelLoss = 0.7;

    // Each round takes out what the one before found, which shows the fainter neighbours.
    public const int Rounds = 3;

    // Bounds the time of a search and the size of a model.
    public const int MaxSources = 50_000;

    // The shape is fitted within the first radius, the surroundings judged within the second, and the third ends the template.
    public const double ShapeRadius = 1.25, SurroundingsRadius = 3, StampRadius = 3.5;

    // The FWHM in pixels from which a fit starts if the beams are unknown, and the most at which it may end.
    public const double FirstWidth = 2.5, MaxWidth = 8;

    // This many sources of this significance measure the width.
    public const int WidthSources = 5, WidthSignificance = 7;

    // A patch holds at least this many squares of the core's size, and this many for each channel.
    public const int CoresPerPatch = 150, CoresPerChannel = 12;

    // The scatter of a spectrum about its SED: in each channel, and in the coefficient of ln²ν.
    public const double Scatter = 0.05, Curvature = 0.1;

    // A source whose surroundings are this many times rougher than its patch, and which does not stand this far above them, is
    // a knot of the Galaxy. Its spectrum would be misjudged, so it is left to the weights.
    public const double Roughness = 2, ClearSignificance = 15;

    // So is one after whose removal the CMB would be this many standard deviations from zero.
    public const double MaxLeft = 3;

    // No source counts for more than this in the χ² that they would add to the CMB, and together they must add this much.
    public const double MaxLeakEach = 3, MinLeak = 20;

    // A search is made again if it ends with a width that is this far from its filter's, in units of the core. A smaller
    // figure repeats more searches, and a larger one loses faint sources to a filter of the wrong width.
    public const double Mismatch = 0.45;
    public const int MaxSearches = 3;

    // Bright sources inflate the covariance and so hide fainter ones. Each trimming shows more, for a pass over the patch.
    public const int Trimmings = 3;

    // Gauss-Seidel sweeps over the amplitudes. With fewer, sources that overlap keep some of each other's flux.
    public const int Sweeps = 3;
}
