namespace Hgmca.Core;

/// <summary>The constants of the calibration, which begins every method. Its thresholds were chosen on skies.</summary>
internal static class CalibrationTuning
{
    // Below this ℓ there are too few modes, and the foregrounds rule.
    public const double FirstBinMultipole = 9;

    // The faint zones need this many modes for each channel.
    public const int MinModesPerChannel = 10;

    // A spectrum that falls further within a bin has met a band limit, beyond which there is nothing to whiten.
    public const double MaxWhitening = 30;

    // The zones' edges, as ranks of brightness. The Galactic plane is left out: no one set of weights cleans it.
    public static readonly double[] ZoneEdges = [0, 0.12, 0.25, 0.4, 0.55, 0.7, 0.8, 0.88];

    // The part of the estimate that is not CMB may correlate this much with a difference, in each zone: no weights null all.
    public const double Misfit = 0.3;

    // The relative error of each channel's noise variance.
    public const double NoiseError = 0.5;

    // While weights are sought, gains may err by this rms. The first are those of channels with this fraction of the CMB's
    // variance as noise.
    public const double TrialDeviation = 0.03, FirstLoading = 0.03;

    // A bin counts if its CMB estimate has this many times the variance of its noise. Some bin must reach the second figure.
    public const double MinSignalToNoise = 3, ClearSignalToNoise = 10;

    // A gain beyond this factor is a wrong unit, say, and not a draw from the scatter that the fit learns.
    public const double GrossFactor = 2;

    // A step without evidence leads to whatever outshines the rest, such as a bright isotropic SZ field. Only gains this near 1
    // show that to be the CMB.
    public const double MaxTrialLogGain = 0.25;

    // The number of those steps. Fewer leave the likelihood a worse start, and each more can lead further astray without a CMB.
    public const int LoadedSteps = 2;

    // The odds, as a logarithm, that any correction needs, and that each further kind of term needs.
    public const double MinLogEvidence = 10, FurtherLogEvidence = 5;

    // Cauchy's distribution is kept if its scale is below the rms by this factor, which Gaussian scatter all but never gives.
    public const double OutlierContrast = 8;

    // In a blind search for the CMB: noise has the same variance in all zones too, so it is counted this many times.
    public const double NoisePenalty = 10;

    // The CMB's ratio of variances is near 1, and a foreground's far below.
    public const double MinRatio = 0.6;

    // With fewer modes in the faint zones there are too few patches to rank, and a foreground can look the same in all of them.
    public const int MinModes = 700;

    // A smaller fraction of a channel's variance cannot be told from a foreground that leaks into the sum.
    public const double MinFraction = 0.01;

    // The χ² for each difference that shows an offset. A foreground's mean can be a few times its rms.
    public const double MinChiSquared = 10;

    // A monopole or a dipole with this fraction of the CMB's large-scale variance is not the CMB's own.
    public const double ForeignFraction = 0.5;

    // A dipole is common if a third of the channels, and at least two, agree with it to this fraction of its size.
    public const double CommonAgreement = 0.25;

    // Smaller patches sort the sky into purer zones of brightness, and take more time and memory.
    public const int FinestPatchNside = 64, MaxPatches = 1000;

    // With fewer modes, a patch would be ranked by chance and not by its foregrounds.
    public const int MinModesPerPatch = 32;
}
