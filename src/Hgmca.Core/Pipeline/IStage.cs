namespace Hgmca.Core;

/// <summary>
/// A link of a <see cref="SeparationPipeline"/> that comes before the weights. It is fitted once for a temperature, and once for
/// E and B together.
/// </summary>
public interface IStage
{
    /// <summary>Learns from the channels, as the stages before it have left them.</summary>
    /// <returns>The step that the model is to take on every sky; null for none.</returns>
    FittedStage? Fit(StageInput input);
}
