namespace Hgmca.Core;

/// <summary>The constants of the ILC family that were chosen on skies.</summary>
internal static class IlcTuning
{
    // On less of the sky a plain covariance rests on a few large modes, whose chance correlations can leave tens of µK.
    public const double SmallSkyFraction = 1.0 / 3;

    // A footprint's allowance for chance, in units of the χ² that chance gains on average.
    public const double ChanceAllowance = 3;

    // The plain ILC needs no transform, so the calibration is checked only where that is quick and the CMB is brightest.
    public const int MostCheckedLmax = 640;

    // The offsets alone need no more than this.
    public const int MostOffsetLmax = 96;

    // Splits shift the weights in patches of this many modes, along differences whose share of signal is this many standard
    // errors, and this large. A share s multiplies the variance of chance errors by 1/s².
    public const double CrossModes = 50, CrossSignificance = 10, LeastSignalShare = 0.05;
}
