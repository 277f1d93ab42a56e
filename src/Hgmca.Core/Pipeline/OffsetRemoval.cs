namespace Hgmca.Core;

/// <summary>
/// The stage that finds zero levels and dipoles which differ between temperature maps. The model then weighs ℓ &lt; 2
/// so as to keep what the channels share, or leaves it out of the result.
/// </summary>
public sealed record OffsetRemoval : IStage
{
    /// <inheritdoc/>
    public FittedStage? Fit(StageInput input)
    {
        ChannelBand first = Guard.NotNull(input).Fit.Bands[0];
        if (input.Channels.Spin != 0 || first.Lmin > 0)
        {
            return null;
        }

        var offsets = new ChannelOffsets(
            input.Sky, first, input.Leading, input.Options.ConstraintsIn(input.Sky.Description, first), input.Cancellation);
        input.Fit.Report(offsets.Warning);
        return offsets;
    }
}
