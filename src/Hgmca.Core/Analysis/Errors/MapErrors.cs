using MathNet.Numerics.Statistics;

namespace Hgmca.Core;

/// <summary>The errors of the maps that a model makes of a sky, from the data alone. It is immutable.</summary>
/// <remarks>
/// The noise comes from the sky's splits, rms maps or noise levels, or else from the data. A foreground with the CMB's own
/// spectrum cannot be seen, and is not counted.
/// </remarks>
[TypeFormatterSource]
public sealed class MapErrors
{
    // A draw of the foregrounds is averaged over cells of at least this many pixels across, and one of chance over this many.
    private const int ForegroundCell = 2, ChanceCell = 8;

    // On simulations, a residual whose variance stands this far above its median is about twice as large as its template.
    private const double QuietMedians = 3, HiddenOverSeen = 3;

    internal MapErrors(FittedField[] fields, CancellationToken cancellation)
    {
        (int Spin, ErrorBudget Budget, IEnumerable<Note> Notes)[] budgets =
            [.. fields.Select(field => Budget(field, cancellation))];
        (Temperature, Polarization) =
            (Array.Find(budgets, field => field.Spin == 0).Budget, Array.Find(budgets, field => field.Spin == 2).Budget);
        Notes = budgets.SelectMany(field => field.Notes).Once();
    }

    /// <summary>The error of the temperature; null if there is none.</summary>
    public ErrorBudget? Temperature { get; }

    /// <summary>The error of each of Q and U; null if the sky is not polarised.</summary>
    public ErrorBudget? Polarization { get; }

    /// <summary>What is doubtful about the stated noise, in words for a user. Usually there is nothing.</summary>
    public IReadOnlyList<string> Warnings => Notes.Warnings();

    /// <summary>The same as data.</summary>
    public IReadOnlyList<Note> Notes { get; }

    /// <summary>
    /// A new array of the total errors, with the columns of the result: T; or I, Q and U as far as it has them.
    /// </summary>
    public HealpixMap[] Columns =>
        [.. new[] { Temperature, Polarization, Polarization }.OfType<ErrorBudget>().Select(budget => budget.Total)];

    /// <summary>Estimates the errors of a temperature map. It takes about twice as long as a fit.</summary>
    /// <param name="model">A model of the CMB, by any method.</param>
    /// <param name="sky">The sky that it fitted.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InvalidInputException">
    /// The model keeps something other than the CMB, the sky does not match it, or memory is short.
    /// </exception>
    public static MapErrors Of(SeparationModel model, MultiFrequencySky sky, CancellationToken cancellation = default) =>
        new([new(sky, model)], cancellation);

    /// <summary>Estimates the errors of Q and U, and of the temperature if the model and the sky have one.</summary>
    /// <inheritdoc cref="Of"/>
    public static MapErrors OfPolarized(PolarizedModel model, PolarizedSky sky, CancellationToken cancellation = default) =>
        new(Guard.NotNull(model).On(sky), cancellation);

    /// <summary>A RING map with 1 where every error is at most twice its median, and 0 elsewhere.</summary>
    public HealpixMap SuggestMask() =>
        SkyCuts.Union([.. new[] { Temperature, Polarization }.OfType<ErrorBudget>().Select(budget => budget.SuggestMask())]);

    /// <summary>Each budget in a line.</summary>
    public override string ToString() =>
        Polarization is null
            ? $"{Temperature}"
            : $"{(Temperature is null ? "" : $"in I, {Temperature}; ")}in Q and U, {Polarization}";

    private static (int Spin, ErrorBudget, IEnumerable<Note>) Budget(FittedField field, CancellationToken cancellation)
    {
        (SeparationModel Model, MultiFrequencySky Sky)[] parts = field.OfCmb("Errors");
        (var grid, int nside) = (new VarianceGrid(field.Sky), PatchLayout.PowerOfTwo(field.Sky.Nside));
        FieldNoise[] noises = field.Noise(cancellation);
        if (!parts.All(part => Footprints.AreSame(part.Sky.Description.Footprints, field.Sky.Description.Footprints)))
        {
            throw new InvalidInputException("Errors need models of E and B that cover the same sky. Fit both by one method.");
        }

        double[][] variances = grid.Blend(InRegion);
        double calibration = parts.Average(part => CalibrationVariance(part.Model, part.Sky, cancellation));
        var budget = new ErrorBudget(grid, [.. variances, [.. variances[0].Select(_ => calibration)]]);
        return (field.Spin, budget, noises.SelectMany(noise => noise.Model.Notes));

        // The variances of the noise, of the foregrounds and of the weights.
        double[][] InRegion(int region)
        {
            ForegroundResidual[] residuals =
                [.. parts.Zip(noises, (part, noise) =>
                    new ForegroundResidual(part.Model, region, part.Sky, noise, cancellation))];
            double[][] ofNoise = [.. parts.Zip(noises, (part, noise) => grid.OfNoise(part.Model, region, noise.Model))];
            double[] seen = grid.OfDraws([Maps(ForegroundResidual.Templates(residuals))], nside / ForegroundCell);
            IEnumerable<HarmonicCoefficients[]> draws = residuals
                .Select(part => part.ChanceErrors().Select(draw => new[] { draw }))
                .Aggregate((ofE, ofB) => ofE.Zip(ofB, (e, b) => new[] { e[0], b[0] }));
            double[] chance = grid.OfDraws(draws.Select(Maps), nside / ChanceCell);
            return
            [
                [.. ofNoise[0].Select((_, cell) => ofNoise.Average(part => part[cell]))],
                WithHiddenPart(seen, chance, QuietMedians * grid.MedianOf(seen, region)),
                chance,
            ];
        }

        HealpixMap[] Maps(HarmonicCoefficients[] sets) =>
            field.Observed.Transforms.Synthesize(
                [.. sets.Select(set => set.PaddedTo(sets.Max(other => other.Lmax)))], field.Sky.Nside, cancellation);
    }

    // The template holds the chance error of the ILC that guides it, which is counted apart. Where it stands out from the quiet
    // sky, more lies hidden under the CMB than is seen.
    private static double[] WithHiddenPart(double[] seen, double[] chance, double quiet) =>
        [.. seen.Zip(
            chance, (visible, counted) => Math.Max(0, visible - counted) + HiddenOverSeen * Math.Max(0, visible - quiet))];

    // The weights null the poorly measured combinations of gains with the foregrounds. What stays is the best measured channel's
    // error, and that of the overall scale, which is a mean of channels whose gains scatter.
    private static double CalibrationVariance(SeparationModel model, MultiFrequencySky sky, CancellationToken cancellation)
    {
        if (model.Calibration is not { IsApplied: true } calibration
            || calibration.Responses.Where(response => response.IsMeasured).ToArray() is not [_, _, ..] measured)
        {
            return 0;
        }

        double scatter = measured.Any(response => response.GainError == 0)
            ? 0
            : RobustScale.DeviationPerMad * measured.Select(response => Math.Abs(response.Gain - 1)).Median();
        double relative = scatter * scatter / measured.Length + measured.Where(response => response.GainError > 0)
            .Select(response => response.GainError * response.GainError).DefaultIfEmpty().Min();
        var spectrum = PowerSpectrum.Of(BandCut.Of(model).ApplyToHarmonics(sky, cancellation));
        return relative * Enumerable.Range(0, spectrum.Lmax + 1).Skip(ChannelBand.FirstMultipole)
            .Sum(l => (2 * l + 1) * spectrum[l]) / (4 * Math.PI * sky.Observed.SkyFraction);
    }
}
