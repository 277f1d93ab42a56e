namespace Hgmca.Cli;

/// <summary><c>hgmca noise</c>: sends simulated noise through a saved model.</summary>
internal sealed class NoiseCommand : WritingCommand
{
    // The time grows as n, and the error of a pixel's rms falls as 1/√(2n): 16 % here.
    private const int DefaultRealizations = 20;

    private readonly FieldModelOptions _model = new();
    private readonly Argument<string[]> _rmsMaps = CommonOptions.Maps(
        "For uneven noise: for each fitted channel, a map of the rms in each pixel, or of a variance that is named so.",
        ArgumentArity.ZeroOrMore);

    private readonly Option<string> _out = CommonOptions.Out("The noise spectrum to write, as 'hgmca spectrum' does.");
    private readonly Option<string> _rms = CommonOptions.Input("--rms", "Also write a map of the result's rms in each pixel.");
    private readonly Option<double[]> _levels = CommonOptions.Numbers(
        "--noise-level",
        "White noise in uK_CMB.arcmin; for E or B alone, that of Q and U. Default: the fitted channels'.",
        "LEVEL,...",
        0,
        Channel.MaxNoise);

    private readonly Option<double[]> _polarizationLevels = CommonOptions.Numbers(
        "--pol-noise-level",
        "That of Q and U, for a whole polarised model. Default: 1.41 times --noise-level, or the fitted channels'.",
        "LEVEL,...", 0, Channel.MaxNoise);

    private readonly Option<double[]> _knee = CommonOptions.Knee();
    private readonly Option<double?> _kneeSlope = CommonOptions.KneeSlope();

    private readonly Option<double[]> _smoothing = CommonOptions.Numbers(
        "--smoothed-by", "The FWHM by which the maps, and so their noise, were smoothed: one for all, or one each.", "ARCMIN,...",
        0, ChannelOptions.MaxArcminutes);

    private readonly Option<string[]> _first =
        CommonOptions.MapList(
            "--first", "A split of each fitted channel. The noise's spectrum and pattern are measured from two.");

    private readonly Option<string[]> _second = CommonOptions.MapList("--second", "The other split, with independent noise.");

    private readonly Option<int?> _count =
        CommonOptions.Number("--realizations", $"How many skies to draw. Default: {DefaultRealizations}.", 1, 1_000_000);

    private readonly Option<int?> _seed = CommonOptions.Seed("--seed", "The seed of the noise. Default: 0.");

    public NoiseCommand(CommandContext context)
        : base("noise", "Find the noise in a model's result, by sending simulated noise through it.", context)
    {
        Add(_model.Path);
        Add(_rmsMaps);
        Define(
            _out, _model.Field, _rms, _levels, _polarizationLevels, _knee, _kneeSlope, _smoothing, _first, _second, _count,
            _seed);
    }

    protected override void Run(ParseResult parsed, bool overwrite)
    {
        (string modelPath, string output) = (parsed.GetRequiredValue(_model.Path), parsed.GetRequiredValue(_out));
        string[] paths = FilePatterns.Typed(parsed.GetValue(_rmsMaps));
        Destinations.Check(parsed, [_out, _rms], overwrite);
        PolarizedModel? polarized = _model.ReadWhole(parsed, Context.Cancellation);
        SeparationModel model = (SeparationModel?)polarized?.E ?? _model.Read(parsed, Context.Cancellation);
        if (polarized is null && parsed.Has(_polarizationLevels))
        {
            throw new InvalidInputException(
                $"{_polarizationLevels.Name} is for a polarised model without --field. Give the levels with {_levels.Name}.");
        }

        (int count, int seed) = (parsed.GetValue(_count) ?? DefaultRealizations, parsed.GetValue(_seed) ?? 0);
        (ChannelNoise? ofT, ChannelNoise channels) = ReadNoise(parsed, model, polarized, paths);
        Context.Warn(channels.Warnings.Union(ofT?.Warnings ?? []));
        PropagatedNoise noise = ProgressDisplay.Run(Context, IsQuiet(parsed), report => polarized is null
            ? PropagatedNoise.Simulate(model, channels, count, seed, new ProgressStep(report, 0, 1), Context.Cancellation)
            : PropagatedNoise.SimulateStokes(
                polarized, ofT, channels, count, seed, new ProgressStep(report, 0, 1), Context.Cancellation));
        string origin = $"Noise in the result of {modelPath}, from {count} realisations with seed {seed}";
        string[] comments =
            [$"{origin}, by hgmca {SoftwareVersion.Number}", PowerSpectrum.UnitNote(noise.Rms.Unit), "No beam is removed"];
        var file = new SpectrumFile(output, overwrite, comments);
        if (noise.Spectra is { } spectra)
        {
            file.Write(spectra);
        }
        else
        {
            file.Write(noise.Spectrum);
        }

        if (parsed.GetValue(_rms) is { } map)
        {
            var writing = new FitsWriteOptions { Overwrite = overwrite, Cards = [new("NOTE1", origin, "")] };
            noise.RmsMaps.Select(rms => rms.WithFrame(model.Frame)).ToArray()
                .WriteFits(map, polarized is null ? writing with { ColumnName = "RMS" } : writing, Context.Cancellation);
        }

        Context.WarnOfTableName(output);
        Context.WarnOfName(parsed.GetValue(_rms), OutputNames.Fits);
        string amounts = string.Join(", ", noise.RmsMaps.Select(rms => $"{rms.RootMeanSquare():G4}"));
        string columns = noise.RmsMaps.Count switch { 1 => "", 2 => " in Q and U", _ => " in I, Q and U" };
        Say(parsed, $"Wrote {output}: the noise has {amounts} {noise.Rms.Unit} rms{columns}.");
    }

    /// <returns>The noise of the model's channels; and that of I, if the model is E of a whole one that has T.</returns>
    private (ChannelNoise? OfT, ChannelNoise Channels) ReadNoise(
        ParseResult parsed, SeparationModel model, PolarizedModel? polarized, string[] paths)
    {
        parsed.RequireFor(_knee, _kneeSlope);
        parsed.RequireFor(_first, _second);
        parsed.RequireFor(_second, _first);
        if (parsed.Has(_first))
        {
            if (paths.Length > 0 || ((Option[])[_levels, _polarizationLevels, _knee, _smoothing]).Any(parsed.Has))
            {
                throw new InvalidInputException(
                    "The splits give all of the noise. Give no level, knee, smoothing or rms maps too.");
            }

            (MultiFrequencySky? temperature, MultiFrequencySky sky) =
                _model.ReadSplits(parsed, Listed(_first), Listed(_second), Context.Cancellation);
            ChannelNoise? measured = temperature is null ? null : ChannelNoise.Of(temperature, Context.Cancellation);
            return (measured, ChannelNoise.Of(sky, Context.Cancellation));
        }

        if (paths.Length > 0 && ((Option[])[_levels, _polarizationLevels]).FirstOrDefault(parsed.Has) is { } both)
        {
            throw new InvalidInputException($"{both.Name} and maps both give the noise. Give one of them.");
        }

        return polarized is null
            ? (null, Stated(model, Each(_levels)))
            : (polarized.T is SeparationModel ofT ? Stated(ofT, Each(_levels)) : null,
                Stated(model, Each(_polarizationLevels) ?? Each(_levels)?.Select(level => Math.Sqrt(2) * level)));

        ChannelNoise Stated(SeparationModel field, IEnumerable<double>? levels)
        {
            ChannelNoise noise = paths.Length == 0
                ? ChannelNoise.WhiteFor(field, levels)
                : ChannelNoise.ReadRmsMaps(field, paths, Context.Cancellation);
            noise = Each(_knee) is { } knees ? noise.WithKnee(knees, parsed.GetValue(_kneeSlope) ?? 1) : noise;
            return Each(_smoothing) is { } widths
                ? noise.Smoothed(widths.Select(width => Beam.Gaussian(Angle.FromArcminutes(width))))
                : noise;
        }

        double[]? Each(Option<double[]> option) =>
            parsed.Has(option) ? CommonOptions.ForEachChannel(option, parsed.GetRequiredValue(option), model.ChannelCount) : null;

        string[] Listed(Option<string[]> option) => CommonOptions.MapsOf(parsed, option, Context);
    }
}
