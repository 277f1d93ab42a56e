namespace Hgmca.Cli;

/// <summary><c>hgmca weights</c>: gives the factor that a saved model puts on each channel.</summary>
internal sealed class WeightsCommand : Command
{
    private readonly CommandContext _context;
    private readonly FieldModelOptions _model = new();
    private readonly Option<string> _out =
        CommonOptions.Out("Also write the means at each ell as text; or with --scale and --channel, a FITS map.");

    private readonly Option<int?> _scale = CommonOptions.Number("--scale", "The scale of a map, from 1.", 1, int.MaxValue);
    private readonly Option<int?> _channel =
        CommonOptions.Number("--channel", "The channel of a map, from 1.", 1, MultiFrequencySky.MaxChannels);

    private readonly Option<bool> _overwrite = CommonOptions.Overwrite();

    public WeightsCommand(CommandContext context)
        : base("weights", "Print a model's weight for each channel and scale, averaged over the sky.")
    {
        (_context, _out.Required) = (context, false);
        Add(_model.Path);
        Array.ForEach<Option>([_out, _model.Field, _scale, _channel, _overwrite], Add);
        SetAction(Run);
    }

    private static ResultTable ByScale(EffectiveWeights weights, int channels) => new(
        "The mean weight of each channel, in the sky's unit and at the output beam.",
        ["scale", "ell", .. Enumerable.Range(1, channels).Select(number => $"w{number}")],
        [.. weights.Scales.Select((scale, i) => (object?[])[i + 1, $"{scale.Lmin}-{scale.Lmax}", .. weights.Mean(i)])]);

    private void Run(ParseResult parsed)
    {
        (string modelPath, bool overwrite) = (parsed.GetRequiredValue(_model.Path), parsed.GetValue(_overwrite));
        Destinations.Check(parsed, [_out], overwrite);
        SeparationModel model = _model.Read(parsed, _context.Cancellation);
        EffectiveWeights weights = model.EffectiveWeights;
        switch (parsed.GetValue(_out), parsed.GetValue(_scale), parsed.GetValue(_channel))
        {
            case (null, null, null):
                break;
            case (string path, null, null) when !OutputNames.IsFitsTable(path):
                string title = $"Mean weights of {modelPath} ({model.Method}), by hgmca {SoftwareVersion.Number}";
                weights.WriteText(path, overwrite, [title, .. model.Inputs.Select((input, i) => $"w{i + 1}: {input.Name}")]);
                _context.WarnOfName(path, OutputNames.Text);
                break;
            case (string path, int scale, int channel) when scale <= weights.Scales.Count && channel <= model.ChannelCount:
                FitsCard[] cards =
                    [new("MODEL", modelPath, ""), new("SCALE", scale, "from 1"), new("CHANNEL", channel, "from 1")];
                HealpixMap map = weights.Map(scale - 1, channel - 1).WithFrame(model.Frame);
                map.WriteFits(path, new() { Overwrite = overwrite, ColumnName = "WEIGHT", Cards = cards }, _context.Cancellation);
                _context.WarnOfName(path, OutputNames.Fits);
                break;
            default:
                throw new InvalidInputException(
                    $"A FITS map of weights needs --out, a --scale up to {weights.Scales.Count} and a --channel up to "
                    + $"{model.ChannelCount}. Give all three.");
        }

        _context.Print(ByScale(weights, model.ChannelCount));
    }
}
