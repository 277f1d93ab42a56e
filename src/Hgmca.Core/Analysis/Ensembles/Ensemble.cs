namespace Hgmca.Core;

/// <summary>One fit of an <see cref="Ensemble"/>.</summary>
/// <param name="Seed">Its seed.</param>
/// <param name="Model">Its model.</param>
/// <param name="PseudoInverseError">See <see cref="IMixingModel"/>; null if the model has no mixing matrices.</param>
/// <param name="StandardDeviation">That of its CMB map over the whole sky, in the sky's unit.</param>
public sealed record EnsembleMember(int Seed, ISeparationModel Model, double? PseudoInverseError, double StandardDeviation);

/// <summary>
/// Fits of one sky with several seeds, and the paper's choice among them, which is blind to the true CMB: the half with
/// the larger pseudo-inverse error is dropped, and of the rest the map with the lowest standard deviation is taken.
/// </summary>
[TypeFormatterSource]
public sealed class Ensemble
{
    /// <summary>Chooses among fits that have been made.</summary>
    /// <param name="members">At least one fit. Unless all have a pseudo-inverse error, none is dropped.</param>
    public Ensemble(IEnumerable<EnsembleMember> members)
    {
        Members = Guard.NotEmpty<EnsembleMember>([.. members], nameof(members));

        Selected = Choose(Members, member => member.PseudoInverseError, member => member.StandardDeviation);
    }

    /// <summary>All the fits, in the order of their seeds as given.</summary>
    public IReadOnlyList<EnsembleMember> Members { get; }

    /// <summary>The chosen fit.</summary>
    public EnsembleMember Selected { get; }

    /// <summary>Fits a sky once for each seed, and chooses.</summary>
    /// <param name="sky">The maps.</param>
    /// <param name="solverFor">Any method, set up with a given seed.</param>
    /// <param name="seeds">At least one seed.</param>
    /// <param name="progress">Receives each stage as it advances.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static Ensemble Fit(
        MultiFrequencySky sky,
        Func<int, ISeparationSolver> solverFor,
        IEnumerable<int> seeds,
        IProgress<FitProgress>? progress = null,
        CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(solverFor);
        int[] all = [.. seeds];
        sky = new(Guard.NotNull(sky).Observed.SharingHarmonics(), sky.Field);
        return new(all.Select((seed, index) =>
        {
            ProgressStep? step = ProgressStep.Share(progress, index, all.Length, $"Seed {seed}: ");
            ISeparationModel model = solverFor(seed).Fit(sky, step, cancellation);
            double? error = (model as IMixingModel)?.PseudoInverseError(sky, cancellation);
            return new EnsembleMember(seed, model, error, model.Apply(sky, cancellation).StandardDeviation());
        }));
    }

    /// <summary>The blind choice among at least one fit, from their figures alone.</summary>
    public static T Choose<T>(IReadOnlyList<T> fits, Func<T, double?> errorOf, Func<T, double> deviationOf)
    {
        // The middle one of an odd number stays, and so do its ties. A null error sorts first.
        double?[] errors = [.. Guard.NotEmpty(fits).Select(errorOf).Order()];
        double? limit = errors[0] is null ? null : errors[(errors.Length - 1) / 2];
        return fits.Where(fit => !(errorOf(fit) > limit)).MinBy(deviationOf)!;
    }
}
