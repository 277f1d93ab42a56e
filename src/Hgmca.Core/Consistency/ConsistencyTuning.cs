namespace Hgmca.Core;

/// <summary>
/// The constants of the tests of channels against each other. Each trades missed mistakes for false alarms, and stands well
/// beyond what the sound skies of the benchmarks reach.
/// </summary>
internal static class ConsistencyTuning
{
    // Coherence is measured up to this ℓ on a whole sky, and further on a patch, for as many modes, or past a stated filter.
    // The limits bound the cost.
    public const int WholeSkyLmax = 96, MaxPatchLmax = 384, MaxLmax = 768;

    // The standard errors by which a coherence, or its gain in a trial, must stand out. The sky is not Gaussian, so this is high.
    public const double MinSigmas = 6;

    // A coherence counts above the first figure, which wrong frames hardly reach where their Galactic planes cross. Above the
    // second, no other frame is worth trying.
    public const double MinCoherence = 0.2, SureCoherence = 0.5;

    // A trial must raise a coherence, or the excess of E over B, by this factor.
    public const double MinGain = 2;

    // A channel with no cause found is blamed if the CMB should give it the first coherence, and it falls short by the factor or
    // by the difference. Any two skies have some coherence, from the Galactic plane.
    public const double MinExpectedCoherence = 0.3, MaxShortfall = 2.5, MaxCoherenceLoss = 0.35;

    // The Galactic plane is a strip of this half-width in degrees, and is at least this many times as bright as the rest.
    public const double PlaneDegrees = 4, MinPlaneContrast = 2.5;

    // A regression needs this many modes for each channel, and must explain this fraction of the variance to predict anything.
    public const double ModesPerChannel = 25, MinExplained = 0.8;

    // This fraction of each channel's variance is added as noise, so that maps with none do not get huge slopes.
    public const double Ridge = 1e-4;

    // A filter must take at least this fraction of the amplitude, and this many times the rms fraction that the regression and
    // the slope leave unexplained, which shows how well the others can stand in for the channel's foregrounds.
    public const double MinLoss = 0.1, MisfitFactor = 1.5;

    // No sky's C_ℓ at one scale is this far below that at four times its ℓ, by spin. EE has a trough near ℓ = 15.
    public const double MinRedness = 0.1, MinPolarizedRedness = 0.02;

    // Up to this ℓ no beam takes four fifths of the amplitude, and at none does a channel that has lost the last figure
    // still predict others. Such losses are a filter's.
    public const double MaxBeamlessMultipole = 80, MaxBeamLoss = 0.8, TotalLoss = 0.97;
}
