namespace Hgmca.Core;

/// <summary>What a fit measured of its channels' responses to the CMB. It is immutable.</summary>
/// <remarks>
/// The data give only the ratios between channels. The overall scale is that of <see cref="SeparationOptions.ReferenceChannel"/>,
/// or else the mean of the channels, without any that lie far from the rest.
/// </remarks>
public sealed class ChannelCalibration : FittedStage
{
    internal ChannelCalibration(
        IReadOnlyList<ChannelResponse> responses, bool isSignificant, bool isApplied, PolarizationAngles? angles = null) =>
        (Responses, IsSignificant, IsApplied, Angles) = ([.. responses], isSignificant, isApplied, angles);

    /// <summary>
    /// The response of each channel. It varies with ℓ only if the data show that it does. That of E and B includes the
    /// polarisation efficiency.
    /// </summary>
    public IReadOnlyList<ChannelResponse> Responses { get; }

    /// <summary>Whether the responses differ from 1 by more than their errors allow.</summary>
    public bool IsSignificant { get; }

    /// <summary>Whether the model divides the channels of every sky by the responses. Otherwise it takes them all as 1.</summary>
    public bool IsApplied { get; }

    /// <summary>The channels' polarisation angles; null for a temperature, and for a sky with too few modes.</summary>
    public PolarizationAngles? Angles { get; }

    /// <summary>What was found of the responses, and what is done about it.</summary>
    public override string ToString() =>
        IsApplied ? "the measured responses are divided out"
        : IsSignificant ? "the measured responses differ from 1, but are not divided out"
        : Responses.Any(response => response.IsMeasured) ? "the measured responses agree with 1, so nothing is corrected"
        : "the CMB does not stand out enough to measure the responses, so nothing is corrected";

    /// <inheritdoc/>
    public override FieldChannels Apply(FieldChannels channels, CancellationToken cancellation = default) =>
        ApplyFactors(Angles?.Undo(Guard.NotNull(channels)) ?? channels);

    /// <inheritdoc/>
    public override double FactorAt(int channel, int l) => IsApplied ? 1 / Responses[channel].At(l) : 1;

    internal override bool ChangesChannels => IsApplied || Angles?.AreApplied == true;

    /// <summary>The cards of a result's header.</summary>
    internal IEnumerable<FitsCard> Cards() =>
    [
        new("CALAPPLY", IsApplied, "whether the measured responses were divided out"),
        .. Responses.SelectMany((response, i) => !response.IsMeasured ? [] : new FitsCard[]
        {
            new($"GAIN{i + 1}", response.Gain, "measured response to the CMB"),
            new(FitsCard.Numbered("GAINER", i + 1), response.GainError, "its error"),
        }),
        .. Angles is { AreSignificant: true } ? CardsOf(Angles) : [],
    ];

    private static IEnumerable<FitsCard> CardsOf(PolarizationAngles angles) =>
    [
        new("ANGAPPLY", angles.AreApplied, "whether the measured angles were undone"),
        .. angles.Values.SelectMany((angle, i) => new FitsCard[]
        {
            new($"ANGLE{i + 1}", angle.Degrees, "[deg] measured polarisation angle"),
            new($"ANGERR{i + 1}", angles.Errors[i].Degrees, "[deg] its error"),
        }),
    ];
}
