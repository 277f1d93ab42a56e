namespace Hgmca.Core;

/// <summary>The constants of the fit of the leaves. They were chosen on simulations.</summary>
internal static class LeafTuning
{
    // The first iterations fit one θ to the whole sky. The steps of the other levels then start at the second variance.
    public const int RootIterations = 3;
    public const double ClosedStep = 1e-8, FirstStep = 0.01;

    // The prior of a level's variance counts for this many measured steps. A learned spread is at most this many of the stated
    // one.
    public const double PriorSteps = 2, MaxSpread = 2;

    // Errors take the learned variances of the steps times this. Real parameters follow the brightness, so theirs do not average
    // down as independent steps would. It was chosen on LiteBIRD's Q and U with three Galaxies: at 1 the dust's error covers 0.59
    // to 0.64 of the pixels, and at 2 the synchrotron's covers 0.73.
    public const double ErrorSteps = 1.75;

    // The SEDs contradict the data if a parameter is at its limit on this fraction of the sky, where its component is this clear.
    public const double MaxFractionAtLimit = 0.01, MinSignalToNoise = 5;

    // The SEDs describe the data up to this mean χ² for each degree of freedom, which allows for a noise level that is 20 % off.
    // That proves little if θ has used more than the second fraction of the freedom.
    public const double MaxChiSquared = 1.5, MaxUsedFreedom = 0.5;

    // A fit with such a conflict may mix its foregrounds badly, so it is kept only if its CMB has this much less variance.
    public const double ConflictPenalty = 1.1;

    // The prior is learned up to this iteration. It converges far more slowly than θ, which could not settle while it drifts.
    public const int LastLearning = 16;

    // A leaf's step is halved when it turns back, and otherwise grows by this factor, as in Rprop (Riedmiller and Braun 1993).
    public const double StrideGrowth = 1.2;

    // The errors of the SEDs start at this fraction of the foregrounds, and their squares change by at most this factor at a
    // time.
    public const double FirstSedError = 0.01, MaxErrorChange = 5;
    public const int ErrorIterations = 10;

    // A channel that the amplitudes fit exactly says nothing of its error.
    public const double MinFreedom = 1e-9;

    // The most that θ moves in one iteration, in spreads, and the rms move that ends the fit, in standard errors.
    public const double MaxMove = 1, Tolerance = 0.1;
}
