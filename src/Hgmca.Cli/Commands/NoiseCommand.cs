namespace Hgmca.Cli;

/// <summary><c>hgmca noise</c>: sends simulated noise through a saved model.</summary>
internal sealed class NoiseCommand : Command
{
    private const int DefaultRealizations = 20;

    private readonly CommandContext _context;
    private readonly FieldModelOptions _model = new();
    private readonly Argument<string[]> _rmsMaps = CommonOptions.Maps(
        "For uneven noise: a map of the rms in each pixel, for each fitted channel.", ArgumentArity.ZeroOrMore);

    private readonly Option<string> _out = CommonOptions.Out("The noise spectrum to write, as 'hgmca spectrum' does.");
    private readonly Option<string> _rms = CommonOptions.Input("--rms", "Also write a map of the result's rms in each pixel.");
    private readonly Option<double[]> _levels = CommonOptions.Numbers(
        "--noise-level",
        "White noise in uK_CMB.arcmin; for E or B, that of Q and U. Default: the fitted channels'.",
        "LEVEL,...",
        0,
        Channel.MostNoise);

    private readonly Option<int?> _count =
        CommonOptions.Number("--realizations", $"How many skies to draw. Default: {DefaultRealizations}.", 1, 1_000_000);

    private readonly Option<int?> _seed = CommonOptions.Seed("--seed", "The seed of the noise. Default: 0.");
    private readonly Option<int?> _threads = CommonOptions.Threads();
    private readonly Option<bool> _overwrite = CommonOptions.Overwrite();
    private readonly Option<bool> _quiet = CommonOptions.Quiet();

    public NoiseCommand(CommandContext context)
        : base("noise", "Find the noise in a model's result, by sending simulated noise through it.")
    {
        _context = context;
        Add(_model.Path);
        Add(_rmsMaps);
        Array.ForEach<Option>([_out, _model.Field, _rms, _levels, _count, _seed, _threads, _overwrite, _quiet], Add);
        SetAction(Run);
    }

    private void Run(ParseResult parsed)
    {
        (string modelPath, string output) = (parsed.GetRequiredValue(_model.Path), parsed.GetRequiredValue(_out));
        (string[] paths, bool overwrite) = (FilePatterns.Typed(parsed.GetValue(_rmsMaps)), parsed.GetValue(_overwrite));
        Destinations.Check(parsed, [_out, _rms], overwrite);
        using IDisposable threads = parsed.UseThreads(_threads);
        SeparationModel model = _model.Read(parsed, _context.Cancellation);
        JobMemory.Require(model.ApplyBytes + model.Record.Sky.MapBytes * (paths.Length == 0 ? 1 : 2), model.Record.Sky);

        (int count, int seed) = (parsed.GetValue(_count) ?? DefaultRealizations, parsed.GetValue(_seed) ?? 0);
        IEnumerable<MultiFrequencySky> skies = ReadNoise(parsed, model, paths).Draw(count, seed);
        PropagatedNoise noise = ProgressDisplay.Run(_context, parsed.GetValue(_quiet), report => PropagatedNoise.Of(
            model,
            skies.Select((sky, index) =>
            {
                report(new($"Realisation {index + 1}", (double)index / count));
                return sky;
            }),
            _context.Cancellation));

        string origin = $"Noise in the result of {modelPath}, from {count} realisations with seed {seed}";
        string[] comments =
            [$"{origin}, by hgmca {Product.Version}", MultipoleFile.UnitNote(noise.Rms.Unit), "No beam is removed"];
        new SpectrumFile(output, overwrite, comments).Write(noise.Spectrum);
        if (parsed.GetValue(_rms) is { } map)
        {
            noise.Rms.WithFrame(model.Record.Frame)
                .WriteFits(map, new() { Overwrite = overwrite, ColumnName = "RMS", Cards = [new("NOTE1", origin, "")] });
        }

        _context.WarnOfName(output, SpectrumFile.IsFits(output) ? OutputNames.Fits : OutputNames.Text);
        _context.WarnOfName(parsed.GetValue(_rms), OutputNames.Fits);
        if (!parsed.GetValue(_quiet))
        {
            _context.Output.WriteLine(
                $"Wrote {PrintableText.ToOneLine(output)}: the noise has {noise.Rms.RootMeanSquare():G4} {noise.Rms.Unit} rms.");
        }
    }

    private ChannelNoise ReadNoise(ParseResult parsed, SeparationModel model, string[] paths)
    {
        if (paths.Length == 0)
        {
            double[]? levels = parsed.Has(_levels) ? parsed.GetValue(_levels) : null;
            return ChannelNoise.White(
                model.Record.Sky, levels is null ? null : CommonOptions.ForEachChannel(_levels, levels, model.ChannelCount));
        }

        // The fitted channels' columns hold their skies, so they are not the ones to read here.
        SkyFiles files = parsed.Has(_levels)
            ? throw new InvalidInputException($"{_levels.Name} and maps both give the noise. Give one of them.")
            : SkyMatch.FilesFor(model.Record, paths, (_, channel) => channel with { Fits = new() }, _context.Cancellation);
        return ChannelNoise.FromRmsMaps(paths.Select(path => _context.ReadMap(path)), files.Description.Options);
    }
}
