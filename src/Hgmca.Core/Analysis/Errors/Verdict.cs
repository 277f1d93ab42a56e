using static System.FormattableString;

namespace Hgmca.Core;

/// <summary>Whether a separated map can be trusted, as far as the data alone can tell. It is immutable.</summary>
/// <remarks>It cannot see a small error that all channels share, or a residual that is much fainter than the CMB.</remarks>
[TypeFormatterSource]
public sealed class Verdict
{
    private readonly bool _gainsWereChecked;

    /// <param name="fields">A scalar map, or Q and U, or both; each with its first model.</param>
    /// <param name="mask">Where the maps are checked.</param>
    /// <param name="errors">Their errors, if any.</param>
    /// <param name="fits">Their spectra against a theory, if any.</param>
    /// <param name="notes">What is known already.</param>
    internal Verdict(
        (ISeparationModel? Model, HealpixMap[] Maps)[] fields, HealpixMap? mask, MapErrors? errors, IEnumerable<TheoryFit>? fits,
        IEnumerable<Note> notes)
    {
        var model = fields[0].Model as SeparationModel;
        mask = mask is null ? null : SkyMask.OnGrid(mask, fields[0].Maps[0].Frame, fields[0].Maps[0].Grid);
        _gainsWereChecked = model?.Calibration?.Responses.Any(response => response.IsMeasured) == true;
        (Note[] known, TheoryFit[] spectra) = ([.. notes], [.. fits ?? []]);
        ChannelCalibration? polarized = (fields[^1].Model as SeparationModel)?.Calibration;
        Notes = NoteLists.Once(
        [
            OfGains(model?.Calibration, known), fields.Length > 1 ? OfGains(polarized, known, "In Q and U, ") : null,
            OfAngles(polarized?.Angles),
            .. model?.Record.KeepsCmb == false
                ? []
                : MapChecks.Of([.. fields.Select(field => (field.Model as SeparationModel, field.Maps))], mask),
            OfErrors(errors?.Temperature, fields.Length > 1 ? " in I" : ""), OfErrors(errors?.Polarization, " in Q and U"),
            .. spectra.Select(OfTheory), .. known.OrderBy(IsUntested), .. errors?.Notes ?? [],
            LeftUntested(known, hasUnit: TemperatureUnits.MicrokelvinPer(fields[0].Maps[0].Unit) is not null, spectra, errors),
        ]);
    }

    /// <summary>All that the fit chose and doubted, and all that the checks found, as data.</summary>
    public IReadOnlyList<Note> Notes { get; }

    /// <summary>Whether there is a warning or a failed check.</summary>
    public bool HasProblems => Notes.Any(note => note.Severity >= NoteSeverity.Warning);

    /// <summary>The warnings of the fit and of the errors, and those that were given.</summary>
    public IReadOnlyList<string> Warnings => Notes.Messages(NoteSeverity.Warning);

    /// <summary>Each check of the map or of its spectrum that failed, in a sentence or two.</summary>
    public IReadOnlyList<string> FailedChecks => Notes.Messages(NoteSeverity.Failure);

    /// <summary>What the other checks found, and any option or input that the method did not use.</summary>
    public IReadOnlyList<string> Findings => Notes.Messages(NoteSeverity.Finding, NoteSeverity.Notice);

    /// <summary>Those of the <see cref="Findings"/> that say what could not be tested, and why.</summary>
    public IReadOnlyList<string> Untested => [.. Notes.Where(IsUntested).Select(note => note.Message)];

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
        new([(Guard.NotNull(model), [Guard.NotNull(result)])], mask, errors, fits, [.. model.Notes, .. Given(warnings)]);

    /// <summary>Judges Stokes maps.</summary>
    /// <inheritdoc cref="Of"/>
    public static Verdict OfPolarized(
        PolarizedModel model, StokesMap result, HealpixMap? mask = null, MapErrors? errors = null,
        IEnumerable<TheoryFit>? fits = null, IEnumerable<string>? warnings = null) => new(
            [.. FieldTransforms.FieldsOf(Guard.NotNull(result).Columns)
                .Select(maps => (maps.Length == 1 ? model.T : model.E, maps))],
            mask, errors, fits, [.. model.Notes, .. Given(warnings)]);

    /// <summary>The verdict in one sentence.</summary>
    public override string ToString() => !HasProblems
        ? $"No problem was found{(_gainsWereChecked ? "" : ", but the channels' gains were not checked")}."
        : "Check the map before you use it: it has "
            + string.Join(" and ", [.. Counted(Warnings.Count, "warning"), .. Counted(FailedChecks.Count, "failed check")]) + ".";

    /// <summary>Warnings that a caller has only as words.</summary>
    internal static IEnumerable<Note> Given(IEnumerable<string>? warnings) =>
        (warnings ?? []).Select(text => NoteLists.FromWords(Note.Warning("given", null, text)));

    private static string[] Counted(int count, string noun) => count == 0 ? [] : [$"{count} {noun}{(count > 1 ? "s" : "")}"];

    private static bool IsUntested(Note note) => note.Code == ChannelConsistency.UntestedCode;

    private static Note LeftUntested(Note[] known, bool hasUnit, TheoryFit[] spectra, MapErrors? errors)
    {
        // A solver of the caller's own tests no channels, and nor did the fits of old models.
        bool sawChannels = known.Any(note => note.Code == ChannelConsistency.TestedCode || IsUntested(note));
        string?[] parts =
        [
            sawChannels ? null : "the channels against each other",
            hasUnit ? "a small error of gain or beam that all channels share" : "the amplitude, since the map has no CMB unit",
            spectra is [] ? "the spectrum against a theory" : null,
            errors is null ? "residuals fainter than the CMB, which an error map shows" : null,
        ];
        return ChannelConsistency.Untested(string.Join("; ", parts.OfType<string>()));
    }

    private static Note OfGains(ChannelCalibration? calibration, Note[] known, string opening = "")
    {
        IReadOnlyList<ChannelResponse> responses = calibration?.Responses ?? [];
        ChannelResponse[] measured = [.. responses.Where(response => response.IsMeasured)];
        double worst = measured.Select(response => Math.Abs(response.Gain - 1)).DefaultIfEmpty().Max();
        double percent = PrintableText.Round(100 * worst);
        string beams = measured.Any(response => response.Values.Length > 1) ? " and beams" : "";
        string count =
            measured.Length == responses.Count ? $"all {measured.Length}" : $"{measured.Length} of the {responses.Count}";
        string finding = calibration switch
        {
            null => "the channels' gains and beams were taken as stated.",
            _ when measured is [] => "the CMB does not stand out enough to check the channels' gains.",
            { IsSignificant: false } =>
                $"{count} channels see the CMB, and agree on its amplitude.{WhyUnmeasured(responses, known)}",
            _ => $"the channels' gains{beams} were {(calibration.IsApplied ? "" : "not ")}corrected; "
                + Invariant($"the largest error of a gain was {percent} %.{WhyUnmeasured(responses, known)}"),
        };
        string sentence = opening + finding;
        return Note.Check(
            "gains", passed: true, char.ToUpperInvariant(sentence[0]) + sentence[1..], ("measured", measured.Length),
            ("largest_error", percent / 100));
    }

    // A channel of dust lacks a gain for another reason than a misread one does.
    private static string WhyUnmeasured(IReadOnlyList<ChannelResponse> responses, Note[] known)
    {
        int[] unmeasured = [.. Enumerable.Range(0, responses.Count).Where(channel => !responses[channel].IsMeasured)];
        int[] faulty = Array.FindAll(unmeasured, channel => known.Any(note => ChannelConsistency.Blames(note, channel)));
        int[] outshone = [.. unmeasured.Except(faulty)];
        return (faulty is [] ? "" : $" It is missing from {ChannelNumbers.Of(faulty)}: see the warning.")
            + (outshone is [] ? "" : $" Foregrounds or noise outshine it in {ChannelNumbers.Of(outshone)}.");
    }

    private static Note? OfAngles(PolarizationAngles? angles) => angles is not { AreApplied: true } ? null : Note.Check(
        "angles", passed: true,
        $"The polarisation angles were corrected; the clearest error was {angles.Describe(angles.Worst)} degrees.",
        ("largest_error", angles.Values[angles.Worst].Degrees));

    private static Note OfTheory(TheoryFit fit)
    {
        bool passed = !(fit.Probability < MapChecks.MinProbability);
        string message = passed ? $"{fit}." : $"{fit}. Check the beams, the pixel windows and the mask.";
        return Note.Check("theory-fit", passed, message, ("chi2", fit.ChiSquared), ("dof", fit.DegreesOfFreedom));
    }

    private static Note? OfErrors(ErrorBudget? budget, string field) => budget is null ? null : Note.Check(
        "pixel-error", passed: true,
        Invariant($"The median error of a pixel{field} is {Amount(budget.Median, budget.Total.Unit)}, ")
            + Invariant($"and {100 * KeptFraction(budget):F0} % have less than twice that."),
        ("median", budget.Median));

    private static double KeptFraction(ErrorBudget budget) =>
        budget.SuggestMask().Mean() / (1 - (double)budget.Total.MissingCount / budget.Total.Grid.PixelCount);

    private static string Amount(double value, string? unit) => Invariant($"{PrintableText.Round(value)} {unit}").TrimEnd();
}
