namespace Hgmca.Cli;

/// <summary><c>hgmca separate</c>: fits a model to frequency maps and writes their CMB.</summary>
internal sealed class SeparateCommand : Command
{
    // Up to here a report shows the foregrounds and the errors unasked, since they take only seconds.
    private const int FullReportNside = 512;

    private readonly CommandContext _context;
    private readonly SeparationArguments _arguments = new();

    public SeparateCommand(CommandContext context)
        : base("separate", "Recover the CMB from maps at several frequencies.")
    {
        _context = context;
        _arguments.AddTo(this);
        Add(Plugins.Option());
        SetAction(Run);
    }

    private int Run(ParseResult typed)
    {
        ResolvedLine line = _arguments.Resolve(typed);
        line = line with { Maps = FilePatterns.Maps(line.Maps, _context) };
        ParseResult parsed = line.Parsed;
        string output = parsed.GetValue(_arguments.Out)
            ?? throw new InvalidInputException("Option '--out' is required. See 'hgmca separate --help'.");
        bool overwrite = parsed.GetValue(_arguments.Overwrite);
        IReadOnlyList<string> taken = Destinations.Check(parsed, _arguments.Files, overwrite, line.Inputs);
        _arguments.Components.Check(parsed, overwrite, taken);
        _arguments.Channels.Check(parsed, overwrite, taken);
        using IDisposable threads = parsed.UseThreads(_arguments.Threads);
        JitWarmUp.StartIfSpare();

        SeparationJob job = _arguments.Plan(line, simulation: null, _context, withCheckpoint: true);
        (bool quiet, bool verbose) = (parsed.GetValue(_arguments.Quiet), parsed.GetValue(_arguments.Verbose));
        CleanedSpectrumOutputs.Request? spectrum = _arguments.PlanSpectrum(parsed, _context);
        SeparationSummary summary =
            ProgressDisplay.Run(_context, quiet, report => Publish(parsed, job, job.Run(report), output, spectrum), verbose);
        _context.Warn(summary.Warnings);
        _context.WarnOfName(output, OutputNames.Fits);
        _context.WarnOfName(parsed.GetValue(_arguments.Model), OutputNames.Fits);
        _context.WarnOfName(parsed.GetValue(_arguments.Report), OutputNames.Html);
        if (parsed.GetValue(_arguments.Json))
        {
            summary.PrintJson(_context);
        }
        else if (quiet)
        {
            // No summary is printed, and a wrong map must not pass in silence.
            _context.Warn(summary.Verdict.FailedChecks);
        }
        else
        {
            summary.PrintText(_context, verbose);
        }

        return parsed.GetValue(_arguments.Strict) && summary.Verdict.HasProblems ? Failures.Doubtful : 0;
    }

    // The set opens after the fit, whose checkpoints must appear at once.
    private SeparationSummary Publish(
        ParseResult parsed, SeparationJob job, Separation result, string output, CleanedSpectrumOutputs.Request? spectrum)
    {
        bool replacesNothing = !_arguments.Files.Concat(_arguments.Folders).Select(parsed.GetValue).Any(Path.Exists);
        using var outputs = new OutputSet();
        try
        {
            SeparationSummary summary = Write(parsed, job, result, output, spectrum);
            outputs.Publish();
            return summary;
        }
        catch (Exception error) when (replacesNothing && error is (InvalidInputException or OutOfMemoryException))
        {
            // A spectrum or a report that cannot be made need not cost the fit, since no earlier file could be mixed with it.
            outputs.Publish();
            throw;
        }
    }

    private SeparationSummary Write(
        ParseResult parsed, SeparationJob job, Separation result, string output, CleanedSpectrumOutputs.Request? spectrum)
    {
        var writing =
            new FitsWriteOptions { Overwrite = parsed.GetValue(_arguments.Overwrite), Cards = result.Provenance };
        (int nside, IReadOnlyList<string> ofNside) =
            _arguments.Result.Write(parsed, result.Maps, output, writing, _context.Cancellation);
        if (parsed.GetValue(_arguments.Model) is { } model)
        {
            result.WriteModel(model, writing.Overwrite);
        }

        string? ofSources = _arguments.Sources.Write(parsed, result.Model.CompactSources, writing, _context.Cancellation);
        ForegroundMaps? foregrounds = _arguments.Components.Write(parsed, result, writing, _context);
        Note[] ofChannels = _arguments.Channels.Write(parsed, result.Sky, writing, _context.Cancellation);
        MapErrors? errors = _arguments.Errors.Write(parsed, result, writing, _context);
        CleanedSpectrumOutputs.Binning? binning =
            spectrum is null ? null : _arguments.Spectrum.Plan(parsed, spectrum, result, _context);
        (Bandpowers? spectra, string? ofSpectra) = spectrum is null
            ? default
            : _arguments.Spectrum.Write(parsed, spectrum, binning!, result, writing.Overwrite, _context);
        string? page = parsed.GetValue(_arguments.Report);
        bool fillsReport = page is not null && result.Model.Nside <= FullReportNside;
        (NullTests? nulls, Note? noNulls) =
            binning is not null || fillsReport ? TestNulls(parsed, job, result, binning) : default;
        var evidence = new ReportOptions
        {
            Mask = result.Request.Options.Mask,
            Cards = [.. result.Request.Cards()],
            Notes =
            [
                .. result.Request.Notes, .. ofNside.Select(text => Note.Warning("regridded", null, text)),
                .. (spectra?.Warnings ?? []).Select(text => Note.Warning("doubtful-spectrum", null, text)),
                .. spectrum?.Theory is { } theory ? spectra!.CheckTheory(theory) : [],
                .. noNulls is null ? [] : new[] { noNulls },
            ],
            Foregrounds = foregrounds ?? (fillsReport ? IfPossible(() => result.Foregrounds(null)) : null),
            Errors = errors ?? (fillsReport ? IfPossible(() => result.Errors) : null),
            Spectra = spectra,
            NullTests = nulls,
            Theory = spectrum?.Theory,
        };

        // After the data, so that a failure to draw costs nothing else.
        if (page is not null)
        {
            result.Sky.MakeReport(evidence, _context.Cancellation).WriteWithFlags(page, writing.Overwrite);
        }

        string?[] remarks =
        [
            evidence.Mask is { } mask ? MaskOptions.Describe(mask) : null,
            result.Request.IsEnsemble ? $"The fit is {result.Summary}." : null,
            ofSpectra,
        ];
        Dictionary<string, string> files = _arguments.Files.Except([_arguments.Out]).Concat(_arguments.Folders)
            .Where(parsed.Has).ToDictionary(SettingArguments.KeyOf, parsed.GetRequiredValue);
        return new(result, output, nside, files, evidence)
        {
            OfOtherFiles =
            [
                .. ofSources is null ? [] : new[] { Note.Warning("no-sources", null, ofSources) }, .. foregrounds?.Notes ?? [],
                .. ofChannels,
            ],
            Remarks = [.. remarks.OfType<string>()],
        };
    }

    // They come unasked, so a mask or a memory that does not allow them costs only them.
    private (NullTests? Tests, Note? WhyNone) TestNulls(
        ParseResult parsed, SeparationJob job, Separation result, CleanedSpectrumOutputs.Binning? binning)
    {
        if (job.Files is not { } files || (files.Splits is [] && result.Maps.Length == 1))
        {
            return default;
        }

        try
        {
            binning ??= _arguments.Spectrum.Plan(parsed, request: null, result, _context);
            return (files.TestNulls(result.Sky, job.Options, binning.Weights, binning.Options), null);
        }
        catch (InvalidInputException error)
        {
            return (null, new("null-tests", NoteSeverity.Finding, $"No null tests were made. {error.Message}"));
        }
    }

    // An SZ map has no such errors or foregrounds, and memory may be short. The report then says that they are absent.
    private static T? IfPossible<T>(Func<T?> make)
        where T : class
    {
        try
        {
            return make();
        }
        catch (InvalidInputException)
        {
            return null;
        }
    }
}
