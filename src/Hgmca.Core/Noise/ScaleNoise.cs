namespace Hgmca.Core;

/// <summary>The noise of a band's channels at one scale.</summary>
/// <param name="Model">Gives its patterns on the sky.</param>
/// <param name="Band">The channels.</param>
/// <param name="Mean">What it adds to the moments of a whole sky.</param>
internal sealed record ScaleNoise(NoiseModel Model, ChannelBand Band, Vector<double> Mean)
{
    /// <summary>The same for a sky that is all like each patch of a level. Even noise has one row for all.</summary>
    public NodeTable In(int level)
    {
        double[][] patterns = [.. Band.Channels.Select(channel => Model.Pattern(channel, Model.Patterns is null ? 0 : level))];
        return NodeTable.Tabulate(patterns[0].Length, Mean.Count, (patch, channel) => Mean[channel] * patterns[channel][patch]);
    }
}
