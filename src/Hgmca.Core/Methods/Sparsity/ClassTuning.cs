namespace Hgmca.Core;

/// <summary>
/// The constants of the weights by class. They were chosen among about 250 designs, on noisy simulations in temperature and in B,
/// and on the real sky.
/// </summary>
internal static class ClassTuning
{
    // Each tier of brightness holds the brightest third of the one below it.
    public const int Tiers = 6, TierRatio = 3;

    // A scale is split into as many shapes as its modes can measure, by halving.
    public const int MaxShapes = 8, ModesPerShapeAndDifference = 8;

    public const int TrainingBlocks = 3000, Iterations = 6;

    // A block with its surroundings has this many times its own modes.
    public const double ContextGain = 3;

    // κ in equation 7. Within a class the foregrounds still have heavy tails, which a plain inverse of C would leave in.
    public const double NoiseLoading = 8;

    // γ in equation 8. With 1, a step could be as large as a class allows along what it lacks, and spoil its neighbours.
    public const double ShapePower = 0.75;

    // The variances that are tried for those steps, in half decades.
    public const int FirstDecade = -1, LastDecade = 5;
}
