namespace Hgmca.Healpix;

/// <summary>
/// The coefficients found for a <see cref="StokesMap"/>, and how well they describe it. Q and U count as one field and I as
/// another, and each figure is the larger of theirs.
/// </summary>
[TypeFormatterSource]
public sealed class PolarizedAnalysis
{
    internal PolarizedAnalysis(HarmonicAnalysis? t, HarmonicAnalysis e, HarmonicAnalysis b)
    {
        Coefficients = new(t?.Coefficients, e.Coefficients, b.Coefficients);
        Iterations = Math.Max(e.Iterations, t?.Iterations ?? 0);
        (Residual, Error) = (Math.Max(e.Residual, t?.Residual ?? 0), Math.Max(e.Error, t?.Error ?? 0));
    }

    /// <summary>The coefficients, in the maps' units.</summary>
    public PolarizedHarmonics Coefficients { get; }

    /// <inheritdoc cref="HarmonicAnalysis.Iterations"/>
    public int Iterations { get; }

    /// <inheritdoc cref="HarmonicAnalysis.Residual"/>
    public double Residual { get; }

    /// <inheritdoc cref="HarmonicAnalysis.Error"/>
    public double Error { get; }
}
