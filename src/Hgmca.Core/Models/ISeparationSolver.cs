namespace Hgmca.Core;

/// <summary>A separation method with its settings.</summary>
public interface ISeparationSolver
{
    /// <summary>The method's name, such as "hgmca".</summary>
    string Method { get; }

    /// <summary>Learns from a sky how to combine its channels.</summary>
    /// <param name="sky">The maps.</param>
    /// <param name="progress">Receives each stage as it advances.</param>
    /// <param name="cancellation">Stops the fit.</param>
    /// <exception cref="InvalidInputException">The settings do not suit this sky.</exception>
    ISeparationModel Fit(
        MultiFrequencySky sky, IProgress<FitProgress>? progress = null, CancellationToken cancellation = default);
}
