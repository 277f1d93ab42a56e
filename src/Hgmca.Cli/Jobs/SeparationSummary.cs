using System.Text.Json.Nodes;
using static System.FormattableString;

namespace Hgmca.Cli;

/// <summary>What <c>hgmca separate</c> says when it is done: what it read, what it did, and whether to trust the map.</summary>
/// <param name="Result">The separation.</param>
/// <param name="Map">The file of its map.</param>
/// <param name="Nside">The nside of that file.</param>
/// <param name="Files">The other files and folders that were written, by the name of their option.</param>
/// <param name="Evidence">The errors, spectra and notes that its verdict rests on.</param>
internal sealed record SeparationSummary(
    Separation Result, string Map, int Nside, IReadOnlyDictionary<string, string> Files, ReportOptions Evidence)
{
    // The columns of the table of polarimetry, after the channel's number and file.
    private static readonly string[] s_polarimetryKeys = ["angles", "angle_errors", "efficiencies", "efficiency_errors"];

    /// <summary>Sentences on the masks and the seeds that were used.</summary>
    public IReadOnlyList<string> Remarks { get; init; } = [];

    /// <summary>Notes on other files than the map, which are no part of its verdict.</summary>
    public IReadOnlyList<Note> OfOtherFiles { get; init; } = [];

    public Verdict Verdict =>
        field ??= Result.Sky.Check(Evidence.Mask, Evidence.Errors, Fits, [.. Evidence.Notes, .. Evidence.NullTests?.Notes ?? []]);

    public string[] Warnings => Notes.ToWarnings();

    private IEnumerable<Note> Notes => Verdict.Notes.Union(OfOtherFiles);

    private IEnumerable<string> Choices =>
        Notes.Where(note => note.Severity == NoteSeverity.Choice).Select(note => Flags.In(note.Message));

    private SeparationModel Model => Result.Model;

    private string? Unit => Result.Maps[0].Unit;

    private TheoryFit[] Fits =>
        field ??= Evidence.Theory is { } theory ? [.. Evidence.Spectra?.CompareAllWith(theory) ?? []] : [];

    public void PrintText(CommandContext context, bool verbose)
    {
        string fields = Result.Maps.Length switch { 1 => "one map", 2 => "Q and U", _ => "I, Q and U" };
        string beam = Model.OutputBeam is not { } known ? "the beam of the inputs"
            : known.Equals(Beam.None) ? "no beam"
            : $"a beam of {known}";
        string[] lines =
        [
            $"Wrote {Map}: {fields} in {Unit ?? "the unit of the inputs"} at nside {Nside}, with {beam}.",
            $"Read {Model.ChannelCount} channels{Frequencies()}, and separated them with {Model.Method}.",
            .. Model.CompactSources.Sources.Count > 0 ? [$"Found {Model.CompactSources}."] : (string[])[],
            .. Remarks,
            .. Files.Count > 0 ? [$"Also wrote {string.Join(", ", Files.Values)}."] : (string[])[],
            $"{Verdict}",
            .. Verdict.FailedChecks.Select(check => $"  Failed: {check}"),
            .. Verdict.Findings.Select(finding => $"  {finding}"),
        ];
        Array.ForEach(lines, line => context.Output.WriteLine(PrintableText.ToOneLine(Flags.In(line))));
        if (verbose)
        {
            context.Output.WriteLine($"{Environment.NewLine}The fit: {Result.Summary}.");
            Choices.ToList().ForEach(choice => context.Output.WriteLine($"  Chose {choice}."));
            if (Evidence.Errors is { } errors)
            {
                context.Output.WriteLine($"  Errors: {PrintableText.ToOneLine($"{errors}")}.");
            }

            Result.Sky.Models.SelectMany(fit => ((SeparationModel)fit.Model).Tables).Prepend(Result.Sky.Polarimetry)
                .Prepend(Result.Sky.Channels).Append(Evidence.NullTests is { All: [_, ..] } nulls ? nulls.Table : null)
                .OfType<ResultTable>().ToList().ForEach(context.Print);
        }
    }

    public void PrintJson(CommandContext context)
    {
        double? fwhm = Model.OutputBeam is { Origin: null } gaussian ? Math.Round(gaussian.Fwhm.Arcminutes, 9) : null;
        JsonObject report = Report.ToJson(
            ["out", "method", "unit", "nside", "fwhm", "verdict"], [Map, Model.Method, Unit, Nside, fwhm, $"{Verdict}"]);
        report["ok"] = !Verdict.HasProblems;
        report["warnings"] = Report.ToJson(Warnings);
        report["failed_checks"] = Report.ToJson(Verdict.FailedChecks.Select(Flags.In));
        report["findings"] = Report.ToJson(Verdict.Findings.Select(Flags.In));
        report["choices"] = Report.ToJson(Choices);
        report["notes"] = Report.ToJson(Notes);
        report["files"] = Report.ToJson(Files.Keys, [.. Files.Values]);
        report["channels"] = new JsonArray([.. Model.Inputs.Select((input, i) => ChannelOf(input.Name, input.Nside, i))]);
        if (Result.Sky.Polarimetry is { } table)
        {
            foreach ((int column, string key) in s_polarimetryKeys.Index())
            {
                report[key] = new JsonArray([.. table.Rows.Select(row => (JsonNode?)(double?)row[column + 2])]);
            }
        }

        report["chi2"] = new JsonArray([.. Fits.Select(fit => Report.ToJson(
            ["spectrum", "chi2", "dof", "pte"], [fit.Name, fit.ChiSquared, fit.DegreesOfFreedom, fit.Probability]))]);
        if (Evidence.NullTests is { All: [_, ..] tests })
        {
            report["null_tests"] = new JsonArray([.. tests.Select(test => Report.ToJson(
                ["spectrum", "chi2", "dof", "pte"], [test.Name, test.ChiSquared, test.DegreesOfFreedom, test.Probability]))]);
        }

        context.Output.WriteLine(report.ToString());
    }

    private JsonObject ChannelOf(string file, int nside, int index)
    {
        ChannelResponse? response = Model.Calibration?.Responses[index] is { IsMeasured: true } measured ? measured : null;
        return Report.ToJson(
            ["file", "freq", "nside", "gain", "gain_error"],
            [file, Model.SkyOptions.Channels[index].Frequency?.Gigahertz, nside, response?.Gain, response?.GainError]);
    }

    private string Frequencies()
    {
        double[] known = [.. Model.SkyOptions.Channels.Select(channel => channel.Frequency?.Gigahertz).OfType<double>()];
        return known.Length == Model.ChannelCount ? Invariant($" from {known.Min()} to {known.Max()} GHz") : "";
    }
}
