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
    private readonly Option<bool> _polarized =
        CommonOptions.Polarized("Insist on a polarised model, which is otherwise recognised.");

    private readonly Option<string> _frame =
        CommonOptions.Frame("--frame", "Rotate maps that state another frame into this one. Default: as in the fit.");

    private readonly ResultOptions _result = new();
    private readonly Option<int?> _threads = CommonOptions.Threads();
    private readonly Option<bool> _overwrite = CommonOptions.Overwrite();
    private readonly Option<bool> _quiet = CommonOptions.Quiet();

    public ApplyCommand(CommandContext context)
        : base("apply", "Apply a saved model to maps. The model remembers its channels' units, frequencies and beams.")
    {
        _context = context;
        Add(_model);
        Add(_maps);
        Array.ForEach([_out, .. _channels.All, _polarized, _frame, .. _result.All, _threads, _overwrite, _quiet], Add);
        SetAction(Run);
    }

    private void Run(ParseResult parsed)
    {
        (string modelPath, string[] paths) =
            (parsed.GetRequiredValue(_model), MapPaths.Of(parsed.GetRequiredValue(_maps), _context));
        string output = parsed.GetRequiredValue(_out);
        Destinations.Check(parsed, [_out], parsed.GetValue(_overwrite), paths);
        using IDisposable threads = parsed.UseThreads(_threads);
        Func<string, string[], Func<int, Channel, Channel>, CoordinateFrame?, Applied> apply =
            parsed.GetValue(_polarized) || StoredFile.KindOf(modelPath) == PolarizedModelFile.Kind ? ToStokes : ToTemperature;
        Dictionary<string, Setting>[] settings = _channels.Read(parsed, paths.Length, entries: []);
        Applied result = apply(
            modelPath, paths, (i, channel) => ChannelOptions.Amend(channel, settings[i]), CommonOptions.FrameOf(parsed, _frame));

        FitsCard[] own = [new("MODEL", modelPath, ""), .. paths.Select((path, i) => new FitsCard($"APPLY{i + 1}", path, ""))];
        var writing = new FitsWriteOptions
        {
            Overwrite = parsed.GetValue(_overwrite),
            Cards = [.. own.Concat(result.Provenance).DistinctBy(card => card.Keyword)],
        };
        _context.Warn(result.Warnings.Concat(_result.Write(parsed, result.Maps, output, writing, _context.Cancellation)));
        _context.WarnOfName(output, OutputNames.Fits);
        if (!parsed.GetValue(_quiet))
        {
            _context.Output.WriteLine($"Wrote {PrintableText.ToOneLine(output)}: {result.Summary}.");
        }
    }

    private Applied ToTemperature(string modelPath, string[] paths, Func<int, Channel, Channel> amend, CoordinateFrame? frame)
    {
        CancellationToken cancellation = _context.Cancellation;
        SeparationModel model = SeparationModel.ReadFits(modelPath, cancellation);
        SkyFiles files = SkyMatch.FilesFor(model.Record, paths, amend, cancellation, frame);
        JobMemory.Require(model.ApplyBytes, files.Description);
        MultiFrequencySky sky = files.Read(cancellation);
        return new([model.Apply(sky, cancellation)], model.Provenance, model.ToString(), sky.Warnings);
    }

    private Applied ToStokes(string modelPath, string[] paths, Func<int, Channel, Channel> amend, CoordinateFrame? frame)
    {
        CancellationToken cancellation = _context.Cancellation;
        PolarizedModel model = PolarizedModel.ReadFits(modelPath, cancellation);
        PolarizedDescription files = model.Describe(paths, amend, cancellation, frame);
        model.RequireRoom(files);
        PolarizedSky sky = files.Read(cancellation);
        StokesMap map = model.Apply(sky, cancellation);
        return new(
            map.Columns,
            model.Provenance,
            model.ToString(),
            [.. sky.FieldWarnings, .. LeakageWarning.For(sky, map, cancellation)]);
    }

    private sealed record Applied(
        HealpixMap[] Maps, IReadOnlyList<FitsCard> Provenance, string Summary, IReadOnlyList<string> Warnings);
}
