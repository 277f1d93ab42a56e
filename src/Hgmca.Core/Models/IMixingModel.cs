namespace Hgmca.Core;

/// <summary>A model that explains the channels as sources times mixing matrices, so that its fit can be judged blind.</summary>
public interface IMixingModel : ISeparationModel
{
    /// <summary>
    /// ‖X − A·A⁺·X‖² over a sky's balanced wavelet coefficients, in the square of its unit: what no sources can explain.
    /// </summary>
    /// <param name="sky">Maps with the fitted sky's channels and nsides, in the same order.</param>
    /// <param name="cancellation">Stops the work.</param>
    double PseudoInverseError(MultiFrequencySky sky, CancellationToken cancellation = default);
}
