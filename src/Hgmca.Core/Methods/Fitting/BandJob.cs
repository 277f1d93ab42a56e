namespace Hgmca.Core;

/// <summary>What any method is given for one band. Its channels are calibrated, and it reports each choice it makes.</summary>
internal sealed record BandJob(
    MultiFrequencySky Sky, int Index, PatchLayout Layout, HarmonicCoefficients[] Channels, Constraints Constraints, FitMask Mask,
    IProgress<FitProgress>? Progress, Action<string> Report, CancellationToken Cancellation);
