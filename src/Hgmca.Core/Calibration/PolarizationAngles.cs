using static System.FormattableString;

namespace Hgmca.Core;

/// <summary>
/// The errors α of the channels' polarisation angles, as a fit measured them beyond any <see cref="Channel.PolarizationAngle"/>.
/// A channel holds Q + iU times exp(2iα), in HEALPix's convention. It is immutable.
/// </summary>
/// <remarks>
/// Their differences rest on no assumption. What they share is measured on the assumption that the CMB has no EB; with
/// <see cref="SeparationOptions.KeepCommonAngle"/> they are instead taken about their mean.
/// </remarks>
public sealed class PolarizationAngles
{
    internal PolarizationAngles(IEnumerable<double> radians, IEnumerable<double> errors, bool areSignificant, bool areApplied) =>
        (Values, Errors, AreSignificant, AreApplied) =
            ([.. radians.Select(Angle.FromRadians)], [.. errors.Select(Angle.FromRadians)], areSignificant, areApplied);

    /// <summary>
    /// The angle of each channel. That of a channel with too little signal stays near zero, and has a large error.
    /// </summary>
    public IReadOnlyList<Angle> Values { get; }

    /// <summary>The 1σ error of each.</summary>
    public IReadOnlyList<Angle> Errors { get; }

    /// <summary>Whether they differ from zero by more than their errors allow.</summary>
    public bool AreSignificant { get; }

    /// <summary>Whether the model turns the channels of every sky back by them.</summary>
    public bool AreApplied { get; }

    /// <summary>The channel whose angle lies furthest from zero, beyond three of its errors.</summary>
    internal int Worst => Enumerable.Range(0, Values.Count).MaxBy(i => Math.Abs(Values[i].Radians) - 3 * Errors[i].Radians);

    /// <summary>What was found, and what is done about it.</summary>
    public override string ToString() =>
        AreApplied ? "the measured angles are undone"
        : AreSignificant ? "the measured angles differ from 0, but are not undone"
        : "the measured angles agree with 0, so nothing is corrected";

    /// <summary>A channel's angle and its error, in degrees.</summary>
    internal string Describe(int channel) => Invariant($"{Values[channel].Degrees:F3} +/- {Errors[channel].Degrees:F3}");

    internal FieldChannels Undo(FieldChannels channels) => !AreApplied ? channels : new(
        Values.Select((angle, i) => FieldChannels.Rotated([.. channels.Channel(i)], Angle.FromRadians(-angle.Radians))));
}
