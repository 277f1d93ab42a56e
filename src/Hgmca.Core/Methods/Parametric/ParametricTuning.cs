namespace Hgmca.Core;

/// <summary>The constants of the parametric fit. They were chosen on simulations.</summary>
internal static class ParametricTuning
{
    // The leaves carry the multipoles at which the widest beam is above this, in pixels of at most this nside.
    public const double LeastBeam = 0.5;
    public const int MostNside = 128;

    // A larger error of the laws gets a warning.
    public const double MostLawError = 0.1;

    // No noise is below this share of a channel's mean square, so that a noiseless simulation has finite weights.
    public const double LeastNoise = 1e-14;

    // The finer scales: their depth, their least number of modes, their laws' least error, and θ's spread within a patch.
    public const int FineDepth = 4;
    public const double FineModes = 600, FineLawError = 0.01, Within = 0.4;

    // θ varies within a leaf too, by this many spreads. That is part of its stated error.
    public const double WithinLeaf = 0.1;
}
