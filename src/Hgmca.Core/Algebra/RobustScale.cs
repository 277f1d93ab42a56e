namespace Hgmca.Core;

/// <summary>Scatter that outliers do not move.</summary>
internal static class RobustScale
{
    /// <summary>A Gaussian's standard deviation over its median absolute deviation.</summary>
    public const double DeviationPerMad = 1.4826;
}
