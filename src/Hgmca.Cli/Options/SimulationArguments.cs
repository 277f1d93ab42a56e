namespace Hgmca.Cli;

/// <summary>The options that describe a simulated sky.</summary>
internal sealed class SimulationArguments
{
    private readonly Option<int?> _nside =
        CommonOptions.Number("--nside", "The resolution. Default: 256.", 1, HealpixMap.MaxNside);

    private readonly Option<int?> _lmax = CommonOptions.Lmax("--lmax", "The band limit. Default: 2.5 x nside.");
    private readonly Option<int?> _seed = CommonOptions.Seed("--seed", "The seed of the whole sky. Default: 0.");
    private readonly Option<string> _camb =
        CommonOptions.Input("--camb", "The CMB's spectra, as CAMB, CLASS or healpy write them. Default: built-in ones.");

    private readonly Option<bool> _polarized = CommonOptions.Polarized("Simulate Q and U too.");
    private readonly Option<double?> _ratio = CommonOptions.Number("--r", "The tensor-to-scalar ratio. Default: 0.", 0.0, 10.0);
    private readonly Option<double?> _lensing =
        CommonOptions.Number("--lensing", "The factor on the built-in BB of lensing. Default: 1.", 0.0, 10.0);

    private readonly Option<int?> _splitCount = CommonOptions.Number(
        "--split-count", "Also make this many splits with independent noise, whose mean is the sky.", 2,
        SimulationOptions.MaxSplits);

    private readonly InstrumentOptions _instrument = new();
    private readonly FlawOptions _flaws = new();
    private readonly Option<double?> _outFwhm = CommonOptions.OutFwhm("The beam of the true CMB. Default: the widest channel's.");
    private readonly GalaxyOptions _galaxy = new();
    private readonly Option<bool> _sz = CommonOptions.Flag("--sz", "Add the thermal SZ effect of clusters drawn from the seed.");
    private readonly Option<string> _szMap = CommonOptions.Input("--sz-map", "Add the thermal SZ effect of your map of y.");
    private readonly Option<int?> _radioSources = CommonOptions.Number(
        "--radio-sources", "Add this many compact radio sources, each with its own spectrum.", 0, RadioSources.MaxCount);

    public Option[] All =>
    [
        _nside, _lmax, _seed, _camb, _polarized, _ratio, _lensing, _splitCount,
        .. HelpGroup.Instrument.With([.. _instrument.All, _outFwhm]),
        .. HelpGroup.Foregrounds.With([.. _galaxy.All, _sz, _szMap, _radioSources]), .. HelpGroup.Flaws.With(_flaws.All),
    ];

    public SimulationOptions Read(ParseResult parsed, CommandContext context)
    {
        parsed.RequireFor(_polarized, [_ratio, _lensing, _instrument.PolarizationNoise, .. _flaws.OfPolarization]);
        if (parsed.GetValue(_sz) && parsed.Has(_szMap))
        {
            throw new InvalidInputException("--sz and --sz-map both give the clusters. Give one of them.");
        }

        (var defaults, bool polarized) = (new SimulationOptions(), parsed.GetValue(_polarized));
        (int seed, int nside) = (parsed.GetValue(_seed) ?? defaults.Seed, parsed.GetValue(_nside) ?? defaults.Nside);
        int workingNside = Math.Max(nside, SimulationOptions.MinForegroundNside);
        var options = new SimulationOptions
        {
            Nside = nside,
            Lmax = parsed.GetValue(_lmax),
            Seed = seed,
            Instrument = _flaws.AddTo(_instrument.Read(parsed, polarized), parsed, seed),
            SplitCount = parsed.GetValue(_splitCount),
            Footprint = _flaws.Footprint(parsed, context, nside),
            OutputFwhm = parsed.GetValue(_outFwhm) is double arcminutes ? Angle.FromArcminutes(arcminutes) : null,
            CmbSpectrum = !polarized && parsed.GetValue(_camb) is { } path ? PowerSpectrum.ReadCamb(path) : null,
            Polarization = polarized ? ReadPolarization(parsed) : null,
            Galaxy = _galaxy.Read(parsed, context, seed, polarized),
            ExtraForegrounds =
            [
                .. new IForeground?[]
                {
                    context.ReadMap(parsed.GetValue(_szMap)) is { } y ? new SzClusters(y)
                        : parsed.GetValue(_sz) ? SzClusters.Draw(workingNside, seed)
                        : null,
                    parsed.GetValue(_radioSources) is int count and > 0 ? RadioSources.Draw(workingNside, count, seed) : null,
                }.OfType<IForeground>(),
            ],
        };
        context.Warn(options.CheckTheory().Select(note => note.Message));
        context.Warn(options.Instrument.Channels.SelectMany(channel => channel.TrueBeam?.Warnings ?? []).Distinct());
        context.Warn(options.Instrument.Channels.SelectMany(channel => channel.Transfer?.Warnings ?? []).Distinct());
        return _flaws.AddHits(options, parsed, context);
    }

    private PolarizationOptions ReadPolarization(ParseResult parsed) => new()
    {
        TensorToScalarRatio = parsed.GetValue(_ratio) ?? 0,
        Lensing = parsed.GetValue(_lensing) ?? new PolarizationOptions().Lensing,
        Spectra = parsed.GetValue(_camb) is not { } path ? null
            : parsed.Has(_lensing)
                ? throw new InvalidInputException($"{path} gives BB, so --lensing has no effect. Remove one of them.")
            : PolarizedSpectra.ReadCamb(path),
    };
}
