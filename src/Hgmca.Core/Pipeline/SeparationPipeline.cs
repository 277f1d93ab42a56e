namespace Hgmca.Core;

/// <summary>
/// A fit as a chain of parts that can be left out, replaced or added to: some stages, and then a method that finds the weights.
/// Every built-in method is one. It is immutable.
/// </summary>
/// <example>
/// <code>
/// SeparationPipeline mine = SeparationPipeline.Default.Without&lt;SourceRemoval&gt;().Then(new MyStage()).With(new MyWeights());
/// SeparationModel model = mine.Fit(sky);
/// Verdict verdict = model.Check(sky);
/// </code>
/// </example>
public sealed partial class SeparationPipeline : ISeparationSolver
{
    internal SeparationPipeline(SeparationOptions options) => Options = options;

    /// <summary>
    /// Its settings, with its stages. To change one, write <c>(pipeline.Options with { Mask = mask }).ToPipeline()</c>.
    /// </summary>
    public SeparationOptions Options { get; }

    /// <inheritdoc/>
    public string Method => Options.Method;

    /// <summary>The stages, in the order in which they act.</summary>
    public IReadOnlyList<IStage> Stages => Options.Stages;

    /// <summary>The pipeline without any stage of a type.</summary>
    public SeparationPipeline Without<TStage>()
        where TStage : IStage => WithStages(Stages.Where(stage => stage is not TStage));

    /// <summary>The pipeline with one more stage, after the others.</summary>
    /// <inheritdoc cref="WithStages" path="/exception"/>
    public SeparationPipeline Then(IStage stage) => WithStages([.. Stages, stage]);

    /// <summary>The pipeline with other stages.</summary>
    /// <exception cref="ArgumentException">A built-in stage would stand twice.</exception>
    public SeparationPipeline WithStages(IEnumerable<IStage> stages)
    {
        IStage[] all = [.. Guard.NotNull(stages).Select(stage => Guard.NotNull(stage))];
        return all.Where(stage => stage is GainCalibration or OffsetRemoval or SourceRemoval).CountBy(stage => stage.GetType())
            .FirstOrDefault(count => count.Value > 1).Key is { } twice
            ? throw new ArgumentException(
                $"A pipeline takes {twice.Name} once. Leave the other out with Without.", nameof(stages))
            : new(Options with { GivenStages = all.ToValueList() });
    }

    /// <inheritdoc cref="ISeparationSolver.Fit"/>
    /// <remarks>The same sky and settings give the same bits at any thread count.</remarks>
    public SeparationModel Fit(
        MultiFrequencySky sky, IProgress<FitProgress>? progress = null, CancellationToken cancellation = default) =>
        Fit([Guard.NotNull(sky)], progress, cancellation).Single();

    /// <summary>Fits E and B, which share their stages, and T if the sky has it.</summary>
    /// <inheritdoc cref="ISeparationSolver.Fit" path="/param|/exception"/>
    public PolarizedModel FitPolarized(
        PolarizedSky sky, IProgress<FitProgress>? progress = null, CancellationToken cancellation = default)
    {
        Options.Checked(Guard.NotNull(sky).Description);
        sky.E.Observed.RequireFluctuations();
        return PolarizedModel.Of(sky.T is null
            ? Fit([sky.E, sky.B], progress, cancellation)
            :
            [
                .. Fit([sky.T], ProgressStep.Share(progress, 0, 3, "T: "), cancellation),
                .. Fit([sky.E, sky.B], ProgressStep.Between(progress, 1.0 / 3, 1), cancellation),
            ]);
    }

    ISeparationModel ISeparationSolver.Fit(
        MultiFrequencySky sky, IProgress<FitProgress>? progress, CancellationToken cancellation) =>
        Fit(sky, progress, cancellation);

    /// <summary>The stages and the method.</summary>
    public override string ToString() => string.Join(", ", Stages.Select(stage => stage.GetType().Name).Append(Method));

    // Components share their stages unless a method sets them up differently.
    private SeparationModel[] Fit(
        MultiFrequencySky[] components, IProgress<FitProgress>? progress, CancellationToken cancellation)
    {
        components[0].Observed.BeginFit([.. components.Select(component => component.Field)]);
        IGrouping<SeparationOptions, MultiFrequencySky>[] groups = [.. components.GroupBy(Options.For)];
        return [.. groups.SelectMany((group, i) =>
            group.Key.Solve(new([.. group], group.Key, ProgressStep.Share(progress, i, groups.Length, ""), cancellation)))];
    }
}
