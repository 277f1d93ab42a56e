namespace Hgmca.Core;

/// <summary>What an <see cref="IStage"/> is fitted to.</summary>
public sealed class StageInput
{
    internal StageInput(FieldFit fit, FieldChannels channels) => (Fit, Channels) = (fit, channels);

    /// <summary>The sky, which describes the channels. For polarisation it is that of E.</summary>
    public MultiFrequencySky Sky => Fit.Sky.Observed.Components[0];

    /// <summary>The channels after the earlier stages.</summary>
    public FieldChannels Channels { get; }

    /// <summary>The settings of the fit, with its mask.</summary>
    public SeparationOptions Options => Fit.Options;

    /// <summary>Stops the fit.</summary>
    public CancellationToken Cancellation => Fit.Cancellation;

    internal FieldFit Fit { get; }

    /// <summary>T or E, which have the CMB that a stage can measure.</summary>
    internal IReadOnlyList<HarmonicCoefficients> Leading => Channels[Sky.Field];

    /// <summary>Adds a note to the model.</summary>
    public void Report(Note note) => Fit.Report(Guard.NotNull(note));
}
