namespace Hgmca.Cli;

/// <summary><c>hgmca separate</c>: fits a model to frequency maps and writes their CMB.</summary>
internal sealed class SeparateCommand : Command
{
    private const int PresetSweeps = 1000;

    private readonly CommandContext _context;
    private readonly Argument<string[]> _maps =
        CommonOptions.Maps("One HEALPix FITS map for each frequency, with one nside and beam.", ArgumentArity.OneOrMore);

    private readonly Option<string> _out = CommonOptions.Out("The CMB map to write.");
    private readonly Option<string> _method = new("--method") { Description = "The separation method. Default: hgmca." };
    private readonly Option<int?> _depth =
        CommonOptions.Number("--depth", "The deepest level of patches. Default: 3, or what the resolution bears.", 0, 30);

    private readonly Option<int?> _sources = CommonOptions.Number(
        "--sources",
        "The number of sources, with the CMB. Default: 5, or one for each channel if fewer.",
        2,
        MultiFrequencySky.MaxChannels);

    private readonly Option<int?> _lmax =
        CommonOptions.Number("--lmax", "The band limit. Default: 2.5 x nside.", 2, HarmonicCoefficients.MaxLmax);

    private readonly Option<string> _mask = new("--mask")
    {
        Description = "A map with 0 where the sky counts for less in the fit, and 1 elsewhere. The output is not masked.",
        HelpName = "FILE",
    };

    private readonly Option<double?> _maskWeight =
        CommonOptions.Number("--mask-weight", "The factor on the data where the mask is 0. Default: 0.5.", 0.0, 1.0);

    private readonly Option<int?> _seed =
        CommonOptions.Number("--seed", "The seed of the order of updates. Default: 0.", int.MinValue, int.MaxValue);

    private readonly Option<string> _preset =
        new("--preset") { Description = "The paper's own schedule and constants, with no refit. It gives a worse map." };

    private readonly Option<int?> _sweeps = CommonOptions.Number(
        "--sweeps",
        $"Make exactly this many sweeps. Default: until the CMB settles, or {PresetSweeps} with a preset.",
        1,
        int.MaxValue);

    private readonly Option<int?> _threads = CommonOptions.Threads();
    private readonly Option<bool> _overwrite = CommonOptions.Overwrite();
    private readonly Option<bool> _quiet = new("--quiet", "-q") { Description = "Print only warnings and errors." };

    public SeparateCommand(CommandContext context)
        : base("separate", "Recover the CMB from maps at several frequencies.")
    {
        _context = context;
        _method.AcceptOnlyFromAmong("hgmca");
        _preset.AcceptOnlyFromAmong("paper");
        Add(_maps);
        Option[] options =
            [_out, _method, _depth, _sources, _lmax, _mask, _maskWeight, _seed, _preset, _sweeps, _threads, _overwrite, _quiet];
        Array.ForEach(options, Add);
        SetAction(Run);
    }

    private void Run(ParseResult parsed)
    {
        string output = parsed.GetRequiredValue(_out);
        AtomicFile.CheckDestination(output, parsed.GetValue(_overwrite));
        using IDisposable threads = Compute.UseThreads(parsed.GetValue(_threads) ?? Compute.Threads);
        HgmcaModel model = ProgressDisplay.Run(_context, parsed.GetValue(_quiet), report => Separate(parsed, report));

        if (model.Convergence.Reason == StopReason.SweepLimit)
        {
            _context.Error.WriteLine(
                $"hgmca: warning: the CMB was still changing after {model.Convergence.Sweeps} sweeps. "
                + "Try other --sources, or more --sweeps.");
        }

        if (!parsed.GetValue(_quiet))
        {
            _context.Output.WriteLine(
                $"Wrote {PrintableText.ToOneLine(output)}: {model.SourceCount} sources in {model.ChannelCount} channels, "
                + $"depth {model.Depth}, lmax {model.Lmax}, {model.Convergence.Sweeps} sweeps.");
        }
    }

    private HgmcaModel Separate(ParseResult parsed, Action<FitProgress> report)
    {
        CancellationToken cancellation = _context.Cancellation;
        report(new("Reading maps", 0));
        HgmcaOptions options = ReadOptions(parsed);
        var sky = MultiFrequencySky.Read(parsed.GetRequiredValue(_maps), cancellation);
        HgmcaModel model = HgmcaSolver.Fit(sky, options, ProgressDisplay.Between(0.05, 0.85, report), cancellation);

        report(new("Making the map", 0.9));
        var writing = new FitsWriteOptions
        {
            Overwrite = parsed.GetValue(_overwrite),
            Cards = [.. Provenance(parsed, options, model)],
        };
        model.Apply(sky, cancellation).WriteFits(parsed.GetRequiredValue(_out), writing, cancellation);
        return model;
    }

    private HgmcaOptions ReadOptions(ParseResult parsed)
    {
        if (parsed.GetValue(_maskWeight) is not null && parsed.GetValue(_mask) is null)
        {
            throw new InvalidInputException("--mask-weight has no effect without a mask. Give --mask too.");
        }

        int? sweeps = parsed.GetValue(_sweeps);
        HgmcaOptions preset = parsed.GetValue(_preset) is not null ? HgmcaOptions.Paper(sweeps ?? PresetSweeps)
            : sweeps is int count ? new() { MaxSweeps = count, Tolerance = 0 }
            : new();
        return preset with
        {
            Depth = parsed.GetValue(_depth),
            Sources = parsed.GetValue(_sources) ?? preset.Sources,
            Lmax = parsed.GetValue(_lmax),
            Mask = parsed.GetValue(_mask) is { } path ? HealpixMap.ReadFits(path, cancellation: _context.Cancellation) : null,
            MaskName = parsed.GetValue(_mask),
            MaskedWeight = parsed.GetValue(_maskWeight) ?? preset.MaskedWeight,
            Seed = parsed.GetValue(_seed) ?? preset.Seed,
        };
    }

    private IEnumerable<FitsCard> Provenance(ParseResult parsed, HgmcaOptions options, HgmcaModel model)
    {
        yield return new("CREATOR", $"hgmca {Application.Version}", "");
        yield return new("METHOD", model.Method, "");
        yield return new("PRESET", parsed.GetValue(_preset) ?? "none", "");
        yield return new("DEPTH", model.Depth, "deepest level of patches");
        yield return new("NSOURCES", model.SourceCount, "sources, with the CMB");
        yield return new("MAX-LPOL", model.Lmax, "band limit");
        yield return new("SEED", options.Seed, "");
        yield return new("SWEEPS", model.Convergence.Sweeps, "");
        yield return new("STOPPED", model.Convergence.Reason.ToString(), "why the fit ended");
        if (parsed.GetValue(_mask) is { } mask)
        {
            yield return new("MASK", mask, "");
            yield return new("MASKWGT", options.MaskedWeight, "factor on masked data in the fit");
        }

        foreach ((int i, string path) in parsed.GetRequiredValue(_maps).Index())
        {
            yield return new($"INPUT{i + 1}", path, "");
        }
    }
}
