namespace Hgmca.Core;

/// <summary>Separates a polarised sky with any built-in method, by fitting its fields apart.</summary>
/// <remarks>
/// For a method of your own, or another for each field, fit the sky's fields and join their models in a
/// <see cref="PolarizedModel"/>.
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
        CancellationToken cancellation = default)
    {
        options ??= new HgmcaOptions();
        Guard.NotNull(sky).Description.RequireRoomFor(options);
        ISeparationSolver solver = options.CreateSolver();
        return PolarizedModel.Of(ForEachField(sky, progress, (field, step) => solver.Fit(field, step, cancellation)));
    }

    /// <summary>The results of some work on T, E and B, or on E and B, which share the progress.</summary>
    /// <exception cref="InvalidInputException">A channel's Q and U are flat.</exception>
    internal static TResult[] ForEachField<TResult>(
        PolarizedSky sky, IProgress<FitProgress>? progress, Func<MultiFrequencySky, IProgress<FitProgress>?, TResult> work)
    {
        sky.E.Observed.RequireFluctuations();
        MultiFrequencySky[] fields = sky.T is null ? [sky.E, sky.B] : [sky.T, sky.E, sky.B];
        return [.. fields.Select((field, i) => work(field, ProgressStep.Share(progress, i, fields.Length, $"{field.Field}: ")))];
    }
}
