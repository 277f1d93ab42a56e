namespace Hgmca.Core;

/// <summary>
/// The constants of the fit of r to the channels' cross spectra. docs/methods/tensor.md says how they were judged.
/// </summary>
internal static class TensorTuning
{
    // The fit begins at this ℓ. Below it, pickup and filters rule on the ground, and the edges of any mask rule pure B.
    public const int DefaultLmin = 30;

    // With no mask, this fraction of a whole sky is kept.
    public const double SatelliteSkyFraction = 0.6;

    // The errors of a fit to the channels hold on patches with fewer modes than this fraction of the sky's.
    public const double MaxPatchModes = 0.3;

    // Tensors have nothing to add beyond this ℓ, and a channel whose beam is below the figure has only noise.
    public const int MaxLmax = 300;
    public const double MinBeam = 0.05;

    // Bins are this wide over the root of the sky fraction, and at least the second, so that they are nearly independent.
    public const double WholeSkyBinWidth = 8;
    public const int MinBinWidth = 10;

    // Decoupled bins scatter more than their modes imply, and their neighbours make up for it. So χ² for each degree of freedom
    // widens the errors only above the first figure, and gets a warning only above the second.
    public const double UsualMisfit = 1.1, VarianceMargin = 1.3;

    // The rms of the channels' gains. Large ones have been calibrated before.
    public const double GainDeviation = 0.02;

    // The moments' power departs from their variances times the foreground's by these rms fractions: overall, since bright and
    // faint sky differ; in E against B; for each factor e in ℓ; and in each bin. Wider ones cost precision, and narrower ones
    // risk a bias.
    public const double OverallScatter = 0.3, FieldScatter = 0.3, TiltScatter = 0.25, BinScatter = 0.3;

    // The rms correlation over the sky of two parameters of one SED.
    public const double ParameterCorrelation = 0.3;

    // The rms correlation, in a bin, of a moment with any other part of the foregrounds.
    public const double BinCorrelation = 0.2;

    // At their median brightness, foregrounds count as this fraction of the variance of lensing and noise. More loses modes, and
    // less leaves more residual; the error of r changes by a few per cent from half to twice this.
    public const double Dimming = 0.25;

    // Dust makes about this fraction of the residual, and synchrotron the rest.
    public const double DustFraction = 0.75;

    // The moments lie in differences that are free of the CMB, so in their weights noise counts this many more times.
    public const double MomentNoise = 3;

    // Cleaning raises the noise of the channels' best mean by about this factor in power.
    public const double CleaningCost = 2;

    // In the weights that measure the moments, no pixel counts as brighter than this many medians.
    public const double MaxBrightness = 30;

    // Weights are smoothed by the first FWHM in degrees, and brightness by the second, which keeps it free of the noise. A wide
    // gap is tapered over the third, and a hole over the fourth.
    public const double WeightSmoothing = 4, BrightnessSmoothing = 7, GapTaper = 5, HoleTaper = 1.5;

    // A χ² less probable than this gets a warning. It bounds the rate of false alarms; a lower one misses more misfits.
    public const double MinProbability = 0.001;
}
