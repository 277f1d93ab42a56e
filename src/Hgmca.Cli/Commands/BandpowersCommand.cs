using static Hgmca.Cli.CommonOptions;

namespace Hgmca.Cli;

/// <summary><c>hgmca bandpowers</c>: the spectra between all channels, from their splits, as a SACC file.</summary>
internal sealed class BandpowersCommand : WritingCommand
{
    private readonly SplitSkyArguments _sky = new();
    private readonly Option<string> _out = Out("The SACC file to write, whose name ends in .fits.");
    private readonly MaskOptions _mask =
        new("Weights or hit counts, with 0 where the sky is left out. Its coupling is undone (MASTER).") { TakesWeights = true };

    private readonly Option<double?> _apodize =
        Number("--apodize", "Taper the edges of the mask over this many degrees. Default: 0.", 0.0, 90.0);

    private readonly Option<int?> _lmin = Lmax("--lmin", "The first multipole. Default: 2.");
    private readonly Option<int?> _lmax = Lmax("--lmax", "The last multipole. Default: 2 x nside.");
    private readonly Option<int?> _binWidth = Number(
        "--bin-width", "The multipoles in each bin; the last takes any that are left over. Default: 20.", 1,
        HarmonicCoefficients.MaxLmax);

    private readonly Option<string> _binEdges = Input(
        "--bin-edges", "In place of those three: the first multipole of each bin, and then the first after the last.", "L,...");

    private readonly Option<bool> _pureB = Flag("--pure-b", "Estimate B from pure modes, into which the mask leaks no E.");
    private readonly Option<bool> _pureE = Flag("--pure-e", "The same for E, into which it then leaks no B.");
    private readonly Option<string> _spectra =
        Input("--spectra", "The spectra to write, such as BB,EB. Default: all that the maps have.", "XY,...");

    private readonly Option<bool> _noCovariance = Flag("--no-covariance", "Leave out the covariance.");
    private readonly Option<string> _noise = Input("--out-noise", "Also write the spectra of the noise, as a second SACC file.");
    private readonly Option<string> _saveWorkspace = Input("--out-workspace", "Also write the coupling of the masks and bins.");
    private readonly Option<string> _workspace = Input("--workspace", "Take that coupling from an earlier run.");

    public BandpowersCommand(CommandContext context)
        : base("bandpowers", "Write the spectra between all channels, from their splits, as a SACC file.", context)
    {
        Define([_out, .. OfRunFile, .. HelpGroup.Outputs.With(_noise, _saveWorkspace)]);
        _sky.AddTo(this);
    }

    private Option[] OfRunFile =>
    [
        .. _mask.All,
        .. HelpGroup.Bins.With(_apodize, _lmin, _lmax, _binWidth, _binEdges, _pureB, _pureE, _spectra, _noCovariance, _workspace),
    ];

    protected override void Run(ParseResult parsed, bool overwrite)
    {
        ResolvedLine line = _sky.Resolve(parsed, OfRunFile);
        (parsed, CancellationToken cancellation) = (line.Parsed, Context.Cancellation);
        SkyInput input = _sky.Read(line, Context);
        Destinations.Check(parsed, [_out, _noise, _saveWorkspace], overwrite, line.Inputs);
        bool isPolarized = _sky.IsPolarized(parsed, input);
        BandpowerOptions options = Read(parsed, input, isPolarized);
        HealpixMap mask = _mask.Read(parsed, Context, _sky.FrameIn(parsed))
            ?? throw new InvalidInputException($"Option '{_mask.Files.Name}' is required. Give the weight of each pixel.");
        mask = parsed.GetValue(_apodize) is double degrees and > 0
            ? mask.Apodize(Angle.FromDegrees(degrees), cancellation).WithOrigin(mask.Origin)
            : mask;
        ChannelBandpowers spectra = isPolarized
            ? Measure(SplitSkyArguments.ReadPolarized(input))
            : MeasureTemperature(SplitSkyArguments.ReadTemperature(input));
        Context.Warn(spectra.Warnings);
        string[] comments =
        [
            $"By hgmca {SoftwareVersion.Number}, between {spectra.SplitCount} splits",
            $"{MaskedSpectrumOptions.MethodOf(options.PureE, options.PureB)}: mask {mask.Origin}",
            MaskOptions.SkyFraction(mask),
            .. spectra.Warnings.Select(warning => $"warning: {Flags.In(warning)}"),
        ];
        spectra.WriteSacc(parsed.GetRequiredValue(_out), overwrite, comments, cancellation);
        if (parsed.GetValue(_noise) is { } noisePath)
        {
            spectra.WriteNoiseSacc(noisePath, overwrite, ["The noise of the mean of the splits", .. comments]);
        }

        if (parsed.GetValue(_saveWorkspace) is { } workspacePath)
        {
            spectra.Workspace.WriteFits(workspacePath, overwrite, cancellation);
        }

        Say(parsed, $"Measured {spectra} from ell = {spectra.Bins[0].Lmin} to {spectra.Bins[^1].Lmax}.");
        Say(parsed, MaskOptions.Describe(mask));
        foreach (Note note in spectra.Notes.Where(note => note.Severity == NoteSeverity.Choice))
        {
            Say(parsed, $"Chose {Flags.In(note.Message)}.");
        }

        ChannelBandpowers Measure(PolarizedSky[] splits) =>
            splits.MeasureBandpowers(mask, WithBins(parsed, options, splits[0].E.Nside), cancellation);

        ChannelBandpowers MeasureTemperature(MultiFrequencySky[] splits) =>
            splits.MeasureBandpowers(mask, WithBins(parsed, options, splits[0].Nside), cancellation);
    }

    private BandpowerOptions Read(ParseResult parsed, SkyInput input, bool isPolarized)
    {
        string[]? names = parsed.GetValue(_spectra) is { } list ? TypedText.ToList(list.ToUpperInvariant()) : null;
        string? problem = names is not null && (names is [] || !names.All(Bandpowers.AllNames.Contains))
            ? $"{_spectra.Name} takes some of {string.Join(", ", Bandpowers.AllNames)}, not '{parsed.GetValue(_spectra)}'."
            : !isPolarized && ((Option<bool>[])[_pureB, _pureE]).FirstOrDefault(parsed.GetValue) is { } pure
                ? $"{pure.Name} needs Q and U, but {input.Splits[0][0]} is read as a temperature. Give --pol."
            : parsed.Has(_binEdges) && ((Option[])[_lmin, _lmax, _binWidth]).FirstOrDefault(parsed.Has) is { } other
                ? $"{_binEdges.Name} takes the place of {other.Name}. Give one of them."
            : null;
        return problem is not null ? throw new InvalidInputException(problem) : new()
        {
            PureB = parsed.GetValue(_pureB),
            PureE = parsed.GetValue(_pureE),
            Spectra = names,
            WithCovariance = !parsed.GetValue(_noCovariance),
            Weights = _sky.ReadWeights(parsed, input),
            Filter = _sky.ReadFilter(parsed, input, isPolarized),
            Workspace = parsed.GetValue(_workspace) is { } path ? BandpowerWorkspace.ReadFits(path, Context.Cancellation) : null,
        };
    }

    private BandpowerOptions WithBins(ParseResult parsed, BandpowerOptions options, int nside)
    {
        (int first, int last) = (parsed.GetValue(_lmin) ?? 2, parsed.GetValue(_lmax) ?? 2 * nside);
        int width = parsed.GetValue(_binWidth) ?? options.BinWidth;
        int[] edges = parsed.GetValue(_binEdges) is { } list
            ? [.. TypedText.ToList(list)
                .Select(text => TypedText.ToNumber(text, _binEdges.Name, 2, HarmonicCoefficients.MaxLmax))]
            : [.. Enumerable.Range(0, Math.Max(1, (last + 1 - first) / width)).Select(bin => first + bin * width), last + 1];
        return edges.Length > 1 && edges.Zip(edges[1..]).All(bin => bin.First < bin.Second)
            ? options with { BinEdges = edges }
            : throw new InvalidInputException(parsed.Has(_binEdges)
                ? $"{_binEdges.Name} needs at least two multipoles, in rising order."
                : $"{_lmin.Name} is {first}, but the bins end at ell = {last}. Lower it, or raise {_lmax.Name}.");
    }
}
