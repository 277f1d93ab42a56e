namespace Hgmca.Cli;

/// <summary><c>hgmca simulate</c>: writes a sky and each of its components.</summary>
internal sealed class SimulateCommand : Command
{
    private readonly CommandContext _context;
    private readonly Option<string> _out = CommonOptions.Out("The folder to write.", "DIR");
    private readonly Option<int?> _nside =
        CommonOptions.Number("--nside", "The resolution. Default: 256.", 1, HealpixMap.MaxNside);

    private readonly Option<int?> _lmax = CommonOptions.Lmax("--lmax", "The band limit. Default: 2.5 x nside.");
    private readonly Option<int?> _seed = CommonOptions.Seed("--seed", "The seed of the whole sky. Default: 0.");
    private readonly Option<string> _camb =
        CommonOptions.Input("--camb", "A CAMB table of D_ell in uK^2. Default: a built-in one.");

    private readonly Option<bool> _polarized = CommonOptions.Polarized("Simulate Q and U too.");
    private readonly Option<double?> _ratio = CommonOptions.Number("--r", "The tensor-to-scalar ratio. Default: 0.", 0.0, 10.0);
    private readonly Option<double?> _lensing =
        CommonOptions.Number("--lensing", "The factor on the built-in BB of lensing. Default: 1.", 0.0, 10.0);

    private readonly InstrumentOptions _instrument = new();
    private readonly Option<double?> _outFwhm = CommonOptions.OutFwhm("The beam of the true CMB. Default: the widest channel's.");
    private readonly GalaxyOptions _galaxy = new();
    private readonly Option<bool> _sz = CommonOptions.Flag("--sz", "Add the thermal SZ effect of clusters drawn from the seed.");
    private readonly Option<string> _szMap = CommonOptions.Input("--sz-map", "Add the thermal SZ effect of your map of y.");
    private readonly Option<bool> _noComponents =
        CommonOptions.Flag("--no-components", "Write only the sky, the true CMB and the mask.");

    private readonly Option<int?> _threads = CommonOptions.Threads();
    private readonly Option<bool> _overwrite = CommonOptions.Overwrite();
    private readonly Option<bool> _quiet = CommonOptions.Quiet();

    public SimulateCommand(CommandContext context)
        : base("simulate", "Simulate the CMB and Galactic foregrounds as an instrument sees them.")
    {
        _context = context;
        Array.ForEach(
            [
                _out, _nside, _lmax, _seed, _camb, _polarized, _ratio, _lensing, .. _instrument.All, _outFwhm, .. _galaxy.All,
                _sz, _szMap, _noComponents, _threads, _overwrite, _quiet,
            ],
            Add);
        SetAction(Run);
    }

    private void Run(ParseResult parsed)
    {
        (string folder, bool overwrite) = (parsed.GetRequiredValue(_out), parsed.GetValue(_overwrite));
        using IDisposable threads = parsed.UseThreads(_threads);
        SimulationOptions options = ReadOptions(parsed);
        AtomicFolder.CheckDestination(folder, overwrite, [SkyFolder.TruthFile]);
        SimulatedSky sky = ProgressDisplay.Run(_context, parsed.GetValue(_quiet), report =>
        {
            var made = SimulatedSky.Simulate(options, new ProgressStep(report, 0, 0.3), _context.Cancellation);
            made.Write(
                folder, overwrite, !parsed.GetValue(_noComponents), new ProgressStep(report, 0.3, 1), _context.Cancellation);
            return made;
        });

        if (!parsed.GetValue(_quiet))
        {
            _context.Output.WriteLine($"Wrote {PrintableText.ToOneLine(folder)}: {sky}.");
        }
    }

    private SimulationOptions ReadOptions(ParseResult parsed)
    {
        parsed.RequireFor(_polarized, _ratio, _lensing, _instrument.PolarizationNoise);
        if (parsed.GetValue(_sz) && parsed.Has(_szMap))
        {
            throw new InvalidInputException("--sz and --sz-map both give the clusters. Give one of them.");
        }

        (var defaults, bool polarized) = (new SimulationOptions(), parsed.GetValue(_polarized));
        (int seed, int nside) = (parsed.GetValue(_seed) ?? defaults.Seed, parsed.GetValue(_nside) ?? defaults.Nside);
        return new()
        {
            Nside = nside,
            Lmax = parsed.GetValue(_lmax),
            Seed = seed,
            Instrument = _instrument.Read(parsed, polarized),
            OutputFwhm = parsed.GetValue(_outFwhm) is double arcminutes ? Angle.FromArcminutes(arcminutes) : null,
            CmbSpectrum = !polarized && parsed.GetValue(_camb) is { } path ? PowerSpectrum.ReadCamb(path) : null,
            Polarization = polarized ? ReadPolarization(parsed) : null,
            Galaxy = _galaxy.Read(parsed, _context, seed, polarized),
            ExtraForegrounds = _context.ReadMap(parsed.GetValue(_szMap)) is { } y ? [new SzClusters(y)]
                : parsed.GetValue(_sz) ? [SzClusters.Draw(Math.Max(nside, SkySimulator.CoarsestWorkingNside), seed)]
                : [],
        };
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
