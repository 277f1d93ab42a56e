using System.Text.Json.Serialization;

namespace Hgmca.Healpix;

/// <summary>How an analysis improves on plain quadrature, which is not exact on HEALPix.</summary>
public enum AnalysisMethod
{
    /// <summary>
    /// Conjugate gradients on the least-squares problem. Above ℓmax = 2.5·nside that would amplify what a map holds beyond the
    /// band limit, such as white noise. There, a map that is not band-limited gets three <see cref="FixedPoint"/> iterations.
    /// </summary>
    ConjugateGradient,

    /// <summary>Repeated quadrature of the residual, as in healpy. It may diverge above ℓmax = 3·nside − 1.</summary>
    FixedPoint,
}

/// <summary>When an analysis stops. Each iteration costs one synthesis and one adjoint.</summary>
[JsonConverter(typeof(RecordJson<AnalysisOptions>)), JsonRecord(typeof(AnalysisOptions))]
public sealed record AnalysisOptions
{
    /// <summary>The iteration. The default is conjugate gradients.</summary>
    public AnalysisMethod Method { get; init => field = Guard.Defined(value, nameof(Method)); }

    /// <summary>The most iterations after the first quadrature. The default is 20.</summary>
    public int MaxIterations { get; init => field = Guard.AtLeast(value, 0, nameof(MaxIterations)); } = 20;

    /// <summary>The <see cref="HarmonicAnalysis.Error"/> at which to stop. The default is 1e-10.</summary>
    public double Tolerance { get; init => field = Guard.InRange(value, 0, 1, nameof(Tolerance)); } = 1e-10;

    /// <summary>
    /// Whether fine maps may iterate near the poles alone, by the <see cref="QuadratureCorrection"/>. That adds an error which is
    /// linear in the map, and which no stopping rule sees: 1e-7 of white noise at worst.
    /// </summary>
    internal bool AllowsNearSteps { get; init; }

    /// <summary>The options that give the result of healpy's map2alm with the same <c>iter</c>.</summary>
    public static AnalysisOptions Healpy(int iterations = 3) =>
        new() { Method = AnalysisMethod.FixedPoint, MaxIterations = iterations, Tolerance = 0 };
}
