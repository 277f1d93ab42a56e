namespace Hgmca.Core;

/// <summary>The way from a field's maps to the channels that weights take. Every sky that meets a model goes this way.</summary>
/// <param name="Stages">The fitted stages, in order.</param>
/// <param name="Lmax">The band limit of the analysis.</param>
/// <param name="Filling">How holes are filled.</param>
internal sealed record StageChain(IReadOnlyList<FittedStage> Stages, int Lmax, HoleFilling Filling = HoleFilling.AboutDipole)
{
    public T? Find<T>() => Stages.OfType<T>().FirstOrDefault();

    /// <summary>The number of copies of the channels that it makes.</summary>
    public int Copies => Stages.Count(stage => stage.ChangesChannels);

    /// <summary>The chain without any continuation, which puts other channels' noise into a channel's gap.</summary>
    public StageChain OnFootprints => Stages is [FootprintContinuation, ..] ? this with { Stages = [.. Stages.Skip(1)] } : this;

    /// <summary>The channels as they were observed.</summary>
    public FieldChannels Analyze(ObservedMaps field, CancellationToken cancellation) =>
        field.Harmonics(Lmax, Filling, cancellation);

    /// <summary>The channels after the stages.</summary>
    public FieldChannels ChannelsOf(ObservedMaps field, CancellationToken cancellation) =>
        field.Staged is (var chain, var kept) && ReferenceEquals(chain, this)
            ? kept
            : Keep(field, Apply(Analyze(field, cancellation), cancellation));

    public FieldChannels Apply(FieldChannels channels, CancellationToken cancellation) =>
        Stages.Aggregate(channels, (before, stage) => stage.Apply(before, cancellation));

    /// <summary>Leaves with a field what <see cref="ChannelsOf"/> would give.</summary>
    public FieldChannels Keep(ObservedMaps field, FieldChannels channels) => (field.Staged = new(this, channels)).Item2;

    /// <summary>The product of the stages' factors.</summary>
    public double FactorAt(int channel, int l) => Stages.Aggregate(1.0, (factor, stage) => factor * stage.FactorAt(channel, l));
}
