namespace Hgmca.Core;

/// <summary>The spectra of two splits of the data, such as half missions, that were cleaned with the same weights.</summary>
[TypeFormatterSource]
public sealed class SplitSpectra
{
    private SplitSpectra(BinnedSpectrum cross, BinnedSpectrum noise, Note[] notes) =>
        (Cross, Noise, Notes) = (cross, noise, notes);

    /// <summary>The cross spectrum: the sky's, with no bias from noise that the splits do not share.</summary>
    public BinnedSpectrum Cross { get; }

    /// <summary>The spectrum of half the difference: the noise in the mean of the two results.</summary>
    public BinnedSpectrum Noise { get; }

    /// <summary>A warning if the splits share noise. Usually there is nothing.</summary>
    public IReadOnlyList<Note> Notes { get; }

    /// <summary>Cleans both splits, and takes their spectra.</summary>
    /// <param name="model">Any model; usually one that was fitted to the whole data.</param>
    /// <param name="first">One split, with the fitted channels.</param>
    /// <param name="second">The other.</param>
    /// <param name="estimator">The mask and the bins, with the model's output beam if that is to be divided out.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InvalidInputException">
    /// A split does not match the model, or its result does not suit the mask.
    /// </exception>
    public static SplitSpectra Of(
        ISeparationModel model,
        MultiFrequencySky first,
        MultiFrequencySky second,
        MasterEstimator estimator,
        CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(model);
        ArgumentNullException.ThrowIfNull(estimator);
        (HealpixMap firstMap, HealpixMap other) = (model.Apply(first, cancellation), model.Apply(second, cancellation));
        return new(
            estimator.Cross(firstMap, other, cancellation), estimator.Estimate(firstMap.Subtract(other).Scale(0.5), cancellation),
            SharedNoise.Find([first.Observed, second.Observed]));
    }
}
