namespace Hgmca.Cli;

/// <summary><c>hgmca apply</c>: sends frequency maps through a saved model.</summary>
internal sealed class ApplyCommand : WritingCommand
{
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

    public ApplyCommand(CommandContext context)
        : base("apply", "Apply a saved model to maps. The model remembers its channels' units, frequencies and beams.", context)
    {
        Add(_model);
        Add(_maps);
        Define([_out, .. _channels.All, _polarized, _frame, .. _result.All]);
    }

    protected override void Run(ParseResult parsed, bool overwrite)
    {
        (string modelPath, string[] paths) =
            (parsed.GetRequiredValue(_model), FilePatterns.Maps(parsed.GetRequiredValue(_maps), Context));
        string output = parsed.GetRequiredValue(_out);
        Destinations.Check(parsed, [_out], overwrite, paths);
        bool polarized = parsed.GetValue(_polarized) || FileContents.Of(modelPath) == FileContent.PolarizedModel;
        Dictionary<string, Setting>[] settings = _channels.Read(parsed, paths.Length, entries: []);
        (CoordinateFrame? frame, CancellationToken cancellation) = (CommonOptions.FrameOf(parsed, _frame), Context.Cancellation);
        if (polarized)
        {
            PolarizedModel model = PolarizedModel.ReadFits(modelPath, cancellation);
            PolarizedSky sky = model.ReadAmendedSky(paths, Amend, frame, cancellation);
            StokesMap map = model.Apply(sky, cancellation);
            string?[] warnings = [.. sky.E.Warnings.Union(sky.T?.Warnings ?? []), sky.LeakageWarning(map, cancellation)];
            Write(map.Columns, model.Provenance, warnings, $"{model}");
        }
        else
        {
            SeparationModel model = SeparationModel.ReadFits(modelPath, cancellation);
            MultiFrequencySky sky = model.ReadAmendedSky(paths, Amend, frame, cancellation);
            Write([model.Apply(sky, cancellation)], model.Provenance, sky.Warnings, $"{model}");
        }

        Channel Amend(int i, Channel channel) => ChannelOptions.Amend(channel, settings[i]);

        void Write(HealpixMap[] maps, IEnumerable<FitsCard> provenance, IEnumerable<string?> warnings, string summary)
        {
            FitsCard[] inputs = [.. paths.Select((path, i) => new FitsCard($"APPLY{i + 1}", path, ""))];
            FitsCard[] cards = [new("MODEL", modelPath, ""), .. inputs, .. provenance];
            var writing = new FitsWriteOptions { Overwrite = overwrite, Cards = [.. cards.DistinctBy(card => card.Keyword)] };
            Context.Warn(warnings.Concat(_result.Write(parsed, maps, output, writing, cancellation).Warnings));
            Context.WarnOfName(output, OutputNames.Fits);
            Say(parsed, $"Wrote {output}: {summary}.");
        }
    }
}
