namespace Hgmca.Core;

/// <summary>What any method is given for one band. Its channels are calibrated, and it reports its choices and doubts.</summary>
internal sealed record BandJob(
    MultiFrequencySky Sky, int Index, PatchLayout Layout, HarmonicCoefficients[] Channels, Constraints Constraints, FitMask Mask,
    IProgress<FitProgress>? Progress, Action<string> Report, Action<string> Warn, CancellationToken Cancellation);
