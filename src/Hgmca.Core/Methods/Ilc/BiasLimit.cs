using static System.FormattableString;

namespace Hgmca.Core;

/// <summary>What a tolerance on the ILC bias asks of the cells. This file uses public parts alone.</summary>
internal sealed class BiasLimit(double tolerance, Constraints constraints)
{
    /// <summary>The number of modes to which each set of weights must be fitted.</summary>
    public double Modes { get; } = Math.Max(1, constraints.DegreesOfFreedom) / tolerance;

    /// <summary>The bias of weights that are fitted to a number of modes.</summary>
    public double BiasWith(double modes) => tolerance * Modes / modes;

    /// <summary>How some scales were chosen.</summary>
    public Note Describe(IReadOnlyList<PatchedScale> scales, string noun) => Note.Choice(
        "scales",
        scales[0].Modes < Modes
            ? Invariant($"one {noun}: even so the bias is {BiasWith(scales[0].Modes):G2}, above the tolerance")
            : Invariant($"{scales.Count} {noun}s: each has the {Modes:F0} modes that a bias of {tolerance} needs"),
        ("scales", scales.Count), ("modes", Modes));
}
