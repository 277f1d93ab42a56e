namespace Hgmca.Core;

/// <summary>The constants of the parametric fit. They were chosen on simulations.</summary>
internal static class ParametricTuning
{
    // The leaves carry the multipoles at which the widest beam is above this, in pixels of at most this nside.
    public const double MinBeam = 0.5;
    public const int MaxNside = 128;

    // A larger error of the SEDs gets a warning.
    public const double MaxSedError = 0.1;

    // No noise is below this fraction of a channel's mean square, so that a noiseless simulation has finite weights.
    public const double MinNoise = 1e-14;

    // The finer scales: their depth, their least number of modes, their SEDs' least error, and θ's spread within a patch.
    public const int FineDepth = 4;
    public const double FineModes = 600, FineSedError = 0.01, Within = 0.4;

    // Free SEDs are taken at a scale only if their map is the better one by this many standard deviations. Where the two are
    // about as good, a mixture lowered the whitened error of a simulated survey, but raised that of its map.
    public const double MinDeviations = 3;

    // Their fraction varies on patches of 3.7° at the finest. Smaller ones would hold too few modes to measure it.
    public const int FractionDepth = 5;

    // The draw that measures chance, over the CMB. A fainter one is lost among the fit's discrete choices, and a brighter one
    // changes the fit that it measures.
    public const double ProbeAmplitude = 0.5;
    public const int ProbeSeed = 1_937_021;

    // θ varies within a leaf too, by this many spreads. That is part of its stated error.
    public const double WithinLeaf = 0.1;
}
