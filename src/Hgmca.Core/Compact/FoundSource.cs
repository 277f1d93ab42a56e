namespace Hgmca.Core;

/// <summary>What a model keeps of a <see cref="CompactSource"/>.</summary>
/// <param name="Position">Where it lies.</param>
/// <param name="Flux">Its flux in each channel, in the sky's unit times steradians.</param>
/// <param name="EstimatorWeights">The channel weights that give 1 for that flux, and nothing for the CMB.</param>
/// <param name="Index">α, or β if it is dusty.</param>
/// <param name="Significance">See <see cref="SourceFit.Significance"/>.</param>
/// <param name="SignalToNoise">See <see cref="SourceFit.SignalToNoise"/>.</param>
/// <param name="IsDusty">Its kind.</param>
/// <param name="IsGiven">Whether its position is the user's.</param>
/// <param name="IsRemoved">Whether it is taken out of the channels.</param>
internal sealed record FoundSource(
    SkyDirection Position, double[] Flux, double[] EstimatorWeights, double Index, double Significance, double SignalToNoise,
    bool IsDusty, bool IsGiven, bool IsRemoved);
