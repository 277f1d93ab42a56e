namespace Hgmca.Cli;

/// <summary><c>hgmca apply</c>: sends frequency maps through a saved model.</summary>
internal sealed class ApplyCommand : Command
{
    private readonly CommandContext _context;
    private readonly Argument<string> _model = CommonOptions.Model();
    private readonly Argument<string[]> _maps =
        CommonOptions.Maps("One HEALPix FITS map for each fitted channel, in the same order.", ArgumentArity.OneOrMore);

    private readonly Option<string> _out = CommonOptions.Out("The map to write.");
    private readonly ChannelOptions _channels = new(withResolution: true);
    private readonly Option<bool> _single = CommonOptions.SinglePrecision();
    private readonly Option<int?> _threads = CommonOptions.Threads();
    private readonly Option<bool> _overwrite = CommonOptions.Overwrite();
    private readonly Option<bool> _quiet = CommonOptions.Quiet();

    public ApplyCommand(CommandContext context)
        : base("apply", "Apply a saved model to maps. The model remembers its channels' units, frequencies and beams.")
    {
        _context = context;
        Add(_model);
        Add(_maps);
        Array.ForEach([_out, .. _channels.All, _single, _threads, _overwrite, _quiet], Add);
        SetAction(Run);
    }

    private void Run(ParseResult parsed)
    {
        (string modelPath, string[] paths) = (parsed.GetRequiredValue(_model), parsed.GetRequiredValue(_maps));
        (string output, CancellationToken cancellation) = (parsed.GetRequiredValue(_out), _context.Cancellation);
        Destinations.Check([output], parsed.GetValue(_overwrite), [modelPath, .. paths]);
        using IDisposable threads = parsed.UseThreads(_threads);
        SeparationModel model = SeparationModel.ReadFits(modelPath, cancellation);
        Dictionary<string, Setting>[] settings = _channels.Read(parsed, paths.Length, entries: []);
        SkyFiles files =
            SkyMatch.FilesFor(model.Record, paths, (i, channel) => ChannelOptions.Amend(channel, settings[i]), cancellation);
        JobMemory.Require(model.ApplyBytes, files.Description);

        FitsCard[] own = [new("MODEL", modelPath, ""), .. paths.Select((path, i) => new FitsCard($"APPLY{i + 1}", path, ""))];
        var writing = new FitsWriteOptions
        {
            Overwrite = parsed.GetValue(_overwrite),
            SinglePrecision = parsed.GetValue(_single),
            Cards = [.. own.Concat(model.Provenance).DistinctBy(card => card.Keyword)],
        };
        model.Apply(files.Read(cancellation), cancellation).WriteFits(output, writing, cancellation);
        files.Description.Warnings.ToList().ForEach(_context.Warn);
        if (!parsed.GetValue(_quiet))
        {
            _context.Output.WriteLine($"Wrote {PrintableText.ToOneLine(output)}: {ModelSummary.Of(model)}.");
        }
    }
}
