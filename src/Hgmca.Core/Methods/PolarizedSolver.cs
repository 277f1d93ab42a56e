namespace Hgmca.Core;

/// <summary>Separates a polarised sky with any method, with weights of their own for T, E and B.</summary>
/// <remarks>
/// For another method in each field, fit the sky's fields and join their models in a <see cref="PolarizedModel"/>.
/// </remarks>
public static class PolarizedSolver
{
    /// <summary>Fits E and B, and T if the sky has it. The same sky and options give the same bits at any thread count.</summary>
    /// <param name="sky">The maps.</param>
    /// <param name="options">
    /// The settings of a method; by default HGMCA's. A mask weights the fit, and so leaks no E into B.
    /// </param>
    /// <param name="progress">Receives each stage as it advances.</param>
    /// <param name="cancellation">Stops the fit.</param>
    /// <exception cref="InvalidInputException">The options do not suit the sky, or memory is short.</exception>
    public static PolarizedModel Fit(
        PolarizedSky sky,
        SeparationOptions? options = null,
        IProgress<FitProgress>? progress = null,
        CancellationToken cancellation = default) =>
        (options ?? SeparationMethods.Default).ToPipeline().FitPolarized(sky, progress, cancellation);

    /// <summary>Fits the fields with any solver, such as one of your own.</summary>
    /// <exception cref="InvalidInputException">A channel's Q and U are flat, or the solver refuses a field.</exception>
    public static PolarizedModel FitWith(
        PolarizedSky sky, ISeparationSolver solver, IProgress<FitProgress>? progress = null,
        CancellationToken cancellation = default)
    {
        if (solver is SeparationPipeline pipeline)
        {
            return pipeline.FitPolarized(sky, progress, cancellation);
        }

        Guard.NotNull(sky).E.Observed.RequireFluctuations();
        MultiFrequencySky[] fields = sky.T is null ? [sky.E, sky.B] : [sky.T, sky.E, sky.B];
        return PolarizedModel.Of([.. fields.Select((field, i) =>
            Guard.NotNull(solver).Fit(field, ProgressStep.Share(progress, i, fields.Length, $"{field.Field}: "), cancellation))]);
    }
}
