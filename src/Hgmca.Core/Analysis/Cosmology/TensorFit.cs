using MathNet.Numerics;
using static System.FormattableString;
using static Hgmca.Core.TensorTuning;

namespace Hgmca.Core;

/// <summary>
/// What either fit of r hands to a <see cref="TensorLikelihood"/>, which documents these. Spectra are D_ℓ in the bins.
/// </summary>
internal sealed record TensorFit
{
    /// <summary>About the best r.</summary>
    public required double Ratio { get; init; }

    /// <summary>About its error.</summary>
    public required double Sigma { get; init; }

    /// <summary>−2 ln L of r, up to a constant.</summary>
    public required Func<double, double> Cost { get; init; }

    public required IReadOnlyList<MultipoleBin> Bins { get; init; }

    public required Vector<double> Signal { get; init; }

    public required Vector<double> Errors { get; init; }

    /// <summary>For r = 1.</summary>
    public required Vector<double> Tensors { get; init; }

    /// <summary>For an amplitude of 1.</summary>
    public required Vector<double> Lensing { get; init; }

    public required double LensingAmplitude { get; init; }

    /// <summary>The foregrounds that the signal still holds, if any.</summary>
    public Vector<double>? Residual { get; init; }

    public double? ResidualAmplitude { get; init; }

    public required int ForegroundCount { get; init; }

    public required double ChiSquared { get; init; }

    public required int DegreesOfFreedom { get; init; }

    /// <summary>The factor by which χ² may be high, through the approximations of its covariance.</summary>
    public double VarianceMargin { get; init; } = 1;

    public IReadOnlyDictionary<string, (double Value, double Error)> Parameters { get; init; } =
        new Dictionary<string, (double, double)>().AsReadOnly();

    public required IReadOnlyList<Note> Notes { get; init; }

    /// <summary>The warning of a poor fit; null for a good one.</summary>
    public Note? Misfit =>
        SpecialFunctions.GammaUpperRegularized(
            DegreesOfFreedom / 2.0, Math.Clamp(ChiSquared / VarianceMargin, 0, 1e6) / 2) >= MinProbability
            ? null
            : Note.Warning(
                "poor-fit", null,
                Invariant(
                    $"the model fits BB poorly, with chi-squared {ChiSquared:F0} for {DegreesOfFreedom} degrees of freedom, ")
                    + "so r may be wrong. Check the beam and the unit, or mask more of the Galaxy.",
                ("chi2", ChiSquared), ("dof", DegreesOfFreedom));
}
