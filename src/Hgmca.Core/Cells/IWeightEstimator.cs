namespace Hgmca.Core;

/// <summary>
/// All that a method has to write: cells in, weights out. A <c>SeparationPipeline</c> does the rest.
/// </summary>
public interface IWeightEstimator
{
    /// <summary>The method's name: lower-case letters, digits and hyphens, and not that of a built-in method.</summary>
    string Method { get; }

    /// <summary>Finds the weights of one band. It is called for each band of each of T, E and B in turn.</summary>
    /// <returns>Weights for each of one set of <see cref="BandData.Scales"/>.</returns>
    IEnumerable<ScaleWeights> Estimate(BandData band);
}
