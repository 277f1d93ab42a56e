namespace Hgmca.Core;

/// <summary>See <see cref="FittedStage.Filter"/>.</summary>
internal sealed class ChannelFilter(double[][] factors) : FittedStage
{
    public double[][] Factors { get; } = factors.All(channel => channel.Length > 0 && channel.All(double.IsFinite))
        ? factors
        : throw new ArgumentException("Each channel needs at least one factor, and all must be finite.", nameof(factors));

    public override FieldChannels Apply(FieldChannels channels, CancellationToken cancellation = default) =>
        channels.Count == Factors.Length
            ? ApplyFactors(channels)
            : throw new ArgumentException(
                $"The filter is for {Factors.Length} channels, not {channels.Count}.", nameof(channels));

    public override double FactorAt(int channel, int l) => Factors[channel][Math.Min(l, Factors[channel].Length - 1)];
}
