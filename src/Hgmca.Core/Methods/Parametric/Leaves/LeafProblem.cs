namespace Hgmca.Core;

/// <summary>What a <see cref="LeafFit"/> is given.</summary>
/// <param name="Seds">The components.</param>
/// <param name="Frequencies">Those of the channels.</param>
/// <param name="Data">Each leaf's channels: T, or Q and then U.</param>
/// <param name="Noise">As in <see cref="LeafModel"/>.</param>
/// <param name="Trust">As in <see cref="LeafModel"/>, if the SEDs hold.</param>
/// <param name="IsGiven">
/// For each parameter, whether a user gave its spread. Only its fraction of each level is then learned.
/// </param>
/// <param name="MaxIterations">When to give up.</param>
internal sealed record LeafProblem(
    MixingSeds Seds, Frequency[] Frequencies, NodeTable Data, NodeTable Noise, NodeTable Trust, bool[] IsGiven,
    int MaxIterations);
