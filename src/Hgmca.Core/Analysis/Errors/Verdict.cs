using static System.FormattableString;

namespace Hgmca.Core;

/// <summary>Whether a separated map can be trusted, as far as the data alone can tell. It is immutable.</summary>
/// <remarks>It cannot see a small error that all channels share, or a residual that is much fainter than the CMB.</remarks>
public sealed class Verdict
{
    private readonly bool _gainsWereChecked;

    private Verdict(
        SeparationModel? model, (string Name, HealpixMap Map)[] maps, HealpixMap? mask, MapErrors? errors,
        IEnumerable<TheoryFit>? fits, IEnumerable<string> warnings)
    {
        mask = mask is null ? null : SkyMask.Checked(mask, maps[0].Map.Frame);
        (bool Passed, string Text)[] checks =
        [
            (true, OfGains(model?.Calibration)),
            .. model?.Record.KeepsCmb == false ? [] : MapChecks.Of(maps, mask, model),
            .. OfErrors(errors?.Temperature, maps.Length > 1 ? " in I" : ""),
            .. OfErrors(errors?.Polarization, " in Q and U"),
            .. (fits ?? []).Select(fit => fit.Probability < MapChecks.LeastProbability
                ? (false, $"{fit}. Check the beams, the pixel windows and the mask.")
                : (true, $"{fit}.")),
        ];
        _gainsWereChecked = model?.Calibration?.Responses.Any(one => one.IsMeasured) == true;
        ILookup<bool, string> byHarmless = warnings.Concat(errors?.Warnings ?? []).Distinct().ToLookup(IsOfUnusedInput);
        Warnings = [.. byHarmless[false]];
        FailedChecks = [.. checks.Where(one => !one.Passed).Select(one => one.Text)];
        Findings = [.. checks.Where(one => one.Passed).Select(one => one.Text), .. byHarmless[true]];
    }

    /// <summary>Whether there is a warning or a failed check.</summary>
    public bool HasProblems => Warnings.Count + FailedChecks.Count > 0;

    /// <summary>The warnings of the fit and of the errors, and those that were given.</summary>
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>Each check of the map or of its spectrum that failed, in a sentence or two.</summary>
    public IReadOnlyList<string> FailedChecks { get; }

    /// <summary>What the other checks found, and any option or input that the method did not use.</summary>
    public IReadOnlyList<string> Findings { get; }

    /// <summary>Judges a temperature map.</summary>
    /// <param name="model">The model.</param>
    /// <param name="result">The map that it gave.</param>
    /// <param name="mask">A map of any nside. The result is checked only where it is above one half.</param>
    /// <param name="errors">The result's errors, if they were estimated.</param>
    /// <param name="fits">Its spectra against a theory, if they were measured.</param>
    /// <param name="warnings">Warnings that the model does not know of.</param>
    /// <exception cref="InvalidInputException">The mask cannot be used.</exception>
    public static Verdict Of(
        SeparationModel model, HealpixMap result, HealpixMap? mask = null, MapErrors? errors = null,
        IEnumerable<TheoryFit>? fits = null, IEnumerable<string>? warnings = null) =>
        new(Guard.NotNull(model), [("the map", Guard.NotNull(result))], mask, errors, fits,
            [.. model.Warnings, .. warnings ?? []]);

    /// <summary>Judges Stokes maps.</summary>
    /// <inheritdoc cref="Of"/>
    public static Verdict OfPolarized(
        PolarizedModel model, StokesMap result, HealpixMap? mask = null, MapErrors? errors = null,
        IEnumerable<TheoryFit>? fits = null, IEnumerable<string>? warnings = null) => new(
            (Guard.NotNull(model).T ?? model.E) as SeparationModel,
            [.. Guard.NotNull(result).Columns.Zip(result.Letters, (map, letter) => ($"{letter}", map))],
            mask, errors, fits, [.. model.Warnings, .. warnings ?? []]);

    /// <summary>The verdict in one sentence.</summary>
    public override string ToString() => !HasProblems
        ? $"No problem was found{(_gainsWereChecked ? "" : ", but the channels' gains were not checked")}."
        : "Check the map before you use it: it has "
            + string.Join(" and ", [.. Counted(Warnings.Count, "warning"), .. Counted(FailedChecks.Count, "failed check")]) + ".";

    // Stored models keep their warnings as text, so the text is all that can tell.
    private static bool IsOfUnusedInput(string warning) =>
        warning.Contains(" has no effect on ", StringComparison.Ordinal)
        || warning.Contains(" makes no use of the ", StringComparison.Ordinal);

    private static string[] Counted(int count, string noun) => count == 0 ? [] : [$"{count} {noun}{(count > 1 ? "s" : "")}"];

    private static string OfGains(ChannelCalibration? calibration)
    {
        ChannelResponse[] measured = [.. calibration?.Responses.Where(one => one.IsMeasured) ?? []];
        double percent = PrintableText.Round(100 * measured.Select(one => Math.Abs(one.Gain - 1)).DefaultIfEmpty().Max());
        string beams = measured.Any(one => one.Values.Length > 1) ? " and beams" : "";
        string count = measured.Length == calibration?.Responses.Count
            ? $"All {measured.Length}"
            : $"{measured.Length} of the {calibration?.Responses.Count}";
        return calibration is null ? "The channels' gains and beams were taken as stated."
            : measured.Length == 0 ? "The CMB does not stand out enough to check the channels' gains."
            : !calibration.IsSignificant ? $"{count} channels see the CMB, and agree on its amplitude."
            : Invariant($"The channels' gains{beams} were {(calibration.IsApplied ? "" : "not ")}corrected; ")
                + Invariant($"the largest error of a gain was {percent} %.");
    }

    private static IEnumerable<(bool, string)> OfErrors(ErrorBudget? budget, string field) => budget is null ? [] :
    [
        (true, Invariant($"The median error of a pixel{field} is {Amount(budget.Median, budget.Total.Unit)}, ")
            + Invariant($"and {100 * KeptShare(budget):F0} % have less than twice that.")),
    ];

    private static double KeptShare(ErrorBudget budget) =>
        budget.SuggestMask().Mean() / (1 - (double)budget.Total.MissingCount / budget.Total.Grid.PixelCount);

    private static string Amount(double value, string? unit) => Invariant($"{PrintableText.Round(value)} {unit}").TrimEnd();
}
