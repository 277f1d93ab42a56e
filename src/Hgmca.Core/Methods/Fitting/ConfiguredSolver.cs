namespace Hgmca.Core;

/// <summary>Puts a static Fit method and its options behind the solver interface.</summary>
internal sealed class ConfiguredSolver<TOptions>(
    string method,
    TOptions options,
    Func<MultiFrequencySky, TOptions, IProgress<FitProgress>?, CancellationToken, ISeparationModel> fit) : ISeparationSolver
{
    public string Method => method;

    public ISeparationModel Fit(MultiFrequencySky sky, IProgress<FitProgress>? progress, CancellationToken cancellation) =>
        fit(sky, options, progress, cancellation);
}
