namespace Hgmca.Cli;

/// <summary><c>hgmca separate</c>: fits a model to frequency maps and writes their CMB.</summary>
internal sealed class SeparateCommand : Command
{
    private readonly CommandContext _context;
    private readonly Argument<string[]> _maps =
        CommonOptions.Maps("One HEALPix FITS map for each frequency, unless a run file names them.", ArgumentArity.ZeroOrMore);

    private readonly Option<string> _out = CommonOptions.Out("The CMB map to write.");
    private readonly Option<string> _model = CommonOptions.Input("--model", "Also write the model, for 'hgmca apply'.");
    private readonly Option<string> _report =
        CommonOptions.Input("--report", "Also write one HTML page with the maps, spectra, choices and warnings.");

    private readonly Option<bool> _polarized =
        CommonOptions.Polarized("Separate Q and U as E and B, and I too if the maps have it.");

    private readonly RunFileOption _config = new();
    private readonly ChannelOptions _channels = new(withResolution: true);
    private readonly CommonSkyOptions _sky = new();
    private readonly MethodOptions _method = new();
    private readonly Option<bool> _single = CommonOptions.SinglePrecision();
    private readonly Option<int?> _threads = CommonOptions.Threads();
    private readonly Option<bool> _overwrite = CommonOptions.Overwrite();
    private readonly Option<bool> _quiet = CommonOptions.Quiet();

    public SeparateCommand(CommandContext context)
        : base("separate", "Recover the CMB from maps at several frequencies.")
    {
        // A run file may name the output.
        (_context, _out.Required) = (context, false);
        Add(_maps);
        Array.ForEach([_config.Option, .. _channels.All, .. TopLevel], Add);
        SetAction(Run);
    }

    private Option[] TopLevel =>
        [_out, _model, _report, _polarized, .. _sky.All, .. _method.All, _single, _threads, _overwrite, _quiet];

    private void Run(ParseResult typed)
    {
        (ParseResult parsed, IReadOnlyList<Dictionary<string, Setting>> entries) = _config.Read(typed, TopLevel);
        string output = parsed.GetValue(_out)
            ?? throw new InvalidInputException("Option '--out' is required. See 'hgmca separate --help'.");
        parsed.RequireFor(_polarized, _channels.PolarizationNoise);
        string[] paths = MapPaths(parsed, entries);
        Destinations.Check(
            parsed, [_out, _model, _report], parsed.GetValue(_overwrite), entries.SelectMany(ChannelOptions.PathsIn));
        using IDisposable threads = parsed.UseThreads(_threads);

        IEnumerable<Channel> channels =
            _channels.Read(parsed, paths.Length, entries).Select(own => ChannelOptions.Amend(new(), own));
        FitRequest request = _method.Read(parsed, _context) with { RunFile = parsed.GetValue(_config.Option) };
        var job =
            new SeparationJob(paths, _sky.Read(parsed, channels), request, parsed.GetValue(_polarized), _context.Cancellation);

        Separation result =
            ProgressDisplay.Run(_context, parsed.GetValue(_quiet), report => Write(parsed, job.Run(report), output));
        _context.Warn(result.Warnings);
        if (!parsed.GetValue(_quiet))
        {
            _context.Output.WriteLine($"Wrote {PrintableText.ToOneLine(output)}: {result.Outcome.Summary}.");
            result.Outcome.Choices.ToList().ForEach(choice => _context.Output.WriteLine($"  Chose {choice}."));
        }
    }

    // Maps on the command line take the places of a run file's, so one file can serve many skies.
    private string[] MapPaths(ParseResult parsed, IReadOnlyList<Dictionary<string, Setting>> entries)
    {
        string[] typed = parsed.GetValue(_maps) ?? [];
        string? runFile = parsed.GetValue(_config.Option);
        return typed.Length == 0
            ? [
                .. entries.Select((entry, i) => entry.GetValueOrDefault(ChannelOptions.MapKey)?.AsPath()
                    ?? throw new InvalidInputException(
                        $"{runFile}: channel {i + 1} has no '{ChannelOptions.MapKey}'. Name its file.")),
            ]
            : entries.Count == 0 || entries.Count == typed.Length ? typed
            : throw new InvalidInputException(
                $"{runFile}: it has {entries.Count} channels, but {typed.Length} maps were given. Give one for each, or none.");
    }

    private Separation Write(ParseResult parsed, Separation result, string output)
    {
        var writing = new FitsWriteOptions
        {
            Overwrite = parsed.GetValue(_overwrite),
            SinglePrecision = parsed.GetValue(_single),
            Cards = result.Outcome.Provenance,
        };
        FitsMapWriter.Write(result.Maps, output, writing, _context.Cancellation);

        // After the map, so that a run which is killed while it makes that leaves nothing in the way of the next.
        if (parsed.GetValue(_model) is { } model)
        {
            result.Outcome.WriteModel(model, writing.Overwrite);
        }

        // After the data, so that a failure to draw costs nothing else.
        if (parsed.GetValue(_report) is { } page)
        {
            result.Describe().Write(page, writing.Overwrite);
        }

        return result;
    }
}
