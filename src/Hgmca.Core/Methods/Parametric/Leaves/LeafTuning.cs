namespace Hgmca.Core;

/// <summary>The constants of the fit of the leaves. They were chosen on simulations.</summary>
internal static class LeafTuning
{
    // The first iterations fit one θ to the whole sky. The steps of the other levels then start at the second variance.
    public const int RootIterations = 3;
    public const double ClosedStep = 1e-8, FirstStep = 0.01;

    // The prior of a level's variance counts for this many measured steps. A learned spread is at most this many of the stated
    // one.
    public const double PriorSteps = 2, MostSpread = 2;

    // The laws contradict the data if a parameter is at its limit on this share of the sky, where its component is this clear.
    public const double MostShareAtLimit = 0.01, LeastSignalToNoise = 5;

    // A fit with such a conflict may mix its foregrounds badly, so it is kept only if its CMB has this much less variance.
    public const double ConflictPenalty = 1.1;

    // After this many iterations, moves are halved, so that θ cannot swing to and fro.
    public const int DampedFrom = 16;

    // The errors of the laws start at this share of the foregrounds, and their squares change by at most this factor at a time.
    public const double FirstLawError = 0.01, MostErrorChange = 5;
    public const int ErrorIterations = 10;

    // A channel that the amplitudes fit exactly says nothing of its error.
    public const double LeastFreedom = 1e-9;

    // The most that θ moves in one iteration, in spreads, and the rms move that ends the fit, in standard errors.
    public const double MostMove = 1, Tolerance = 0.1;
}
