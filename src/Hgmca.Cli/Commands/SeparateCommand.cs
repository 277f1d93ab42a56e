namespace Hgmca.Cli;

/// <summary><c>hgmca separate</c>: fits a model to frequency maps and writes their CMB.</summary>
internal sealed class SeparateCommand : Command
{
    private readonly CommandContext _context;
    private readonly SeparationArguments _arguments = new();

    public SeparateCommand(CommandContext context)
        : base("separate", "Recover the CMB from maps at several frequencies.")
    {
        _context = context;
        _arguments.AddTo(this);
        SetAction(Run);
    }

    private void Run(ParseResult typed)
    {
        ResolvedLine line = _arguments.Resolve(typed);
        line = line with { Maps = FilePatterns.Maps(line.Maps, _context) };
        ParseResult parsed = line.Parsed;
        string output = parsed.GetValue(_arguments.Out)
            ?? throw new InvalidInputException("Option '--out' is required. See 'hgmca separate --help'.");
        Option<string>[] outputs =
        [
            _arguments.Out, _arguments.Model, _arguments.Report, .. _arguments.Sources.All, .. _arguments.Errors.All,
            .. _arguments.Spectrum.Files,
        ];
        bool overwrite = parsed.GetValue(_arguments.Overwrite);
        _arguments.Components.Check(parsed, overwrite, Destinations.Check(parsed, outputs, overwrite, line.Inputs));
        using IDisposable threads = parsed.UseThreads(_arguments.Threads);
        JitWarmUp.StartIfSpare();

        SeparationJob job = _arguments.Plan(line, simulation: null, _context, withCheckpoint: true);
        bool quiet = parsed.GetValue(_arguments.Quiet);
        CleanedSpectrumOutputs.Request? spectrum = _arguments.PlanSpectrum(parsed, _context);
        (Separation result, string[] lines) =
            ProgressDisplay.Run(_context, quiet, report => Write(parsed, job.Run(report), output, spectrum));
        _context.Warn(result.Warnings);
        _context.WarnOfName(output, OutputNames.Fits);
        _context.WarnOfName(parsed.GetValue(_arguments.Model), OutputNames.Fits);
        _context.WarnOfName(parsed.GetValue(_arguments.Report), OutputNames.Html);
        if (!quiet)
        {
            _context.Output.WriteLine($"Wrote {PrintableText.ToOneLine(output)}: {result.Summary}.");
            result.Choices.ToList().ForEach(choice => _context.Output.WriteLine($"  Chose {choice}."));
            if (job.Options.Mask is { } mask)
            {
                _context.Output.WriteLine($"  {MaskOptions.Describe(mask)}");
            }

            Array.ForEach(lines, one => _context.Output.WriteLine($"  {PrintableText.ToOneLine(one)}."));
            result.Tables.Prepend(result.Channels).ToList().ForEach(_context.Print);
        }
    }

    /// <returns>The result with all warnings, and more lines for the summary.</returns>
    private (Separation, string[]) Write(
        ParseResult parsed, Separation result, string output, CleanedSpectrumOutputs.Request? spectrum)
    {
        var writing =
            new FitsWriteOptions { Overwrite = parsed.GetValue(_arguments.Overwrite), Cards = result.Provenance };
        IReadOnlyList<string> warnings = _arguments.Result.Write(parsed, result.Maps, output, writing, _context.Cancellation);

        // After the map, so that a run which is killed while it makes that leaves nothing in the way of the next.
        if (parsed.GetValue(_arguments.Model) is { } model)
        {
            result.WriteModel(model, writing.Overwrite);
        }

        string? ofSources = _arguments.Sources.Write(parsed, result.Model.CompactSources, writing, _context.Cancellation);
        ForegroundMaps? foregrounds = _arguments.Components.Write(parsed, result, writing, _context);
        MapErrors? errors = _arguments.Errors.Write(parsed, result, writing, _context);
        (Bandpowers? spectra, string[] lines) =
            spectrum is null ? (null, []) : _arguments.Spectrum.Write(parsed, spectrum, result, writing.Overwrite, _context);
        string[] doubts = [.. errors?.Warnings ?? [], .. spectra?.Warnings ?? []];

        // After the data, so that a failure to draw costs nothing else.
        if (parsed.GetValue(_arguments.Report) is { } page)
        {
            ReportOptions notes = result.Notes with
            {
                Warnings = [.. result.Notes.Warnings, .. doubts],
                Foregrounds = foregrounds,
                Errors = errors,
                Spectra = spectra,
                Theory = spectrum?.Theory,
            };
            result.Describe(notes).Write(page, writing.Overwrite);
        }

        warnings = [.. result.Warnings.Concat(warnings).Append(ofSources).OfType<string>(), .. foregrounds?.Warnings ?? []];
        return (
            result with { Warnings = [.. warnings, .. doubts.Except(warnings)] },
            errors is null ? lines : [$"Errors: {errors}", .. lines]);
    }
}
