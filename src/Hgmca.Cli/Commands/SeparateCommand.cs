namespace Hgmca.Cli;

/// <summary><c>hgmca separate</c>: fits a model to frequency maps and writes their CMB.</summary>
internal sealed class SeparateCommand : Command
{
    private readonly CommandContext _context;
    private readonly Argument<string[]> _maps =
        CommonOptions.Maps("One HEALPix FITS map for each frequency, with one nside and beam.", ArgumentArity.OneOrMore);

    private readonly Option<string> _out = CommonOptions.Out("The CMB map to write.");
    private readonly MethodOptions _method = new();
    private readonly Option<int?> _threads = CommonOptions.Threads();
    private readonly Option<bool> _overwrite = CommonOptions.Overwrite();
    private readonly Option<bool> _quiet = CommonOptions.Quiet();

    public SeparateCommand(CommandContext context)
        : base("separate", "Recover the CMB from maps at several frequencies.")
    {
        _context = context;
        Add(_maps);
        Array.ForEach([_out, .. _method.All, _threads, _overwrite, _quiet], Add);
        SetAction(Run);
    }

    private void Run(ParseResult parsed)
    {
        string output = parsed.GetRequiredValue(_out);
        AtomicFile.CheckDestination(output, parsed.GetValue(_overwrite));
        using IDisposable threads = parsed.UseThreads(_threads);
        FitOutcome outcome = ProgressDisplay.Run(_context, parsed.GetValue(_quiet), report => Separate(parsed, report));
        outcome.Warn(_context);
        if (!parsed.GetValue(_quiet))
        {
            _context.Output.WriteLine($"Wrote {PrintableText.ToOneLine(output)}: {outcome.Summary}.");
        }
    }

    private FitOutcome Separate(ParseResult parsed, Action<FitProgress> report)
    {
        CancellationToken cancellation = _context.Cancellation;
        report(new("Reading maps", 0));
        FitRequest request = _method.Read(parsed, _context);
        var sky = MultiFrequencySky.Read(parsed.GetRequiredValue(_maps), cancellation);
        FitOutcome outcome = request.Run(sky, new ProgressStep(report, 0.05, 0.85), cancellation);

        report(new("Making the map", 0.9));
        var writing = new FitsWriteOptions { Overwrite = parsed.GetValue(_overwrite), Cards = outcome.Provenance(sky.Names) };
        outcome.Model.Apply(sky, cancellation).WriteFits(parsed.GetRequiredValue(_out), writing, cancellation);
        return outcome;
    }
}
