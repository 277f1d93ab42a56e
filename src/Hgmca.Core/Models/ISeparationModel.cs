namespace Hgmca.Core;

/// <summary>What a solver has learned: an immutable linear rule that turns channels into a CMB map.</summary>
public interface ISeparationModel
{
    /// <summary>The name of the method that made the model.</summary>
    string Method { get; }

    /// <summary>Applies the rule to the fitted sky, or to another with the same channels, such as its noise alone.</summary>
    /// <param name="sky">Maps with the fitted sky's channels and nsides, in the same order.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <returns>A RING map with the sky's largest nside, its unit and its frame.</returns>
    /// <exception cref="InvalidInputException">The sky does not match the model.</exception>
    HealpixMap Apply(MultiFrequencySky sky, CancellationToken cancellation = default);
}
