namespace Hgmca.Healpix;

/// <summary>The coefficients found for a map, and how well they describe it.</summary>
[TypeFormatterSource]
public sealed class HarmonicAnalysis
{
    internal HarmonicAnalysis(HarmonicCoefficients coefficients, int iterations, double residual, double error) =>
        (Coefficients, Iterations, Residual, Error) = (coefficients, iterations, residual, error);

    /// <summary>The coefficients, in the map's unit.</summary>
    public HarmonicCoefficients Coefficients { get; }

    /// <summary>The iterations made after the first quadrature.</summary>
    public int Iterations { get; }

    /// <summary>
    /// The rms of the map less its resynthesis, relative to the map's rms. It includes whatever the map holds above the
    /// band limit, which no iteration removes.
    /// </summary>
    public double Residual { get; }

    /// <summary>
    /// The rms of the part of that difference which lies within the band limit, relative to the map's rms. It is zero
    /// at the least-squares solution.
    /// </summary>
    public double Error { get; }
}
