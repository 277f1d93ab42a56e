namespace Hgmca.Core;

/// <summary>The constants of the <see cref="ForegroundMaps"/>. They were chosen on simulations and on the real sky.</summary>
internal static class ForegroundTuning
{
    // The SEDs and the channels' gains are good to this fraction of a channel's rms at best. Shallow fits measure the rest.
    public const double ModelError = 0.01;
    public const int TrialFits = 3, TrialDepth = 2;

    // Those errors do not average down, so a patch counts for no more than this many measurements.
    public const double Modes = 10;

    // A patch's parameters differ from its parent's by this fraction of their spread over the sky, and so do those within it.
    public const double Step = 0.4, Within = 0.4;

    // Parameters stay within this many spreads of their means.
    public const double MaxSpreads = 4;

    // What is left of the CMB: a multiple of the least noise, and a fraction of the faintest channel.
    public const double CmbOverNoise = 10, CmbFraction = 0.05;

    public const int NewtonSteps = 5;

    // Real channels near 100 GHz, with CO and faint foregrounds, are missed by a quarter. More than this is suspect.
    public const double MaxMisfit = 0.35;
}
